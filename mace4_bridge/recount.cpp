// Counts the closure systems of the order in a certificate, and compares with the claim there.
// docs/recount.rst has the format. Names in [brackets] are theorems of docs/mathematics.rst.
//   g++ -std=c++20 -O2 -pthread recount.cpp -o recount && ./recount certificate.txt
#include <algorithm>
#include <atomic>
#include <bit>
#include <bitset>
#include <ctime>
#include <fstream>
#include <future>
#include <iostream>
#include <map>
#include <set>
#include <span>
#include <sstream>
#include <thread>
#include <unordered_map>
#include <utility>
#include <vector>

using std::size_t, std::span, std::string, std::vector;
using Word = unsigned long long;  // 64 bits
using Words = span<const Word>;
using List = vector<size_t>;
enum Status { kConfirmed = 0, kClaimIsWrong = 1, kRefused = 2, kOneShare = 3 };
constexpr size_t kMostElements = 10'000, kLargest = 999'999'999, kNone = -1;
using Set = std::bitset<kMostElements>;
size_t n;  // the elements are 0, ..., n - 1
size_t threads = std::max(1u, std::thread::hardware_concurrency());
string task;  // for the reports of progress

inline void require(bool holds, const auto& complaint) {
    if (!holds) throw std::runtime_error(complaint);
}

void append(auto& all, const auto& more) { all.insert(all.end(), more.begin(), more.end()); }

void note(List& list, size_t x) {
    if (list.empty() || list.back() != x) list.push_back(x);
}
bool is_time_to_report() {
    static std::time_t began = std::time(nullptr), shown = 0;
    const std::time_t tick = (std::time(nullptr) - began) / 3;
    return std::exchange(shown, tick) < tick;
}
Set image(const Set& set, const List& map) {
    Set found;
    for (size_t x = 0; x < n; ++x)
        if (set[x]) found[map[x]] = true;
    return found;
}
// ---- Natural numbers, in base 2^64 with the lowest digit first.
using Natural = vector<Word>;
inline void add_multiple(span<Word> sum, Words term, Word factor = 1) {
    unsigned __int128 carry = 0, wide_factor = factor;
    for (size_t i = 0; i < sum.size(); ++i, carry >>= 64) {
        carry += (i < term.size() ? term[i] : 0) * wide_factor + sum[i];
        sum[i] = Word(carry);
    }
    for (size_t i = sum.size(); i < term.size(); ++i) carry |= term[i];
    require(carry == 0, "internal error: a number has outgrown its room");
}

string decimal(Natural number) {
    unsigned __int128 rest = 0;
    for (string digits;; rest = 0) {
        for (size_t i = number.size(); i--; rest %= 10) {
            rest = rest << 64 | number[i];
            number[i] = Word(rest / 10);
        }
        digits.insert(digits.begin(), char('0' + rest));
        if (number == Natural(number.size())) return digits;
    }
}

// ---- The certificate.
size_t number_in(const string& text, size_t least, size_t limit) {
    const bool has_digits_only = !text.empty() && text.find_first_not_of("0123456789") == kNone;
    const size_t number = has_digits_only && text.size() < 10 ? std::stoul(text) : kNone;
    require(least <= number && number < limit, "'" + text + "' is no number, or is out of range");
    return number;
}

using Section = std::map<string, vector<List>>;  // the numbers on each line, by its keyword

// Returns the question, and then the hints on each case.
vector<Section> read(std::ifstream file, string& claim) {
    std::set<string> allowed{"covers", "interior", "containing", "avoiding", "invariant_under"};
    string format, version, keyword, word;
    file >> format >> version >> keyword >> word;
    require(file && format == "closure-certificate" && version == "1" && keyword == "elements",
            "cannot read a file that begins with 'closure-certificate 1' and 'elements N'");
    n = number_in(word, 0, kMostElements + 1);
    vector<Section> sections(1);
    for (string line; std::getline(file, line);) {
        std::istringstream words(line.substr(0, line.find('#')));
        if (!(words >> keyword)) continue;
        if (keyword == "claim" && claim.empty()) {
            require(words >> claim && !(words >> word), "the claim must be one number");
            allowed = {"case"};
            continue;
        }
        require(allowed.contains(keyword), "'" + keyword + "' is not supported, or not here");
        if (keyword == "case") allowed = {"case", "sequence", "automorphism", "symmetry"};
        if (keyword == "case") sections.emplace_back();
        List& numbers = sections.back()[keyword].emplace_back();
        const size_t limit = keyword == "symmetry" || keyword == "case" ? kLargest : n;
        while (words >> word) numbers.push_back(number_in(word, 0, limit));
        require(keyword != "interior" || numbers.empty(), "'interior' takes no number");
    }
    require(sections.size() > 1, "the certificate ends before its claim or its first case");
    return sections;
}

