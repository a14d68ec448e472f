#include "components/simplifier.hpp"

#include "support/instructions.hpp"

namespace closures {
namespace {

constexpr size_t kFewSets = 64, kWordsOfAShortProduct = 64;
constexpr double kEffortOfAWord = 0.01;

}  // namespace

void Simplifier::multiply(Natural& product, const Natural& factor) {
    if (is_one(factor)) return;
    Natural result(product.size() + factor.size());
    for (size_t at = 0; at < factor.size(); at += kWordsOfAShortProduct) {
        const size_t words = std::min(kWordsOfAShortProduct, factor.size() - at);
        if (product.size() * words > kWordsOfAShortProduct)
            spend_(kEffortOfAWord * product.size() * words);
        add_product(Bits(result).subspan(at), product, ConstBits(factor).subspan(at, words));
    }
    result.resize(trimmed(result).size());
    product = std::move(result);
}

std::vector<Indices> Simplifier::start(const Decisions& decisions, Remainder& remainder) {
    chosen_ = decisions.chosen, left_out_ = decisions.left_out;
    simplify(whole_.problem(), remainder);
    std::vector<Indices> names(remainder.ends.size());
    for (size_t i = 0; i < names.size(); ++i)
        for_each_member(part(i), [&](int x) { names[i].push_back(x); });
    return names;
}

void Simplifier::decide(Subproblem problem, size_t x, bool is_chosen, Remainder& remainder) {
    chosen_.assign(problem.set_words(), 0), left_out_.assign(problem.set_words(), 0);
    set_bit(is_chosen ? chosen_ : left_out_, x);
    simplify(problem, remainder);
}

void Simplifier::simplify(Subproblem problem, Remainder& remainder) {
    remainder.factor.clear(), remainder.words.clear(), remainder.ends.clear(), parts_.clear();
    with_words<2>(problem.set_words(), [&]<size_t kWords>(Constant<kWords>) {
        if (!propagate_with_demands<kWords>(problem)) return;
        keep_open_sets<kWords>(problem);
        if (problem.has_demands()) link_demands<kWords>(problem);
        take_factors(problem, remainder.factor);
        if (!remainder.factor.empty()) split<kWords>(problem, remainder);
    });
}

// For an element that must be forced. Returns false if one of its sets can no longer be hit.
bool Simplifier::choose_last_killers(const Word* sets, size_t count, size_t words,
                                     bool& has_changed) {
    for (; count--; sets += words) {
        if (meets({sets, words}, chosen_)) continue;
        int open = 0;
        for (size_t w = 0; w < words; ++w) open += std::popcount(sets[w] & ~left_out_[w]);
        if (!open) return false;
        for (size_t w = 0; open == 1 && w < words; ++w) chosen_[w] |= sets[w] & ~left_out_[w];
        has_changed |= open == 1;
    }
    return true;
}

// A forced element is chosen; and what would force an element that is left out is left out too.
// Returns false for a contradiction.
template <size_t kWords>
bool Simplifier::propagate(Subproblem problem) {
    const size_t words = kWords ? kWords : problem.set_words(), n = problem.size();
    forced_.assign(words, 0), common_.resize(words);
    const Bits chosen{chosen_.data(), words}, left_out{left_out_.data(), words},
        common{common_.data(), words};
    const bool has_any_to_force = whole_.has_any_to_force();
    // Killers have smaller numbers than their owners, so only a change to them needs another round.
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        const Word* sets = problem.sets();
        for (size_t x = 0; x < n; sets += problem.member(x++).sets * words) {
            const Member member = problem.member(x);
            if (!member.sets) continue;
            if (has_any_to_force && whole_.factors(member).must_be_forced &&
                !choose_last_killers(sets, member.sets, words, has_changed))
                return false;
            const bool must_be_free = member.role == Role::kLeftOut || has(left_out, x);
            bool is_alive = false;
            for (size_t s = 0; s < member.sets && (must_be_free || !is_alive); ++s) {
                const ConstBits set{sets + s * words, words};
                if (meets(set, chosen)) continue;
                for (size_t w = 0; must_be_free && w < words; ++w)
                    common[w] = is_alive ? common[w] & set[w] : set[w];
                is_alive = true;
            }
            if (!is_alive) {
                if (must_be_free) return false;
                set_bit(forced_, x);
                if (member.role == Role::kUndecided) set_bit(chosen, x);
            } else if (must_be_free && !is_subset(common, left_out)) {
                unite(left_out, common);
                has_changed = true;
            }
        }
    }
    return !meets(chosen, left_out);
}

