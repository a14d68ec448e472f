#include "rule/frontier.hpp"

#include <numeric>

#include "rule/early_kills.hpp"
#include "support/require.hpp"
#include "support/tuning.hpp"

namespace closures {
namespace {

// Equal functions should look equal, so that they come to share a bit.
Formula simplified(Formula formula) {
    Indices &any = formula.any, &none = formula.none;
    std::erase_if(any, [&](int bit) { return std::binary_search(none.begin(), none.end(), bit); });
    if (any.empty() || (!none.empty() && none[0] == kAlways)) return {};
    if (any[0] == kAlways) any.resize(1);
    return formula;
}

}  // namespace

Frontier::Frontier(const Rules& rules, const Indices& order)
    : rules_(rules),
      order_(order),
      remains_(rules, order),
      decided_(words_for(rules.size())),
      classes_(1, BitSet(words_for(rules.edges.size()))),
      fold_step_(rules.edges.size(), -1),
      folds_at_(rules.size()),
      folded_edge_(rules.size(), -1),
      killing_early_(decided_),
      settling_(decided_) {
    Indices position(rules.size());
    for (int step = 0; step < std::ssize(order); ++step) position[order[step]] = step;
    for (int e = 0; e < std::ssize(rules.edges); ++e) {
        const Edge& edge = rules.edges[e];
        set_bit(classes_[kAlways], e);
        for (int x : edge.last_spares) fold_step_[e] = std::max(fold_step_[e], position[x]);
        if (fold_step_[e] < 0) {
            folded_edge_[edge.owner] = e;
        } else if (Indices& owners = folds_at_[fold_step_[e]];
                   owners.empty() || owners.back() != edge.owner) {
            owners.push_back(edge.owner);
        }
    }
    never_killed_ = classes_[kAlways];
    for (int x = 0; x < rules.size(); ++x)
        if (rules.never_forced[x] && !rules.always_free[x]) never_forced_.push_back(x);
}

Indices Frontier::classes_holding(const Indices& edges) const {
    Indices found;
    for (int c = 0; c < std::ssize(classes_); ++c)
        if (std::any_of(edges.begin(), edges.end(), [&](int e) { return has(classes_[c], e); }))
            found.push_back(c);
    return found;
}

void Frontier::retire(int edge) {
    for (BitSet& members : classes_) clear_bit(members, edge);
}

Frontier::Fold Frontier::fold(int owner, int x) {
    Indices folding, waiting, spared;
    for (int e = rules_.first_edge[owner]; e < rules_.first_edge[owner + 1]; ++e) {
        if (fold_step_[e] == step_) folding.push_back(e);
        if (fold_step_[e] <= step_) continue;
        waiting.push_back(e);
        if (!has(rules_.kills[x], e)) spared.push_back(e);
    }
    Fold result{folding[0], {}, simplified({classes_holding(folding), classes_holding(spared)})};
    // Choosing x kills the edges that were folded earlier; leaving it out does not.
    if (folded_edge_[owner] >= 0) folding.push_back(folded_edge_[owner]);
    result.out = simplified({classes_holding(folding), classes_holding(waiting)});
    for (int e : folding) retire(e);
    folded_edge_[owner] = result.edge;
    return result;
}

Indices Frontier::own_edges(int x) const {
    Indices own(rules_.first_edge[x + 1] - rules_.first_edge[x]);
    std::iota(own.begin(), own.end(), rules_.first_edge[x]);
    return own;
}

void Frontier::start_settling() {
    if (!last_kill_.empty()) return;
    kills_early_from_ = steps_until_kills_are_new(rules_, order_);
    last_kill_.assign(rules_.edges.size(), -1);
    BitSet seen(never_killed_.size()), fresh;
    for (int step = static_cast<int>(order_.size()); step-- > 0;) {
        const ConstBits kills = rules_.kills[order_[step]];
        fresh.assign(kills.begin(), kills.end());
        subtract(fresh, seen);
        unite(seen, fresh);
        for_each_member(fresh, [&](int e) { last_kill_[e] = step; });
    }
}

std::vector<Frontier::Candidate> Frontier::candidates_for_settling() const {
    std::vector<Candidate> candidates;
    for (int y = rules_.size(); y-- > 0;) {
        if (has(decided_, y) || !rules_.is_plain[y] || remains_.is_in_a_whole_clause(y, step_))
            continue;
        Indices sure;
        for (int e = rules_.first_edge[y]; e < rules_.first_edge[y + 1]; ++e)
            if (last_kill_[e] < step_) sure.push_back(e);
        if (!sure.empty() && !meets(rules_.kills[y], never_killed_))
            candidates.push_back({y, std::move(sure)});
    }
    return candidates;
}

// Gives a part of a class a bit that nothing else has.
void Frontier::split(int c, BitSet part, Decision& decision) {
    if (c != kAlways && part == classes_[c]) return;
    subtract(classes_[c], part);
    classes_.push_back(std::move(part));
    decision.out.push_back(c == kAlways ? Formula{{kAlways}, {}} : decision.out[c - 1]);
    decision.in.push_back(c == kAlways ? Formula{{kAlways}, {}} : decision.in[c - 1]);
}

// Returns the elements that kill early. They tell edges apart as if they were decided.
Indices Frontier::split_for_forcings(Decision& decision) {
    Indices elements;
    for (int y = 0; y < std::ssize(kills_early_from_); ++y) {
        if (has(decided_, y) || kills_early_from_[y] > step_) continue;
        elements.push_back(y), set_bit(killing_early_, y);
        for (int c = edge_bits(); c >= 0; --c) {
            if (!meets(classes_[c], rules_.kills[y])) continue;
            BitSet killed = classes_[c];
            intersect(killed, rules_.kills[y]);
            split(c, std::move(killed), decision);
        }
    }
    return elements;
}

Indices Frontier::classes_killed_by(int y) const {
    Indices killed;
    for (int c = 0; c <= edge_bits(); ++c)
        if (meets(classes_[c], rules_.kills[y])) killed.push_back(c);
    return killed;
}

// An element's bits will be cleared when it settles, so it cannot share them.
void Frontier::give_own_bits(int y, Decision& decision) {
    const Indices own = own_edges(y);
    for (int c : classes_holding(own)) {
        BitSet part(classes_[c].size());
        for (int e : own)
            if (has(classes_[c], e)) set_bit(part, e);
        split(c, std::move(part), decision);
    }
}

bool Frontier::has_own_bits(int y, const Indices& bits) const {
    bool are_own = true;
    for (int c : bits) {
        are_own &= c != kAlways;
        for_each_member(classes_[c], [&](int e) { are_own &= rules_.edges[e].owner == y; });
    }
    return are_own;
}

void Frontier::add_settlings(Decision& decision) {
    const std::vector<Candidate> candidates = candidates_for_settling();
    // Once it has begun, every candidate needs its own bits, or a symmetry could map a settled
    // element onto one that shares them.
    is_settling_ |= candidates.size() <= tuning.most_candidates_for_each_bit * edge_bits();
    if (!is_settling_) return;
    for (const auto& [y, sure] : candidates) give_own_bits(y, decision), set_bit(settling_, y);
    for (const auto& [y, sure] : candidates) {
        Settling settling{y, classes_holding(sure), classes_killed_by(y),
                          classes_holding(own_edges(y))};
        require(has_own_bits(y, settling.own), "an element that may settle shares no bit");
        if (!settling.sure.empty() && (settling.killed.empty() || settling.killed[0] != kAlways))
            decision.settlings.push_back(std::move(settling));
    }
}

Decision Frontier::advance() {
    const int x = order_[step_];
    require(!has(decided_, x), "an element is decided once");
    for (int y : rules_.after[x]) require(has(decided_, y), "killers are decided first");
    std::fill(killing_early_.begin(), killing_early_.end(), 0);
    std::fill(settling_.begin(), settling_.end(), 0);
    const Indices own = own_edges(x);
    const int old_edge_bits = edge_bits();
    Decision decision{
        bits(), rules_.always_free[x] ? Indices{kAlways} : classes_holding(own), {}, {}};
    for (int e : own) retire(e);
    std::vector<Fold> folds;
    for (int owner : folds_at_[step_]) folds.push_back(fold(owner, x));

    std::vector<BitSet> next;
    auto add_class = [&](BitSet members, Formula out, Formula in) {
        next.push_back(std::move(members));
        decision.out.push_back(std::move(out));
        decision.in.push_back(std::move(in));
    };
    for (int c = 0; c < std::ssize(classes_); ++c) {
        BitSet killed;
        if (meets(classes_[c], rules_.kills[x])) {
            killed = classes_[c];
            intersect(killed, rules_.kills[x]);
            subtract(classes_[c], killed);
        }
        if (c == kAlways || !is_empty(classes_[c]))
            add_class(std::move(classes_[c]), {{c}, {}}, {{c}, {}});
        if (!killed.empty()) add_class(std::move(killed), {{c}, {}}, {});
    }
    for (Fold& fold : folds) {
        if (fold.out.any.empty() && fold.in.any.empty()) continue;
        size_t c = 0;
        while (c < next.size() && (decision.out[c] != fold.out || decision.in[c] != fold.in)) ++c;
        if (c == next.size()) add_class(BitSet(next[0].size()), fold.out, fold.in);
        set_bit(next[c], fold.edge);
    }
    const Formula always{{kAlways}, {}};
    require(decision.out[kAlways] == always && decision.in[kAlways] == always,
            "the first class is alive in every state");
    decision.out.erase(decision.out.begin());
    decision.in.erase(decision.in.begin());
    classes_ = std::move(next);
    set_bit(decided_, x);
    subtract(never_killed_, rules_.kills[x]);
    ++step_;
    const Indices killing_early = split_for_forcings(decision);
    if (!last_kill_.empty()) add_settlings(decision);
    for (int y : killing_early)
        if (Indices own = classes_holding(own_edges(y)); own.empty() || own[0] != kAlways)
            decision.forcings.push_back({std::move(own), classes_killed_by(y)});
    for (int y : never_forced_) {
        if (has(decided_, y)) continue;
        const Indices needed = classes_holding(own_edges(y));
        if (needed.empty() || needed[0] != kAlways) decision.needed.push_back(needed);
    }
    remains_.advance(old_edge_bits + 1, decision);
    return decision;
}

Word Frontier::layout() const {
    Word hash = 0;
    for (const BitSet& members : classes_)
        for (Word word : members) hash = mix(hash ^ word);
    return remains_.layout(hash);
}

// Which elements settle or kill early follows from the decided set alone. Otherwise the image of a
// state could mean something else than the state.
void Frontier::require_respected(const Permutation& symmetry) const {
    for (const BitSet* set : {&decided_, &killing_early_, &settling_})
        for_each_member(*set, [&](int x) {
            require(has(*set, symmetry[x]), "a symmetry keeps what has shaped the bits");
        });
}

std::vector<Image> Frontier::images(const std::vector<const Permutation*>& symmetries) const {
    Indices class_of(rules_.edges.size(), -1), example(classes_.size());
    for (int c = 0; c < std::ssize(classes_); ++c)
        for_each_member(classes_[c], [&](int e) {
            require(class_of[e] < 0, "an edge has one bit at most");
            class_of[example[c] = e] = c;
        });
    auto image_of = [&](int e, const Permutation& image) {
        const int owner = image[rules_.edges[e].owner];
        if (fold_step_[e] < step_) return folded_edge_[owner];
        int other = rules_.first_edge[owner];
        while (rules_.edges[other].upper != image[rules_.edges[e].upper]) ++other;
        return other;
    };

    std::vector<Image> images;
    for (const Permutation* symmetry : symmetries) {
        require_respected(*symmetry);
        Image& image = images.emplace_back();
        for (int c = 1; c <= edge_bits(); ++c)
            image.push_back(class_of[image_of(example[c], *symmetry)]);
        remains_.add_image(*symmetry, edge_bits() + 1, image);
    }
    return images;
}

}  // namespace closures