List joined(const vector<List>& lines) {
    List all;
    for (const List& line : lines) append(all, line);
    return all;
}

// From pairs of an element and its image.
List permutation(const List& pairs) {
    require(pairs.size() % 2 == 0, "a map lacks an image");
    List image(n);
    for (size_t x = 0; x < n; ++x) image[x] = x;
    for (size_t i = 0; i < pairs.size(); i += 2) image[pairs[i]] = pairs[i + 1];
    require(std::set(image.begin(), image.end()).size() == n, "a map is not one to one");
    return image;
}

// ---- The question as a rule [The sweep]: count the sets without avoided elements in which each
// element that is left out has an alive edge, that is, an edge with no chosen killer.
struct Edge {
    size_t lower;
    Set killers;
    // The steps of a sweep from which some killer is decided; from which all are (it is "safe");
    // and from which whatever can still kill an edge of `lower` kills this one (it is "folded").
    size_t touched_from = kNone, safe_from = 0, folded_from = 0;
};
struct Rule {
    Set avoided;
    vector<Edge> edges;
};

// [Constraints] Takes pairs of an element and its fate: 1 for chosen, and 0 for left out. One with
// no edge is sure to be chosen, so what it kills is dead. The edges come from the top down.
Rule constrained(Rule rule, const List& fates) {
    Set required, has_edge;
    for (size_t i = 0; i < fates.size(); i += 2)
        (fates[i + 1] ? required : rule.avoided)[fates[i]] = true;
    for (Edge& edge : std::exchange(rule.edges, {})) {
        if (required[edge.lower] || (edge.killers & ~has_edge).any()) continue;
        has_edge[edge.lower] = true;
        rule.edges.push_back({edge.lower, edge.killers & ~rule.avoided});
    }
    return rule;
}

Rule rule_of(Section question) {
    const bool is_dual = question.contains("interior");
    vector<List> covers(n), group;
    for (const List& line : question["covers"])
        for (size_t i = 1; i < line.size(); ++i) {
            require(line[0] < line[i], "a cover must have a higher number");  // so no cycles
            covers[line[is_dual ? i : 0]].push_back(line[is_dual ? 0 : i]);
        }
    for (const List& pairs : question["invariant_under"]) group.push_back(permutation(pairs));
    List downwards(n), leader(n, kNone), fates;
    for (size_t i = 0; i < n; ++i) downwards[i] = is_dual ? i : n - 1 - i;
    vector<Set> up_set(n);
    for (size_t d : downwards) {
        up_set[d][d] = true;
        for (size_t u : covers[d]) up_set[d] |= up_set[u];
    }
    // [Under a group] One member leads each orbit. The others get no edges, and kill nothing.
    Rule rule;
    for (size_t d : downwards) {
        for (const List& g : group)
            for (size_t u : covers[d])
                require(up_set[g[d]][g[u]], "a map of invariant_under is no automorphism");
        if (leader[d] != kNone) continue;
        List orbit{leader[d] = d};
        for (size_t i = 0; i < orbit.size(); ++i)
            for (const List& g : group)
                if (std::exchange(leader[g[orbit[i]]], d) == kNone) orbit.push_back(g[orbit[i]]);
        for (size_t u : covers[d]) {
            Set killers;
            for (size_t y = 0; y < n; ++y)
                if (y != d && up_set[d][y] && !up_set[u][y]) killers[leader[y]] = true;
            rule.edges.push_back({d, killers});
        }
    }
    for (size_t x : joined(question["containing"])) fates.insert(fates.end(), {leader[x], 1});
    for (size_t x : joined(question["avoiding"])) fates.insert(fates.end(), {leader[x], 0});
    return constrained(std::move(rule), fates);
}

// ---- A layer holds states. Each is a key, with bits for the alive edges, and then a weight.
inline Word hash(Words key, Word mixed = 0) {
    for (Word word : key) mixed = std::rotl((mixed ^ word ^ word >> 32) * 0x9e3779b97f4a7c15, 32);
    return mixed * 0xbf58476d1ce4e5b9;
}

