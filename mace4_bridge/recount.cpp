// Counts the closure systems of the order in a certificate, and compares with the claim there.
// docs/recount.rst has the format. Names in [brackets] are theorems of docs/mathematics.rst.
#include <algorithm>
#include <atomic>
#include <bit>
#include <bitset>
#include <ctime>
#include <fstream>
#include <future>
#include <iostream>
#include <span>
#include <sstream>
#include <unordered_map>
#include <utility>
#include <vector>
using std::exchange, std::size_t, std::span, std::string, std::unordered_map, std::vector;
using std::ranges::is_permutation, std::ranges::sort;
enum Status { kConfirmed = 0, kClaimIsWrong = 1, kRefused = 2, kOneShare = 3 };
constexpr size_t kMostElements = 10'000, kLargest = 999'999'999, kNone = -1, kBatch = 128;
using Word = unsigned long long;
using Natural = vector<Word>;  // in base 2^64, with the lowest digit first
using List = vector<size_t>;
using Set = std::bitset<kMostElements>;
size_t n, threads, memory, share, shares, this_case;  // elements: 0, ..., n - 1; memory: in bytes
inline void require(bool holds, const auto& complaint) {
    if (!holds) throw std::runtime_error(complaint);
}
void report(const string& stage, size_t number) {
    static std::time_t shown = 0, began = std::time(nullptr);
    if (auto tick = (std::time(nullptr) - began) / 3; exchange(shown, tick) < tick)
        std::cerr << "case " << this_case << stage << number << '\n';
}
void in_parallel(size_t count, const auto& work) {  // calls work(0), ..., work(count - 1)
    vector<std::future<void>> others;
    for (size_t t = 1; t < count; ++t) others.push_back(std::async(std::launch::async, work, t));
    for (work(0); auto& other : others) other.get();
}
inline void add_multiple(span<Word> sum, span<const Word> term, Word factor = 1) {  // to sum
    unsigned __int128 carry = 0, wide_factor = factor;
    for (size_t i = 0; i < sum.size(); ++i, carry >>= 64)
        sum[i] = Word(carry += (i < term.size() ? term[i] : 0) * wide_factor + sum[i]);
    for (size_t i = sum.size(); i < term.size(); ++i) carry |= term[i];
    require(carry == 0, "internal error: a number has outgrown its room");
}
string decimal(Natural x, string digits = "") {
    for (__int128 rest = 0; digits.empty() || x != Natural(x.size()); rest = 0) {
        for (size_t i = x.size(); i--; rest %= 10) x[i] = (rest = rest << 64 | x[i]) / 10;
        digits.insert(digits.begin(), char('0' + rest));
    }
    return digits;
}
// ---- The certificate.
size_t number_in(const string& text, size_t least, size_t limit) {
    const bool has_digits_only = !text.empty() && text.find_first_not_of("0123456789") == kNone;
    const size_t number = has_digits_only && text.size() < 10 ? std::stoul(text) : kNone;
    require(least <= number && number < limit, "'" + text + "' is no number, or is out of range");
    return number;
}
using Section = unordered_map<string, vector<List>>;  // the numbers on each line, by its keyword
vector<Section> read(std::ifstream file, string& claim) {  // the question, and then each case
    string allowed = " covers interior containing avoiding invariant_under claim ";
    string format, version, key, word;
    file >> format >> version >> key >> word;
    require(file && format == "closure-certificate" && version == "1" && key == "elements",
            "cannot read a file that begins with 'closure-certificate 1' and 'elements N'");
    n = number_in(word, 0, kMostElements + 1);
    vector<Section> sections(1);
    for (string line; std::getline(file, line);) {
        std::istringstream words(line.substr(0, line.find('#')));
        if (!(words >> key)) continue;
        require(allowed.find(' ' + key + ' ') != kNone, "'" + key + "' is not supported here");
        if (key == "claim") require(words >> claim && !(words >> word), "a claim is one number");
        if (key == "claim") allowed = " case ";
        if (key == "case") allowed = " case block sequence automorphism symmetry ";
        if (key == "case") sections.emplace_back();
        List& numbers = sections.back()[key].emplace_back();
        while (words >> word) numbers.push_back(number_in(word, 0, key == "symmetry" ? kNone : n));
        require(key != "interior" || numbers.empty(), "'interior' takes no number");
    }
    require(sections.size() > 1 && sections[1]["case"][0].empty(), "no bare 'case' comes first");
    return sections;
}
List joined(const vector<List>& lines, List all = {}) {
    for (const List& line : lines) all.insert(all.end(), line.begin(), line.end());
    return all;
}
Set image(const Set& set, const List& map, Set found = {}) {
    for (size_t x = 0; x < map.size(); ++x)
        if (set[x]) found[map[x]] = true;
    return found;
}
List permutation(const List& pairs) {  // from pairs of an element and its image
    List map(n);
    for (size_t x = 0; x < n; ++x) map[x] = x;
    for (size_t i = 1; i < pairs.size(); i += 2) map[pairs[i - 1]] = pairs[i];
    require(pairs.size() % 2 == 0 && image(~Set(), map).count() == n, "a map is not one to one");
    return map;
}
// Makes x the leader of its orbit, and returns the orbit's length, or 0 if it had a leader before.
size_t new_orbit(size_t x, const vector<List>& maps, List& leader, List orbit = {}) {
    if (leader[x] == kNone) orbit.push_back(leader[x] = x);
    for (size_t i = 0; i < orbit.size(); ++i)
        for (const List& g : maps)
            if (exchange(leader[g[orbit[i]]], x) == kNone) orbit.push_back(g[orbit[i]]);
    return orbit.size();
}
// ---- The question as a rule [The sweep]: count the sets without avoided elements in which each
// element that is left out has an alive edge, that is, an edge with no chosen killer.
struct Rule {
    Set required, avoided;
    vector<std::pair<size_t, Set>> edges;  // lower ends and killers, from the top down
};
// [Constraints] With some more elements in and some out. One with no edge is sure to be chosen.
Rule constrained(Rule rule, const Set& in, const Set& out, Set has_edge = {}) {
    rule.required |= in, rule.avoided |= out;
    for (const auto& [d, killers] : exchange(rule.edges, {}))
        if (!rule.required[d] && (killers & ~has_edge).none())  // its killers' edges came before it
            has_edge.set(d), rule.edges.push_back({d, killers & ~rule.avoided});
    return rule;
}
// Turns hinted pairs into maps, and checks that these keep the rule. Returns the edges' images.
vector<List> check_maps(const Rule& rule, vector<List>& maps, vector<List> images = {}) {
    vector<unordered_map<Set, size_t>> number(n);  // of each edge
    for (size_t e = 0; const auto& [d, killers] : rule.edges) number[d][killers] = e++;
    for (List& g : maps) {
        require(image(rule.avoided, g = permutation(g)) == rule.avoided, "a map breaks a fate");
        for (images.emplace_back(); const auto& [d, killers] : rule.edges)
            images.back().push_back(number[g[d]].emplace(image(killers, g), kNone).first->second);
        require(std::ranges::count(images.back(), kNone) == 0, "a hinted map is no automorphism");
    }
    return images;
}
Rule rule_of(Section question, Rule rule = {}) {  // `constrained` has yet to be applied to it
    const bool is_dual = question.contains("interior");
    vector<List> covers(n), group;
    for (const List& line : question["covers"])
        for (size_t i = 1; i < line.size(); ++i) {
            require(line[0] < line[i], "a cover must have a higher number");  // so no cycles
            covers[line[is_dual ? i : 0]].push_back(line[is_dual ? 0 : i]);
        }
    for (const List& pairs : question["invariant_under"]) group.push_back(permutation(pairs));
    List downwards = permutation({}), leader(n, kNone);  // permutation({}) is 0, ..., n - 1
    if (!is_dual) std::ranges::reverse(downwards);
    vector<Set> up(n);  // the elements at or above each
    for (size_t d : downwards)
        for (up[d].set(d); size_t u : covers[d]) up[d] |= up[u];
    for (size_t d : downwards) {
        for (const List& g : group)
            for (size_t u : covers[d]) require(up[g[d]][g[u]], "a map is no automorphism");
        if (!new_orbit(d, group, leader)) continue;  // [Under a group] Its leader stands for it.
        for (size_t u : covers[d]) rule.edges.push_back({d, image(up[d] ^ up[u], leader).reset(d)});
    }
    for (size_t x : joined(question["containing"])) rule.required.set(leader[x]);
    for (size_t x : joined(question["avoiding"])) rule.avoided.set(leader[x]);
    return rule;
}
// ---- A layer holds states. Each is a key, with bits for the alive edges, and then a weight.
inline Word hash(span<const Word> key, Word mixed = 0) {
    for (Word word : key) mixed = std::rotl((mixed ^ word ^ word >> 32) * 0x9e3779b97f4a7c15, 32);
    return mixed * 0xbf58476d1ce4e5b9;
}
struct Layer {
    using Bucket = std::pair<size_t, vector<vector<Word>>>;  // so many states, in blocks of 128
    size_t key_words, width, buckets, lead;  // the bits 0, ..., lead of a key decide its bucket
    vector<Bucket> parts{std::min(threads, buckets) * buckets};  // each thread fills its own
    void add(size_t thread, span<const Word> state) {
        const Word hashed = hash(state.first(lead / 64), state[lead / 64] >> (63 - lead % 64));
        auto& [states, blocks] = parts[thread * buckets + (hashed >> 48 & (buckets - 1))];
        if (states % 128 == 0) blocks.emplace_back(128 * width);
        for (Word* end = &blocks.back()[states++ % 128 * width]; Word word : state) *end++ = word;
    }
    size_t states(size_t found = 0) const {
        for (const auto& [states, blocks] : parts) found += states;
        return found;
    }
    // Empties bucket b. Its states go to `visit` in batches, and those with equal keys as one.
    void take(size_t b, const auto& visit, vector<Word*> all = {}, size_t kept = 0) {
        for (size_t p = b; p < parts.size(); p += buckets)
            for (size_t i = 0; i < parts[p].first; ++i)
                all.push_back(&parts[p].second[i / 128][i % 128 * width]);
        vector<Word*> table(std::bit_ceil(2 * all.size() + 1));  // the first state with each key
        for (Word* state : all) {
            const span key(state, key_words), weight(state + key_words, width - key_words);
            size_t slot = hash(key) >> 20 & (table.size() - 1);
            while (table[slot] && !std::equal(key.begin(), key.end(), table[slot], std::equal_to{}))
                slot = (slot + 1) & (table.size() - 1);
            if (table[slot]) add_multiple({table[slot] + key_words, weight.size()}, weight);
            if (!table[slot]) table[slot] = all[kept++] = state;  // these move to the front
        }
        for (size_t i = 0; i < kept; i += kBatch) visit(span(&all[i], std::min(kept - i, kBatch)));
        for (size_t p = b; p < parts.size(); p += buckets) parts[p] = {};
    }
    // [Pieces] Takes out the keys below the median of a sample, which has one key from each block.
    Layer lower_half(vector<vector<Word>> sample = {}) {
        for (const auto& [states, blocks] : parts)
            for (const auto& block : blocks) sample.emplace_back(&block[0], &block[key_words]);
        sort(sample);
        Layer low{key_words, width, buckets, lead}, old = exchange(*this, low);
        for (size_t b = 0; b < buckets; ++b)
            old.take(b, [&, median = sample[sample.size() / 2]](span<Word*> batch) {
                for (Word* key : batch)
                    (vector(key, key + key_words) < median ? low : *this).add(0, {key, width});
            });
        return low;
    }
};
// ---- A row has one bit of each of 128 states, so that an operator works on all of them at once.
using Row = Word __attribute__((vector_size(16)));
using Rows = vector<Row>;
void transpose(span<Row> rows) {  // each square of 64 words; its first column is the highest bit
#pragma GCC unroll 6
    for (Word half = 32, mask = 0xffffffff; half; half /= 2, mask ^= mask << half)
        for (size_t r = 0; r < rows.size(); r = (r + half + 1) & ~half) {
            const Row change = (rows[r] ^ rows[r + half] >> half) & mask;
            rows[r] ^= change, rows[r + half] ^= change << half;
        }
}
inline Row any(const Rows& rows, const List& numbers, Row found = Row{}) {
    for (size_t r : numbers) found |= rows[r];
    return found;
}
inline void for_each_state(Row row, auto visit) {
    for (size_t w : {0, 1})
        for (Word r = row[w]; r; r &= r - 1) visit(64 * w + 63 - std::countr_zero(r));
}
// ---- [The sweep] decides one element in each step.
struct Sweep : Rule {
    List sequence, position = List(n);
    vector<Set> kill = vector<Set>(n);       // those that kill some edge of each element
    vector<List> edges_of{n}, killed_by{n};  // the numbers of these edges, by element
    vector<List> images, symmetries{n + 1};  // the edges' images by map, and the maps by step
    enum Kind { kUntouched, kShared, kSafe, kFolded };  // untouched: no killer is decided
    struct Step {
        vector<Kind> kind;    // of each edge
        List bit, touched{};  // the bit of each edge left; the elements with touched edges left
        size_t number = 0, bits = 1, weight_words = 1;
        Set undecided = ~Set();
        vector<List> maps{};  // the bit from which each bit comes
    };
    // [Folding] An element's safe edges have one bit, and so have its folded ones.
    // [Shared bits] Other edges share a bit for as long as they have the same decided killers.
    Step after(const Step& old) const {
        const size_t x = sequence[old.number];
        Step step{old.kind, {}, {}, old.number + 1, 0, 0, Set(old.undecided).reset(x)};
        unordered_map<size_t, size_t> bits;  // edges of one kind and one name get the same bit
        for (size_t e = 0, last = kNone; e < old.bit.size() - edges_of[x].size(); ++e) {
            const auto& [d, killers] = edges[e];
            Kind& kind = step.kind[e];
            if (killers[x] || (kind != kUntouched && kill[d][x]))  // else the kind stays
                kind = (kill[d] & ~killers & step.undecided).any() ? kShared : kFolded;
            if (kill[d][x] && kind != kUntouched && (killers & step.undecided).none()) kind = kSafe;
            const size_t name = kind == kSafe || kind == kFolded ? d : 2 * old.bit[e] + killers[x];
            step.bit.push_back(bits.try_emplace(4 * name + kind, bits.size()).first->second);
            if (kind != kUntouched && exchange(last, d) != d) step.touched.push_back(d);
        }
        step.bits = std::max<size_t>(bits.size(), 1);
        step.weight_words = (step.number + step.touched.size()) / 64 + 1;  // only these can double
        for (size_t m : symmetries[step.number]) {
            List& source = step.maps.emplace_back(bits.size());
            for (size_t e = 0; size_t bit : step.bit) source[step.bit[images[m][e++]]] = bit;
        }
        return step;
    }
    // Takes a row for each edge, and clears what is needless. Returns the states that may go on.
    Row simplify(Rows& alive, Row states, const Step& step, List& doublings) const {
        for (size_t i = step.touched.size(); i--;) {
            const size_t y = step.touched[i];
            const Row is_forced = states & ~any(alive, edges_of[y]);
            if (avoided[y]) states &= ~is_forced;  // [Constraints]
            if (is_forced[0] || is_forced[1])
                for (size_t e : killed_by[y]) alive[e] &= ~is_forced;  // [Early kills]
        }
        for (size_t y : step.touched) {  // [Folding] and [Settling]; the others are not folded
            Row others{}, settles = avoided[y] ? Row{} : states;
            for (size_t e : edges_of[y]) {
                if (step.kind[e] != kFolded) others |= alive[e];
                if (step.kind[e] == kUntouched || step.kind[e] == kShared) settles = Row{};
            }
            if (settles &= others; settles[0] || settles[1]) settles &= ~any(alive, killed_by[y]);
            for (size_t e : edges_of[y]) alive[e] &= step.kind[e] == kFolded ? ~others : ~settles;
            for_each_state(settles, [&](size_t i) { ++doublings[i]; });
        }
        return states;
    }
    // [Symmetry] Each state goes on to greater images, until no hinted map gives one.
    static void climb(Rows& keys, Row states, const vector<List>& maps) {
        for (size_t m = 0, failures = 0; failures++ < maps.size(); m = (m + 1) % maps.size()) {
            Row grows{}, is_equal = states;  // compares each key with its image, bit by bit
            for (size_t bit = 0; size_t source : maps[m]) {
                grows |= is_equal & keys[source] & ~keys[bit];
                is_equal &= ~(keys[source] ^ keys[bit++]);
            }
            if (!grows[0] && !grows[1]) continue;
            const Rows old = keys;
            for (size_t b = 0; size_t from : maps[m]) keys[b] ^= grows & (old[b] ^ old[from]), ++b;
            failures = 0;
        }
    }
    // Adds to thread t's part of the layer `to` what a step makes of up to 128 states.
    void follow(span<Word*> batch, const Step& old, const Step& step, Layer& to, size_t t) const {
        const size_t x = sequence[old.number], old_words = (old.bits + 63) / 64;
        Rows old_keys(64 * old_words), alive(old.bit.size());
        Row all{};
        for (size_t i = 0; i < batch.size(); ++i) {
            all[i / 64] |= Word{1} << (63 - i % 64);
            for (size_t w = 0; w < old_words; ++w) old_keys[64 * w + i % 64][i / 64] = batch[i][w];
        }
        transpose(old_keys);  // now row b has bit b of each state's key
        for (bool is_chosen : {false, true}) {
            for (size_t e = 0; size_t bit : old.bit) alive[e++] = old_keys[bit];
            for (size_t e : killed_by[x]) alive[e] &= is_chosen ? Row{} : all;
            Row states = is_chosen ? (avoided[x] ? Row{} : all) : any(alive, edges_of[x]);
            List shift(kBatch, 64 * to.key_words);  // of each weight: past the key, then doubled
            states = simplify(alive, states, step, shift);
            Rows keys(64 * to.width);  // a shared bit may undo an early kill, which does no harm
            for (size_t e = 0; size_t bit : step.bit) keys[bit] |= alive[e++];
            climb(keys, states, step.maps), transpose({keys.data(), 64 * to.key_words});
            for_each_state(states, [&, state = vector<Word>(to.width)](size_t i) mutable {
                for (size_t w = 0; w < to.width; ++w) state[w] = keys[64 * w + i % 64][i / 64];
                const span weight(batch[i] + old_words, old.weight_words);  // goes after the key
                add_multiple(span(state).subspan(shift[i] / 64), weight, Word{1} << shift[i] % 64);
                to.add(t, state);
            });
        }
    }
    // Adds each state's weight times its completions to the total. So many bytes wait meanwhile.
    void finish(Layer layer, Step step, size_t waiting, Natural& total) const {
        while (step.number < n) {
            const size_t states = layer.states(), bytes = states * layer.width * 8;
            report(", step " + std::to_string(step.number) + ", states: ", states);
            if (waiting + 2 * bytes > memory && bytes > memory / 8 && states > 8192) {
                Layer low = layer.lower_half();
                finish(std::move(low), step, waiting + layer.states() * layer.width * 8, total);
                continue;
            }
            const Step old = exchange(step, after(step));
            const size_t buckets = std::bit_ceil(std::min<size_t>(states / 8192 + 1, 2048));
            const size_t words = (step.bits + 63) / 64, lead = step.bits / 2;
            Layer from = exchange(layer, {words, words + step.weight_words, buckets, lead});
            std::atomic<size_t> taken = 0;
            in_parallel(std::min(threads, buckets), [&](size_t t) {
                for (size_t b = taken++; b < from.buckets; b = taken++)
                    from.take(b, [&](span<Word*> batch) { follow(batch, old, step, layer, t); });
            });
        }
        for (size_t b = 0; b < layer.buckets; ++b)  // no edge is left, so all keys are equal
            layer.take(b, [&](auto one) { add_multiple(total, {one[0] + 1, layer.width - 1}); });
    }
    Sweep(Rule rule, Section hints, Natural& total) : Rule(std::move(rule)) {
        sequence = joined(hints["sequence"]);
        require(is_permutation(sequence, permutation({})), "a sequence is no permutation");
        for (size_t i = 0; i < n; ++i) position[sequence[i]] = i;  // lasting edges will come first
        std::ranges::stable_sort(edges, std::greater{}, [&](auto& e) { return position[e.first]; });
        for (size_t e = 0; const auto& [d, killers] : edges) {
            for (size_t i = 0; i < position[d]; ++i)
                if (killers[sequence[i]]) killed_by[sequence[i]].push_back(e);
            kill[d] |= killers, edges_of[d].push_back(e++);
        }
        for (Set decided; size_t x : sequence)
            require((kill[x] & ~decided.set(x)).none(), "an element comes before its killer");
        vector<List>& maps = hints["automorphism"];
        images = check_maps(*this, maps);
        for (const List& line : hints["symmetry"])
            for (size_t i = 1; i < line.size(); ++i) {
                require(line[0] <= n && line[i] < maps.size(), "a symmetry is out of range");
                for (size_t x : span(sequence).first(line[0]))
                    require(position[maps[line[i]][x]] < line[0], "a map moves the decided set");
                symmetries[line[0]].push_back(line[i]);
            }
        Layer first{1, 2, 1, 0};
        first.add(0, vector<Word>{1ull << 63, 1});  // at first one bit stands for all edges
        finish(first, {vector(edges.size(), kUntouched), List(edges.size())}, 0, total);
    }
};
// ---- [The search] Each thread makes all of it, in its own order, and they share the results.
template <size_t kBits>
struct Search {
    using Bits = std::bitset<kBits>;
    using Numbers = std::u32string;  // a list that can be hashed; edges come from the top down
    List lower;
    vector<Bits> killers;
    unordered_map<Numbers, Natural> known;
    size_t known_bytes = 0, decisions = 0;
    std::mutex mutex;
    // Counts the choices among the open elements; other lower ends are left out. All lower ends and
    // the `forced` are taken as chosen until an edge of theirs proves alive, and x stays chosen.
    Natural product(const Numbers& edges, Bits open, Bits forced, size_t x, size_t t) {
        Numbers alive;
        for (size_t e : edges) forced.set(lower[e]);
        for (size_t e : edges)
            if (lower[e] != x && (killers[e] & forced).none()) alive += e, forced[lower[e]] = 0;
        if ((forced & ~open).any()) return {0};  // one that is left out has lost all its edges
        Bits common, is_safe, is_joined;  // common: the killers of all alive edges of d so far
        for (size_t i = alive.size(), last = kNone; i--;) {  // what would kill all edges stays out
            const size_t d = lower[alive[i]];
            common = exchange(last, d) == d ? common & killers[alive[i]] : killers[alive[i]];
            if (!open[d] && (i == 0 || lower[alive[i - 1]] != d)) open &= ~common;
        }
        for (open &= ~forced; size_t e : alive)
            if ((killers[e] & open).none()) is_safe.set(lower[e]);
        std::erase_if(alive, [&](size_t e) { return is_safe[lower[e]]; });
        vector<Bits> parts;  // [Components] Each edge unites the parts that it meets.
        for (size_t e : alive) {
            Bits own = (killers[e] & open).set(lower[e]);
            std::erase_if(parts, [&](Bits& p) { return (p & own).any() && (own |= p, true); });
            parts.push_back(own), is_joined |= own;
        }
        const size_t doublings = (open & ~is_joined).count();  // these may have either fate
        Natural zero(open.count() / 64 + 1), all = zero;
        all[doublings / 64] = Word{1} << doublings % 64;
        for (const Bits& part : parts) {
            const Natural own = sum(alive, part, open & part, t), old = exchange(all, zero);
            for (size_t i = 0; i < own.size(); ++i) add_multiple(span(all).subspan(i), old, own[i]);
        }
        return all;
    }
    Natural sum(Numbers edges, const Bits& part, Bits open, size_t t, Numbers members = {}) {
        std::erase_if(edges, [&](size_t e) { return !part[lower[e]]; });
        for (size_t y = 0; y < n; ++y)
            if (open[y]) members += y;
        const Numbers key = edges + char32_t(kLargest) + members;
        if (std::lock_guard lock(mutex); known.contains(key)) return known[key];
        List score(n);  // decides only which element comes next
        for (size_t i = 0; i < edges.size();) {
            auto [d, kill] = std::pair(lower[edges[i]], Bits());
            while (i < edges.size() && lower[edges[i]] == d) kill |= killers[edges[i++]];
            for (size_t y : members) score[y] += 3 * kill[y], score[d] += kill[y];
        }
        const size_t x = std::ranges::max(members, {}, [&](size_t y) { return score[y]; });
        Natural found(members.size() / 64 + 1);
        for (const bool first = std::hash<Numbers>{}(key) >> t % 64 & 1; bool in : {first, !first})
            open[x] = in, add_multiple(found, product(edges, open, Bits(in) << x, in ? x : n, t));
        std::lock_guard lock(mutex);
        report(", decisions: ", ++decisions);
        if ((known_bytes += 5 * key.size() + 160) > memory) known.clear(), known_bytes = 0;
        return known[key] = found;
    }
    Search(const Rule& rule, Natural& total, Numbers all = {}) {
        require(n <= kBits, "a case needs a sequence if there are more than 1024 elements");
        auto bits = [](const Set& set) { return Bits(set.to_string().substr(kMostElements - n)); };
        for (const auto& [d, set] : rule.edges)
            all += all.size(), lower.push_back(d), killers.push_back(bits(set));
        in_parallel(threads, [&](size_t thread) {
            const Natural found = product(all, bits(~rule.avoided), bits(~Set()), n, thread);
            if (thread == 0) add_multiple(total, found);
        });
    }
};
// ---- [Cases] Takes a case and its subcases from the rest, and counts those that are in the share.
Natural count_case(const Rule& rule, Set in, Set out, span<Section>& rest, size_t depth) {
    Section hints = exchange(rest, rest.subspan(1)).front();
    Natural total(n / 64 + 1);  // there are at most 2^n systems
    const bool is_due = !hints.contains("block") && this_case++ % shares + 1 == share;
    if (is_due && hints.size() == 1 && n <= 320) Search<320>(constrained(rule, in, out), total);
    if (is_due && hints.size() == 1 && n > 320) Search<1024>(constrained(rule, in, out), total);
    if (is_due && hints.size() > 1) Sweep(constrained(rule, in, out), hints, total);
    if (!hints.contains("block")) return total;
    List block = joined(hints["block"]), bit(n);  // a subset of the block is the sum of its bits
    require(!hints.contains("sequence") && !hints.contains("symmetry"), "a split case has a sweep");
    require(!block.empty() && block.size() <= 20 && depth < 200, "a block is empty, large or deep");
    for (size_t i = 0; size_t x : block) require(!exchange(bit[x], 1 << i++), "a block repeats");
    List leader(1 << block.size(), kNone);  // of each subset that is covered
    check_maps(constrained(rule, in, out), hints["automorphism"]);
    for (List& table : hints["automorphism"]) {  // each map comes to act on the subsets
        for (const List g = exchange(table, {0}); size_t x : block)
            for (size_t s = 0; s < bit[x]; ++s) table.push_back(table[s] | bit[g[x]]);
        require(table.back() == leader.size() - 1, "a map moves the block");
    }
    for (size_t covered = 0, subset = 0; covered < leader.size(); subset = 0) {
        for (require(!rest.empty(), "a case is missing"); size_t x : rest[0]["case"][0])
            require(bit[x] & ~subset, "a case is no subset of its block"), subset |= bit[x];
        const size_t length = new_orbit(subset, hints["automorphism"], leader);
        require(length > 0, "two cases are in one orbit"), covered += length;
        const Set chosen = image(~Set(), rest[0]["case"][0]), left = image(~Set(), block) ^ chosen;
        add_multiple(total, count_case(rule, in | chosen, out | left, rest, depth + 1), length);
    }
    return total;
}
int main(int count, char** arguments) try {
    unordered_map<string, string> options{{"--memory", "4096"}, {"--share", "1/1"}};
    options["--threads"] = std::to_string(std::max(1u, std::thread::hardware_concurrency()));
    for (int i = 2; i + 1 < count; i += 2) options[arguments[i]] = arguments[i + 1];
    const size_t slash = options["--share"].find('/');
    require(count % 2 == 0 && options.size() == 3 && slash != kNone,
            "usage: recount CERTIFICATE [--threads N] [--memory MiB] [--share i/n]");
    threads = number_in(options["--threads"], 1, 4096);
    memory = number_in(options["--memory"], 1, kLargest) << 20;
    shares = number_in(options["--share"].substr(slash + 1), 1, kLargest);
    vector<Section> sections = read(std::ifstream(arguments[1]), options["claim"]);
    span cases = span(sections).subspan(1), unchecked = cases;
    count_case(rule_of(sections[0]), {}, {}, unchecked, 0);  // only checks, as the share is still 0
    require(unchecked.empty(), "there is a case too many");
    this_case = 0, share = number_in(options["--share"].substr(0, slash), 1, shares + 1);
    const string total = decimal(count_case(rule_of(sections[0]), {}, {}, cases, 0));
    std::cout << total << '\n';
    return shares > 1 ? kOneShare : total == options["claim"] ? kConfirmed : kClaimIsWrong;
} catch (const std::exception& error) {
    std::cerr << "recount: " << error.what() << '\n';
    return kRefused;
}