// The edges and the demands take turns, until one of them has nothing to add.
template <size_t kWords>
bool Simplifier::propagate_with_demands(Subproblem problem) {
    for (int decided = -1; propagate<kWords>(problem);) {
        if (!problem.has_demands()) return true;
        auto has_grown = [&] {
            const int before = decided;
            return (decided = count_members(chosen_) + count_members(left_out_)) > before;
        };
        if (decided < 0)
            demands_.begin(problem, problem.key().data() != whole_.problem().key().data());
        else
            spend_(kEffortOfAWord * problem.key().size());
        if (!has_grown()) return true;
        if (!demands_.propagate(chosen_, left_out_)) return false;
        if (!has_grown()) return true;
    }
    return false;
}

// Of two sets of one owner, one within the other, the larger never matters.
template <size_t kWords>
void Simplifier::keep_open_sets(Subproblem problem) {
    const size_t words = kWords ? kWords : problem.set_words(), n = problem.size();
    const ConstBits chosen{chosen_.data(), words}, left_out{left_out_.data(), words};
    members_.resize(n), first_set_.resize(n), links_.resize(n * words);
    if (sets_.size() < problem.key().size()) sets_.resize(problem.key().size());
    killers_.assign(words, 0), owners_.assign(words, 0);
    auto set_at = [&](size_t s) { return Bits{&sets_[s * words], words}; };
    const Word* sets = problem.sets();
    for (size_t x = 0, end = 0; x < n; sets += problem.member(x++).sets * words) {
        Member member = problem.member(x);
        if (has(chosen, x)) member.role = Role::kChosen;
        if (has(left_out, x)) member.role = Role::kLeftOut;
        const bool matters = !has(forced_, x) &&
                             (member.role != Role::kChosen || whole_.factors(member).minds_freedom);
        const size_t first = first_set_[x] = end;
        if (matters && member.sets > kFewSets)
            spend_(kEffortOfAWord * member.sets * member.sets * words);
        for (size_t s = 0; matters && s < member.sets; ++s) {
            const ConstBits old{sets + s * words, words};
            if (meets(old, chosen)) continue;
            const Bits set = set_at(end);
            for (size_t w = 0; w < words; ++w) set[w] = old[w] & ~left_out[w];
            if (is_empty(set)) {
                end = first;
                break;
            }
            size_t kept = first, other = first;
            for (; other < end && !is_subset(set_at(other), set); ++other)
                if (!is_subset(set, set_at(other)))
                    std::copy_n(set_at(other).data(), words * (kept != other), set_at(kept).data()),
                        ++kept;
            if (other < end) continue;
            std::copy_n(set.data(), words * (kept != end), set_at(kept).data());
            end = kept + 1;
        }
        member.sets = static_cast<std::uint32_t>(end - first);
        members_[x] = member;
        if (!member.sets) continue;
        const Bits link{&links_[x * words], words};
        std::copy_n(set_at(first).data(), words, link.data());
        for (size_t s = first + 1; s < end; ++s) unite(link, set_at(s));
        unite({killers_.data(), words}, link);
        set_bit(link, x), set_bit(owners_, x);
    }
}