struct Layer {
    static constexpr size_t kBlock = 128;  // states are stored in blocks of so many
    struct Bucket {
        size_t states = 0;
        Word* end = nullptr;
        vector<vector<Word>> blocks;
    };
    size_t key_words, weight_words, buckets, leading_bits = 0, width = key_words + weight_words;
    Natural sum = Natural(weight_words);  // of the weights
    vector<vector<Bucket>> parts{std::min(threads, buckets), vector<Bucket>(buckets)};  // by thread

    // Adds a state with 2^doublings times the weight, and returns that. Equal keys share a bucket.
    [[gnu::always_inline]] Words add(size_t thread, Words key, Words weight, size_t doublings = 0) {
        auto& [states, end, blocks] =
            parts[thread][hash(key.first(leading_bits / 64),
                               key[leading_bits / 64] >> (63 - leading_bits % 64)) >>
                              48 &
                          (buckets - 1)];
        if (states++ % kBlock == 0) end = blocks.emplace_back(kBlock * width).data();
        for (Word word : key) *end++ = word;
        const span own(std::exchange(end, end + weight_words), weight_words);
        add_multiple(own.subspan(doublings / 64), weight, Word{1} << doublings % 64);
        return own;
    }
    size_t states(size_t found = 0) const {
        for (const auto& part : parts)
            for (const Bucket& bucket : part) found += bucket.states;
        return found;
    }
    // Empties bucket b. `visit` gets its states, of which those with equal keys have been merged.
    void take(size_t b, const auto& visit) {
        vector<Word*> all;
        for (auto& part : parts)
            for (size_t i = 0; i < part[b].states; ++i)
                all.push_back(&part[b].blocks[i / kBlock][i % kBlock * width]);
        vector<Word*> table(std::bit_ceil(2 * all.size() + 1));
        size_t kept = 0;
        for (Word* state : all) {
            size_t slot = hash({state, key_words}) >> 20 & (table.size() - 1);
            while (table[slot] &&
                   std::mismatch(state, state + key_words, table[slot]).first != state + key_words)
                slot = (slot + 1) & (table.size() - 1);
            if (table[slot])
                add_multiple({table[slot] + key_words, weight_words},
                             {state + key_words, weight_words});
            else
                table[slot] = all[kept++] = state;
        }
        visit(span(all).first(kept));
        for (auto& part : parts) part[b] = {};
    }
};

// Returns the results of work(0), ..., work(count - 1), each of which has a thread.
vector<Natural> in_parallel(size_t count, const auto& work) {
    vector<std::future<Natural>> workers;
    for (size_t t = 0; t < count; ++t)
        workers.push_back(std::async(t ? std::launch::async : std::launch::deferred, work, t));
    vector<Natural> results;
    for (auto& worker : workers) results.push_back(worker.get());
    return results;
}

// ---- A batch holds the keys of 128 states crosswise: its row b has bit b of each of them.
using Row = Word __attribute__((vector_size(16)));
using Batch = vector<Row>;
constexpr size_t kBatch = 8 * sizeof(Row);

// Transposes each square of 64 words, where the highest bit is the first column.
void transpose(Batch& rows) {
    Word mask = 0xffffffff;
#pragma GCC unroll 6
    for (size_t half = 32; half; half /= 2, mask ^= mask << half)
        for (size_t r = 0, size = rows.size(); r < size; r = (r + half + 1) & ~half) {
            const Row change = (rows[r] ^ rows[r + half] >> half) & mask;
            rows[r] ^= change, rows[r + half] ^= change << half;
        }
}

inline Row any(const Batch& batch, const List& bits, Row found = Row{}) {
    for (size_t bit : bits) found |= batch[bit];
    return found;
}

inline void for_each_state(Row row, const auto& visit) {
    for (size_t w = 0; w < kBatch / 64; ++w)
        for (Word rest = row[w]; rest; rest &= rest - 1)
            visit(64 * w + 63 - std::countr_zero(rest));
}

// ---- [The sweep] of one case. After `step` steps, so many elements of the sequence are decided.
class Sweep : Rule {
    List sequence, position;
    vector<List> images, symmetries;  // the edges' images by map, and the maps to use by step
    enum Kind { kShared, kSafe, kFolded };
    struct Element {
        bool is_avoided, is_untouched;  // the latter, if it has an edge without a decided killer
        List bits[3], kills_some, kills_all;  // its own by kind; where it kills some edges, or all
    };
    struct Step {
        size_t number, words;
        List bit;                   // of each edge whose element is undecided
        List own_bits{};            // the old bits of the element that this step decides
        vector<List> sources[2]{};  // the old bits that keep a bit alive, by that element's fate
        vector<Element> undecided{};
        vector<vector<std::pair<size_t, size_t>>> maps{};  // each bit that changes, and its source
    };

    // [Folding] An element's safe edges have one bit, and so have its folded ones.
    // [Shared bits] Other edges share a bit for as long as they have the same decided killers.
    Step after(const Step& old) const {
        const size_t x = sequence[old.number], step = old.number + 1;
        Step next{step, 1, {}};
        std::map<std::pair<Kind, size_t>, size_t> bits;
        std::map<size_t, Element> elements;  // by position
        vector<List> edges_of;               // each bit
        for (size_t e = 0; e < old.bit.size(); ++e) {
            const auto& [d, killers, touched_from, safe_from, folded_from] = edges[e];
            if (d == x) {
                next.own_bits.push_back(old.bit[e]);
                continue;
            }
            Kind kind = step >= safe_from ? kSafe : step >= folded_from ? kFolded : kShared;
            if (step < touched_from) kind = kShared;
            const size_t name = kind == kShared ? 2 * old.bit[e] + killers[x] : d;
            const size_t bit = bits.try_emplace({kind, name}, bits.size()).first->second;
            next.bit.push_back(bit);
            edges_of.resize(bits.size()), edges_of[bit].push_back(e);
            for (size_t fate : {0, 1}) {
                next.sources[fate].resize(bits.size());
                if (!fate || !killers[x]) note(next.sources[fate][bit], old.bit[e]);
            }
            Element& y = elements[position[d]];
            y.is_avoided = avoided[d], y.is_untouched |= step < touched_from;
            note(y.bits[kind], bit);
        }
        next.words = std::max<size_t>(1, (bits.size() + 63) / 64);
        for (auto& [at, y] : elements) {
            for (size_t bit = 0; bit < bits.size() && !y.is_untouched; ++bit) {
                auto kills = [&, z = sequence[at]](size_t e) { return edges[e].killers[z]; };
                if (std::ranges::any_of(edges_of[bit], kills)) y.kills_some.push_back(bit);
                if (std::ranges::all_of(edges_of[bit], kills)) y.kills_all.push_back(bit);
            }
            if (!y.is_untouched || !y.bits[kFolded].empty()) next.undecided.push_back(std::move(y));
        }
        for (size_t m : symmetries[step]) {
            auto& map = next.maps.emplace_back();
            for (size_t bit = 0; bit < bits.size(); ++bit)
                if (size_t to = next.bit[images[m][edges_of[bit][0]]]; to != bit)
                    map.push_back({to, bit});
            std::ranges::sort(map);
        }
        return next;
    }

    // Changes the states of a batch so that more are equal, and returns those that still live.
    static Row simplify(Batch& batch, Row live, const Step& step, List& doublings) {
        auto clear = [&](const List& bits, Row states) {
            for (size_t bit : bits) batch[bit] &= ~states;
        };
        for (const Element& y : step.undecided) {
            Row is_free{};
            for (const List& bits : y.bits) is_free |= any(batch, bits);
            if (y.is_avoided) live &= is_free;  // [Constraints]
            clear(y.kills_all, ~is_free);       // [Early kills]
        }
        for (size_t i = step.undecided.size(); i--;) {
            const Element& y = step.undecided[i];
            const Row is_safe = any(batch, y.bits[kSafe]);
            clear(y.bits[kFolded], is_safe | any(batch, y.bits[kShared]));  // [Folding]
            if (y.is_avoided || y.bits[kSafe].empty() || !y.bits[kShared].empty()) continue;
            const Row settles = live & is_safe & ~any(batch, y.kills_some);  // [Settling]
            clear(y.bits[kSafe], settles);
            for_each_state(settles, [&](size_t state) { ++doublings[state]; });
        }
        // [Symmetry] Each state goes on to greater images, until no hinted map gives one.
        Batch old;
        for (size_t turn = 0, failures = 0; failures++ < step.maps.size(); ++turn) {
            const auto& map = step.maps[turn % step.maps.size()];
            Row grows{}, is_equal = live;
            for (auto [bit, source] : map) {
                grows |= is_equal & batch[source] & ~batch[bit];
                is_equal &= ~(batch[source] ^ batch[bit]);
            }
            if (!(grows[0] | grows[1])) continue;
            old = batch, failures = 0;
            for (auto [bit, source] : map) batch[bit] ^= grows & (old[bit] ^ old[source]);
        }
        return live;
    }