template <size_t kWords>
void Simplifier::link_demands(Subproblem problem) {
    const size_t words = kWords ? kWords : problem.set_words();
    auto link_of = [&](size_t x) { return Bits{&links_[x * words], words}; };
    demands_.tidy();
    for (size_t x = 0; x < problem.size(); ++x)
        if (!has(owners_, x)) std::fill_n(link_of(x).data(), words, 0);
    for (Clause clause : demands_.clauses()) {
        const Bits link = link_of(element_of(literal_at(clause, 0)));
        for_each_literal(clause, [&](Literal literal) { set_bit(link, element_of(literal)); });
    }
    for (WideDemand demand : demands_.wide()) {
        size_t last = words - 1;
        while (!demand.elements(last)) --last;
        const Bits link = link_of(64 * last + std::bit_width(demand.elements(last)) - 1);
        for (size_t w = 0; w <= last; ++w) link[w] |= demand.elements(w);
    }
    // An owner with sets is not done in any case, so it does no harm among the killers.
    for (size_t x = 0; x < problem.size(); ++x)
        if (!is_empty(link_of(x))) unite(killers_, link_of(x)), set_bit(owners_, x);
}

void Simplifier::take_factors(Subproblem problem, Natural& factor) {
    factor.assign(1, 1);
    size_t doublings = 0;
    for (size_t x = 0; x < problem.size(); ++x) {
        Member& member = members_[x];
        const Factors& factors = whole_.factors(member);
        const bool is_done = !member.sets && !has(killers_, x);
        if (factors.is_plain) {
            doublings += is_done && member.role == Role::kUndecided;
        } else if (member.role == Role::kLeftOut) {
            if (has(left_out_, x)) multiply(factor, factors.weights.out);
        } else if (is_done) {
            const Natural& if_free =
                member.role == Role::kChosen ? factors.weights.free : factors.either;
            multiply(factor, has(forced_, x) ? factors.weights.forced : if_free);
        }
    }
    if (factor.empty() || !doublings) return;
    factor.resize(words_for(bit_length(factor) + doublings));
    double_repeatedly(factor, doublings);
}

template <size_t kWords>
void Simplifier::split(Subproblem problem, Remainder& remainder) {
    const size_t words = kWords ? kWords : problem.set_words();
    part_.resize(words);
    const Bits owners{owners_.data(), words}, part{part_.data(), words};
    while (!is_empty(owners)) {
        bool is_first = true;
        for (bool has_grown = true; has_grown;) {
            has_grown = false;
            // Low owners have the largest links, so they go first.
            for (size_t w = words; w-- > 0;)
                for (Word rest = owners[w]; rest; rest ^= std::bit_floor(rest)) {
                    const size_t x = 64 * w + std::bit_width(rest) - 1;
                    const ConstBits link{&links_[x * words], words};
                    if (!is_first && !meets(link, part)) continue;
                    for (size_t v = 0; v < words; ++v) part[v] = link[v] | (is_first ? 0 : part[v]);
                    clear_bit(owners, x);
                    is_first = false, has_grown = true;
                }
        }
        parts_.insert(parts_.end(), part.begin(), part.end());
        const size_t start = remainder.words.size();
        write_part(words, remainder);
        if (problem.has_demands()) demands_.move_to_part(part, remainder.words, start);
        remainder.ends.push_back(remainder.words.size());
    }
}

void Simplifier::write_part(size_t old_words, Remainder& remainder) {
    size_t size = 0, sets = 0;
    for_each_member(part_, [&](int x) { ++size, sets += members_[x].sets; });
    const size_t words = words_for(size), start = remainder.words.size();
    // Packing may touch one word past the end.
    remainder.words.resize(start + 1 + size + sets * words + 1);
    Word *member = &remainder.words[start], *set = member + 1 + size;
    *member++ = size;
    with_best_instructions([&]<class Instructions>(Instructions) {
        const Word* part = part_.data();
        for_each_member({part, old_words}, [&](int x) {
            *member++ = std::bit_cast<Word>(members_[x]);
            const Word* old = &sets_[first_set_[x] * old_words];
            for (size_t s = members_[x].sets; s--; old += old_words, set += words)
                pack<Instructions>({old, old_words}, part, set);
        });
    });
    remainder.words.pop_back();
}

}  // namespace closures