    Layer decide(Layer old, const Step& step) const {
        while (old.sum.size() > 1 && !old.sum.back()) old.sum.pop_back();
        size_t sum_bits = 64 * old.sum.size() - std::countl_zero(old.sum.back()) + 1;
        for (const Element& y : step.undecided) sum_bits += y.bits[kSafe].size();  // may settle
        const size_t buckets = std::bit_ceil(std::min<size_t>(old.states() / 8192 + 1, 2048));
        Layer next{step.words, sum_bits / 64 + 1, buckets, step.sources[0].size() / 2};
        std::atomic<size_t> taken = 0;
        auto work = [&](size_t thread) {
            Batch before(64 * old.key_words), batch(64 * step.words);
            vector<Word> key(step.words), sum(next.weight_words);
            List doublings(kBatch);
            auto follow = [&](span<Word*> states) {
                Row present{};
                for (size_t i = 0; i < states.size(); ++i) {
                    present[i / 64] |= Word{1} << (63 - i % 64);
                    for (size_t w = 0; w < old.key_words; ++w)
                        before[64 * w + i % 64][i / 64] = states[i][w];
                }
                transpose(before);
                for (size_t fate = 0; fate <= !avoided[sequence[step.number - 1]]; ++fate) {
                    std::ranges::fill(batch, Row{});
                    for (size_t bit = 0; const List& sources : step.sources[fate])
                        batch[bit++] = any(before, sources);
                    Row live = fate ? present : present & any(before, step.own_bits);
                    live = simplify(batch, live, step, doublings);
                    transpose(batch);
                    for_each_state(live, [&](size_t i) {
                        for (size_t w = 0; w < key.size(); ++w)
                            key[w] = batch[64 * w + i % 64][i / 64];
                        const Words weight(states[i] + old.key_words, old.weight_words);
                        add_multiple(sum,
                                     next.add(thread, key, weight, std::exchange(doublings[i], 0)));
                    });
                }
            };
            for (size_t b = taken++; b < old.buckets; b = taken++)
                old.take(b, [&](span<Word*> states) {
                    for (size_t i = 0; i < states.size(); i += kBatch)
                        follow(states.subspan(i, std::min(kBatch, states.size() - i)));
                });
            return sum;
        };
        for (const Natural& sum : in_parallel(next.parts.size(), work)) add_multiple(next.sum, sum);
        return next;
    }

    // [Pieces] Takes out the states whose keys are below the median of the first bucket.
    static Layer lower_half(Layer& layer) {
        Layer low{layer.key_words, layer.weight_words, layer.buckets}, high = low;
        low.sum = high.sum = layer.sum;  // which is too much, but serves only as a bound
        auto is_less = [&](Word* a, Word* b) {
            return std::lexicographical_compare(a, a + low.key_words, b, b + low.key_words);
        };
        vector<Word> median;
        for (size_t b = 0; b < layer.buckets; ++b)
            layer.take(b, [&](span<Word*> states) {
                if (median.empty() && states.size() > 1) {
                    std::ranges::sort(states, is_less);
                    median.assign(states[states.size() / 2],
                                  states[states.size() / 2] + low.key_words);
                }
                for (Word* state : states)
                    (median.size() && is_less(state, median.data()) ? low : high)
                        .add(0, {state, low.key_words}, {state + low.key_words, low.weight_words});
            });
        layer = std::move(high);
        return low;
    }

    // Adds each state's weight times its completions to the total.
    void finish(Layer layer, Step step, size_t memory, Natural& total) const {
        while (step.number < n) {
            const size_t states = layer.states(), bytes = states * layer.width * sizeof(Word);
            if (5 * bytes / 2 > memory && states > 8192) {  // a step needs room to work
                finish(lower_half(layer), step, memory - std::min(memory, bytes / 2), total);
                continue;
            }
            if (is_time_to_report())
                std::cerr << task << ", step " << step.number << ": " << states << " states\n";
            step = after(step);
            layer = decide(std::move(layer), step);
        }
        add_multiple(total, layer.sum);
    }

public:
    Sweep(Rule rule, Section hints) : Rule(std::move(rule)), position(n), symmetries(n + 1) {
        sequence = joined(hints["sequence"]);
        require(sequence.size() == n && std::set(sequence.begin(), sequence.end()).size() == n,
                "a sequence must have each element once");
        for (size_t i = 0; i < n; ++i) position[sequence[i]] = i;
        // The edges that last longest come first, and so get the leading bits.
        std::ranges::stable_sort(edges, std::greater{}, [&](auto& e) { return position[e.lower]; });
        vector<Set> kill(n);  // those that kill some edge of each element
        for (const Edge& e : edges) kill[e.lower] |= e.killers;
        vector<std::unordered_map<Set, size_t>> number(n);  // of each edge
        for (size_t e = 0; auto& [d, killers, touched_from, safe_from, folded_from] : edges) {
            number[d][killers] = e++;
            for (size_t i = 0; i < n; ++i) {
                const bool kills = killers[sequence[i]];
                require(!kills || i < position[d], "an element comes before one of its killers");
                if (kills) touched_from = std::min(touched_from, i + 1);
                if (kill[d][sequence[i]]) (kills ? safe_from : folded_from) = i + 1;
            }
        }
        vector<List>& maps = hints["automorphism"];
        for (List& g : maps) {
            g = permutation(g), images.emplace_back();
            require(image(avoided, g) == avoided, "a hinted map moves what is avoided");
            for (const Edge& edge : edges) {
                const auto found = number[g[edge.lower]].find(image(edge.killers, g));
                require(found != number[g[edge.lower]].end(), "a hinted map is no automorphism");
                images.back().push_back(found->second);
            }
        }
        for (const List& line : hints["symmetry"])
            for (size_t i = 1; i < line.size(); ++i) {
                require(line[0] <= n && line[i] < maps.size(), "a symmetry is out of range");
                for (size_t x : span(sequence).first(line[0]))
                    require(position[maps[line[i]][x]] < line[0], "a map moves the decided set");
                symmetries[line[0]].push_back(line[i]);
            }
    }

    void add_count(Natural& total, size_t memory) const {  // at first one bit stands for all edges
        Layer first{1, 1, 1};
        add_multiple(first.sum, first.add(0, vector{Word{1} << 63}, Natural{1}));
        finish(std::move(first), {0, 1, List(edges.size())}, memory, total);
    }
};

// [Cases] The paths, which are lists of fates, must be all the branches of a binary tree, in turn.
void check_cases(span<Section> cases) {
    List start;  // how the next path must begin; after that it may only choose
    for (Section& one : cases) {
        const List& path = one["case"][0];
        for (size_t i = start.size(); i < path.size() && path[i] < n; i += 2)
            start.insert(start.end(), {path[i], 1});
        require(path == start, "the cases are not the branches of a tree");
        while (!start.empty() && start.back() == 0) start.resize(start.size() - 2);
        require(start.empty() == (&one == &cases.back()), "a case is missing, or is one too many");
        if (!start.empty()) start.back() = 0;
    }
}

int main(int count, char** arguments) try {
    std::map<string, string> options{
        {"--threads", std::to_string(threads)}, {"--memory", "4096"}, {"--share", "1/1"}};
    for (int i = 2; i + 1 < count; i += 2) options[arguments[i]] = arguments[i + 1];
    const size_t slash = options["--share"].find('/');
    require(count % 2 == 0 && options.size() == 3 && slash != kNone,
            "usage: recount CERTIFICATE [--threads N] [--memory MiB] [--share i/n]");
    threads = number_in(options["--threads"], 1, 4096);
    const size_t memory = number_in(options["--memory"], 1, kLargest) << 20;
    const size_t shares = number_in(options["--share"].substr(slash + 1), 1, kLargest);
    const size_t share = number_in(options["--share"].substr(0, slash), 1, shares + 1);
    string claim;
    vector<Section> sections = read(std::ifstream(arguments[1]), claim);
    const Rule rule = rule_of(sections[0]);
    check_cases(span(sections).subspan(1));
    Natural total(n / 64 + 1);  // there are at most 2^n systems
    for (size_t i = share; i < sections.size(); i += shares) {
        task = "case " + std::to_string(i) + " of " + std::to_string(sections.size() - 1);
        Sweep(constrained(rule, sections[i]["case"][0]), sections[i]).add_count(total, memory);
    }
    std::cout << decimal(total) << '\n';
    return shares > 1 ? kOneShare : decimal(total) == claim ? kConfirmed : kClaimIsWrong;
} catch (const std::exception& error) {
    std::cerr << "recount: " << error.what() << '\n';
    return kRefused;
}
