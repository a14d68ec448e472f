// Counts the closure systems of the order in a certificate, and compares with the claim there.
// docs/recount.rst has the format. Names in [brackets] are theorems of docs/mathematics.rst.
#include <algorithm>
#include <bitset>
#include <ctime>
#include <fstream>
#include <future>
#include <iostream>
#include <span>
#include <sstream>
#include <thread>
#include <unordered_map>
#include <utility>
#include <vector>
using namespace std;
constexpr size_t kMostElements = 10'000, kLargest = 999'999'999, kNone = string::npos;
using Word = unsigned long long;
using Words = vector<Word>;  // as a number: in base 2^64, with the lowest digit first
using List = vector<size_t>;
using Set = bitset<kMostElements>;
size_t n = kMostElements + 1, threads, memory, share, shares, this_case, this_section = 1;
List elements;  // 0, ..., n - 1. The first value of n only bounds the numbers in the header.

void require(bool holds, const auto& complaint) {
    if (!holds) throw runtime_error(complaint);
}

void report(const string& stage, size_t number) {
    static time_t last = time(nullptr);
    if (time(nullptr) < last + 3) return;
    last = time(nullptr);
    cerr << "case " << this_case << stage << number << '\n';
}

void add(span<Word> sum, span<const Word> term, Word factor = 1) {  // sum += term * factor
    unsigned __int128 carry = 0, wide_factor = factor;
    for (size_t i = 0; i < sum.size(); ++i) {
        carry += sum[i] + (i < term.size() ? term[i] * wide_factor : 0);
        sum[i] = Word(carry);
        carry >>= 64;
    }
    for (size_t i = sum.size(); i < term.size(); ++i) carry |= term[i];
    require(carry == 0, "internal error: a number has outgrown its room");
}

string decimal(Words number) {
    unsigned __int128 rest = 0;
    for (size_t i = number.size(); i > 0; --i) {  // long division by 10
        rest = ((rest % 10) << 64) + number[i - 1];
        number[i - 1] = Word(rest / 10);
    }
    return (number == Words(number.size(), 0) ? "" : decimal(number)) + char('0' + rest % 10);
}

// ---- The certificate, and maps.
bool is_number(const string& s) { return s != "" && s.find_first_not_of("0123456789") == kNone; }
size_t number_in(const string& text, size_t least, size_t limit) {
    const size_t number = is_number(text) && text.size() < 10 ? stoul(text) : kNone;
    require(least <= number && number < limit, "'" + text + "' is no number, or is out of range");
    return number;
}

using Section = unordered_map<string, vector<List>>;  // the numbers on each line, by its keyword
vector<Section> sections(1);                          // the question, and then each case
string read_certificate(ifstream file) {              // Returns the claim.
    require(file.is_open(), "cannot open the certificate");
    string key, word, line, claim, next = " closure-certificate ";  // the keywords that may follow
    while (getline(file, line)) {
        if (line.ends_with('\r')) line.pop_back();  // Other odd bytes can look like line breaks.
        for (char c : line) require(c == '\t' || (' ' <= c && c <= '~'), "not printable ASCII");
        istringstream words(line.substr(0, line.find('#')));
        if (!(words >> key)) continue;
        require(next.find(' ' + key + ' ') != kNone, "'" + key + "' is not supported here");
        if (key == "closure-certificate") next = " elements ";
        if (key == "elements") next = " covers interior containing avoiding invariant_under claim ";
        if (key == "claim") words >> claim;
        if (key == "claim") next = " case ";
        if (key == "case") next = " case block sequence automorphism symmetry ";
        if (key == "case") sections.emplace_back();
        List& numbers = sections.back()[key].emplace_back();
        while (words >> word) numbers.push_back(number_in(word, 0, key == "symmetry" ? kNone : n));
        require(key != "closure-certificate" || numbers == List{1}, "the version must be 1");
        require(key != "elements" || numbers.size() == 1, "'elements' takes one number");
        require(numbers.empty() || (key != "claim" && key != "interior"), "extra number: " + line);
        if (key == "elements") n = numbers[0];
    }
    for (size_t x = 0; x < n; ++x) elements.push_back(x);
    require(is_number(claim) && (claim == "0" || claim[0] != '0'), "no claim in plain decimal");
    require(sections.size() > 1 && sections[1]["case"][0].empty(), "no bare 'case' comes first");
    return claim;
}

List joined(const vector<List>& lines) {
    List all;
    for (const List& line : lines) all.insert(all.end(), line.begin(), line.end());
    return all;
}

Set set_of(const List& list) {
    Set found;
    for (size_t x : list) found.set(x);
    return found;
}

Set image(const Set& set, const List& map) {
    Set found;
    for (size_t x = 0; x < n; ++x)
        if (set[x]) found.set(map[x]);
    return found;
}

List permutation(const List& pairs) {  // from pairs of an element and its image
    List map = elements, listed;
    for (size_t i = 0; i < pairs.size(); i += 2) listed.push_back(pairs[i]);
    require(set_of(listed).count() == listed.size(), "a map lists an element twice");
    for (size_t i = 1; i < pairs.size(); i += 2) map[pairs[i - 1]] = pairs[i];
    require(pairs.size() % 2 == 0 && set_of(map).count() == n, "a map is not one to one");
    return map;
}

size_t lead_orbit(size_t x, const vector<List>& maps, List& leader) {  // returns its length
    List orbit = {x};  // None of it has a leader yet, and x becomes the leader of all of it.
    leader[x] = x;
    for (size_t i = 0; i < orbit.size(); ++i)
        for (const List& g : maps) {
            if (leader[g[orbit[i]]] == kNone) orbit.push_back(g[orbit[i]]);
            leader[g[orbit[i]]] = x;
        }
    return orbit.size();
}

// ---- [The sweep in terms of killers alone] What is counted is a rule: the sets without avoided
// elements in which each element that is left out has an alive edge, one with no chosen killer.
struct Rule {
    vector<pair<size_t, Set>> edges;  // the lower end and the killers of each, from the top down
    Set avoided;
};
// [Constraints] An element without edges is sure to be chosen, so what it kills is dead.
Rule constrained(const Rule& old, const Set& required, const Set& avoided) {
    Rule rule = {{}, old.avoided | avoided};
    Set has_edge;  // is final for the killers of an edge, since they lie above it
    for (const auto& [d, killers] : old.edges) {
        if (required[d] || (killers & ~has_edge).any()) continue;
        has_edge.set(d);
        rule.edges.push_back({d, killers & ~rule.avoided});
    }
    return rule;
}

Rule rule_of(Section question) {
    const bool is_dual = question.contains("interior");
    vector<List> covers(n), group;
    for (const List& pairs : question["invariant_under"]) group.push_back(permutation(pairs));
    for (const List& line : question["covers"])
        for (size_t i = 1; i < line.size(); ++i) {
            require(line[0] < line[i], "a cover must have a higher number");  // so no cycles
            covers[line[is_dual ? i : 0]].push_back(line[is_dual ? 0 : i]);
        }
    List downwards = elements, leader(n, kNone);
    if (!is_dual) ranges::reverse(downwards);
    vector<Set> up(n);  // the elements strictly above each
    for (size_t d : downwards)
        for (size_t u : covers[d]) up[d] |= up[u] | set_of({u});
    Rule rule;
    for (size_t d : downwards) {
        for (const List& g : group)
            for (size_t u : covers[d]) require(up[g[d]][g[u]], "a map is no automorphism");
        if (leader[d] != kNone) continue;  // [Under a group] The leader stands for its orbit.
        lead_orbit(d, group, leader);
        for (size_t u : covers[d])
            rule.edges.push_back({d, image(up[d] & ~up[u] & ~set_of({u}), leader)});
    }
    const Set required = image(set_of(joined(question["containing"])), leader);
    return constrained(rule, required, image(set_of(joined(question["avoiding"])), leader));
}

List automorphism(const Rule& rule, const List& pairs) {  // checks that a hinted map keeps the rule
    const List g = permutation(pairs);
    require(image(rule.avoided, g) == rule.avoided, "a map breaks a fate");
    vector<vector<Set>> killers(n);  // of each edge, by its lower end
    for (const auto& [d, set] : rule.edges) killers[d].push_back(set);
    for (const auto& [d, set] : rule.edges)
        require(ranges::count(killers[g[d]], image(set, g)), "a map is no automorphism");
    return g;
}

// ---- [The sweep] A state is a list of words: a key with bits for the alive edges, then a weight.
using Row = Word;  // a set among 64 states. In rows and keys, bits are numbered from the highest.
struct Layer {     // the states once k elements are decided
    size_t k, buckets, key_words = 0, width = 0;
    List bit = {}, folded = List(n, kNone), safe = folded;  // the bits, by edge and by element
    vector<List> maps = {};                  // for each symmetry, the bit from which each bit comes
    vector<Words> parts{threads * buckets};  // Each thread fills a part of its own of each bucket.
    Row alive(const vector<Row>& rows, const List& edges, size_t ignored_bit = kNone) const {
        Row found = 0;
        for (size_t e : edges) found |= bit[e] == ignored_bit ? 0 : rows[bit[e]];
        return found;
    }

    void put(size_t thread, const Words& state) {  // so that equal keys meet in one bucket
        Word hash = 0;
        for (size_t w = 0; w < key_words; ++w) hash = (hash * 48'271 + state[w]) % 4'294'967'291;
        Words& part = parts[thread * buckets + hash % buckets];
        part.insert(part.end(), state.begin(), state.end());
    }

    Words take(size_t b) {  // empties a bucket, sorts its states, and merges those with equal keys
        vector<Word*> all;
        for (size_t p = b; p < parts.size(); p += buckets)
            for (size_t i = 0; i < parts[p].size(); i += width) all.push_back(&parts[p][i]);
        const auto key = [&](Word* state) { return span(state, key_words); };
        ranges::sort(all, ranges::lexicographical_compare, key);
        Words merged;
        for (size_t i = 0; i < all.size(); ++i)
            if (i > 0 && ranges::equal(key(all[i]), key(all[i - 1])))
                add(span(merged).last(width - key_words), {all[i] + key_words, all[i] + width});
            else
                merged.insert(merged.end(), all[i], all[i] + width);
        for (size_t p = b; p < parts.size(); p += buckets) parts[p] = Words();
        return merged;
    }
};

void transpose(Words& words) {  // each square of 64: swaps two quarters, two of each quarter, ...
    for (size_t half = 32; half > 0; half /= 2) {
        const Word right = ~Word{0} / ((Word{1} << half) + 1);  // runs of `half` zeros and ones
        for (size_t top = 0; top < words.size(); top += 2 * half)
            for (size_t r = top; r < top + half; ++r) {
                const Word difference = (words[r] ^ (words[r + half] >> half)) & right;
                words[r] ^= difference;
                words[r + half] ^= difference << half;
            }
    }
}

void climb(vector<Row>& rows, const List& from) {  // [Symmetry] takes each image that is greater
    Row up = 0, same = ~Row{0};  // the states whose image is greater, or is the same so far
    for (size_t b = 0; b < from.size() && same != 0; ++b) {
        up |= same & rows[from[b]] & ~rows[b];
        same &= ~(rows[from[b]] ^ rows[b]);
    }
    const vector<Row> old = rows;
    for (size_t b = 0; b < from.size(); ++b) rows[b] = (old[from[b]] & up) | (old[b] & ~up);
}

struct Sweep {
    const Rule rule;
    const List sequence;
    vector<List> edges_of{n}, killed_by{n};  // the numbers of these edges, by element
    vector<Set> killers_of = vector<Set>(n), decided = {Set()};  // by element; by step
    vector<vector<List>> symmetries{n + 1};                      // the maps for each step
    Sweep(const Rule& of_case, Section hints) : rule(of_case), sequence(joined(hints["sequence"])) {
        require(ranges::is_permutation(sequence, elements), "a sequence is no permutation");
        for (size_t e = 0; e < rule.edges.size(); ++e) {
            const auto& [d, killers] = rule.edges[e];
            edges_of[d].push_back(e);
            killers_of[d] |= killers;
            for (size_t x : elements)
                if (killers[x]) killed_by[x].push_back(e);
        }
        for (size_t x : sequence) decided.push_back(decided.back() | set_of({x}));
        for (size_t k = 0; k < n; ++k)
            require((killers_of[sequence[k]] & ~decided[k]).none(), "a killer comes too late");
        vector<List> maps;
        for (const List& pairs : hints["automorphism"]) maps.push_back(automorphism(rule, pairs));
        for (const List& line : hints["symmetry"])
            for (size_t i = 1; i < line.size(); ++i) {
                const size_t k = line[0], m = line[i];
                require(k <= n && m < maps.size(), "a symmetry is out of range");
                require(image(decided[k], maps[m]) == decided[k], "a map moves the decided set");
                symmetries[k].push_back(maps[m]);
            }
    }

    // Edges with one name have one bit. [Shared bits] The name is the set of decided killers, but
    // [Folding] that of a safe or folded edge is its lower end with its undecided killers.
    Layer new_layer(size_t k, size_t buckets) const {
        Layer layer = {k, buckets, 0, 0, List(rule.edges.size())};
        unordered_map<Set, size_t> bits;
        if (k < n) bits[Set()] = 0;     // for the edges with no decided killer
        for (size_t i = n; i > k; --i)  // The bits that last longest come first.
            for (size_t e : edges_of[sequence[i - 1]]) {
                const auto& [d, killers] = rule.edges[e];
                if ((killers & decided[k]).none()) continue;  // It keeps the bit 0.
                const Set open = killers & ~decided[k];
                const bool is_safe = open.none(), is_folded = open == (killers_of[d] & ~decided[k]);
                const Set name = is_safe || is_folded ? open | set_of({d}) : killers & decided[k];
                layer.bit[e] = bits.insert({name, bits.size()}).first->second;  // if new, the next
                if (is_safe && !rule.avoided[d]) layer.safe[d] = layer.bit[e];
                if (is_folded) layer.folded[d] = layer.bit[e];
            }
        layer.maps.resize(symmetries[k].size(), List(bits.size()));
        for (size_t m = 0; m < layer.maps.size(); ++m)
            for (auto& [name, b] : bits) layer.maps[m][bits.at(image(name, symmetries[k][m]))] = b;
        layer.key_words = (bits.size() + 63) / 64;  // Only decided and safe elements can double.
        layer.width = layer.key_words + (k + n - ranges::count(layer.safe, kNone)) / 64 + 1;
        if (k == 0) layer.put(0, bits.empty() ? Words{1} : Words{Word{1} << 63, 1});  // all alive
        return layer;
    }

    // Decides the next element in up to 64 states, and puts the results into the layer `to`.
    void follow(const Word* batch, size_t size, const Layer& from, Layer& to, size_t thread) const {
        const size_t x = sequence[from.k], width = from.width, words = to.key_words;
        Words old(64 * from.key_words), state(to.width);
        for (size_t i = 0; i < size; ++i)
            for (size_t w = 0; w < from.key_words; ++w) old[64 * w + i] = batch[i * width + w];
        transpose(old);  // Now row b holds the states that have bit b.
        for (bool is_chosen : {false, true}) {
            Row states = is_chosen ? (rule.avoided[x] ? 0 : ~Row{0}) : from.alive(old, edges_of[x]);
            vector<Row> rows(64 * words), settled;
            for (size_t i = n; i > to.k; --i) {  // so what y kills is up to date
                const size_t y = sequence[i - 1], folded = to.folded[y], safe = to.safe[y];
                for (size_t e : edges_of[y])
                    if (!is_chosen || !rule.edges[e].second[x]) rows[to.bit[e]] |= old[from.bit[e]];
                if (rule.avoided[y]) states &= to.alive(rows, edges_of[y]);  // [Constraints]
                if (folded != kNone) rows[folded] &= ~to.alive(rows, edges_of[y], folded);
                if (safe == kNone) continue;  // [Settling], where y has no other alive edge
                const Row stays = to.alive(rows, edges_of[y], safe) | to.alive(rows, killed_by[y]);
                if ((rows[safe] & ~stays) != 0) settled.push_back(rows[safe] & ~stays);
                rows[safe] &= stays;
            }
            for (const List& map : to.maps) climb(rows, map);
            transpose(rows);
            for (size_t i = 0; i < size; ++i) {
                if ((states >> (63 - i)) % 2 == 0) continue;
                for (size_t w = 0; w < to.width; ++w) state[w] = w < words ? rows[64 * w + i] : 0;
                size_t twos = ranges::count_if(settled, [&](Row r) { return (r >> (63 - i)) % 2; });
                const auto weight = span(batch + i * width, width).subspan(from.key_words);
                add(span(state).subspan(words + twos / 64), weight, Word{1} << twos % 64);
                to.put(thread, state);
            }
        }
    }

    // Adds each state's weight times its completions to the total. So many bytes wait meanwhile.
    void finish(Layer layer, size_t waiting, Words& total) const {
        while (layer.k < n) {
            size_t bytes = 0, width = layer.width;
            for (const Words& part : layer.parts) bytes += 8 * part.size();
            report(", step " + to_string(layer.k) + ", states: ", bytes / 8 / width);
            const size_t room = max({(memory - min(memory, waiting)) / 2, memory / 8, width << 16});
            const size_t pieces = bytes / room + 1;  // [Pieces] Only the lowest keys go on now.
            Layer next = new_layer(layer.k + 1, min<size_t>(bytes / pieces / 8192 + 1, 4096));
            const auto work = [&](size_t thread) {
                for (size_t b = thread; b < layer.buckets; b += threads) {
                    const Words all = layer.take(b);
                    const size_t size = (all.size() / width + pieces - 1) / pieces;
                    for (size_t i = 0; i < size; i += 64)
                        follow(&all[i * width], min<size_t>(size - i, 64), layer, next, thread);
                    layer.parts[b].assign(all.begin() + size * width, all.end());
                }
            };
            vector<future<void>> jobs(min(threads, layer.buckets));
            for (size_t t = 0; t < jobs.size(); ++t) jobs[t] = async(launch::async, work, t);
            for (auto& job : jobs) job.get();
            if (pieces == 1) layer = std::move(next);
            if (pieces > 1) finish(std::move(next), waiting + bytes - bytes / pieces, total);
        }
        for (size_t b = 0; b < layer.buckets; ++b) add(total, layer.take(b));  // Keys are empty.
    }
};

// ---- [The search] A subproblem is a list of alive edges and a set of open elements.
struct Search {  // A lower end that is not open has been left out, and must keep an edge.
    using Bits = bitset<1024>;
    List lower;
    vector<Bits> killers;
    unordered_map<u32string, Words> known;  // A u32string is a list of numbers that can be hashed.
    size_t known_bytes = 0;
    Words count(const Rule& rule) {
        require(n <= 1024, "a case needs a sequence if there are more than 1024 elements");
        auto bits = [](const Set& set) { return Bits(set.to_string().substr(kMostElements - n)); };
        u32string all;
        for (size_t e = 0; e < rule.edges.size(); ++e) all.push_back(e);
        for (const auto& edge : rule.edges) lower.push_back(edge.first);
        for (const auto& edge : rule.edges) killers.push_back(bits(edge.second));
        return product(all, bits(~rule.avoided), bits(~Set()));
    }

    // Chooses those elements of `chosen` that have no edge, and all that this forces.
    Words product(u32string edges, Bits open, Bits chosen) {
        for (size_t e : edges) chosen.set(lower[e]);  // until one of its edges proves alive
        for (size_t e : edges)  // Killers lie above, so their fate is known by now.
            if ((killers[e] & chosen).none()) chosen.reset(lower[e]);
        if ((chosen & ~open).any()) return {0};
        open &= ~chosen;
        erase_if(edges, [&](size_t e) { return (killers[e] & chosen).any(); });
        Bits common = ~Bits(), safe, in_a_part;
        for (size_t i = edges.size(); i > 0; --i) {  // What would kill all its edges stays out.
            const size_t d = lower[edges[i - 1]];
            common &= killers[edges[i - 1]];
            if (i > 1 && lower[edges[i - 2]] == d) continue;
            if (!open[d]) open &= ~common;
            common.set();
        }
        for (size_t e : edges) safe[lower[e]] = safe[lower[e]] || (killers[e] & open).none();
        erase_if(edges, [&](size_t e) { return safe[lower[e]]; });
        vector<Bits> parts;  // [Components] Each edge unites the parts that it meets.
        for (size_t e : edges) {
            Bits own = (killers[e] & open).set(lower[e]);
            for (const Bits& part : parts) own = (part & own).any() ? own | part : own;
            erase_if(parts, [&](const Bits& part) { return (part & own).any(); });
            parts.push_back(own);
            in_a_part |= own;
        }
        const size_t doublings = (open & ~in_a_part).count();  // These may have either fate.
        Words all(open.count() / 64 + 1);
        all[doublings / 64] = Word{1} << doublings % 64;
        for (const Bits& part : parts) {
            const Words a = exchange(all, Words(all.size())), b = sum(edges, part, open & part);
            for (size_t i = 0; i < b.size(); ++i) add(span(all).subspan(i), a, b[i]);
        }
        return all;
    }

    Words sum(u32string edges, Bits part, Bits open) {  // over the two fates of one element
        erase_if(edges, [&](size_t e) { return !part[lower[e]]; });
        u32string members(elements.begin(), elements.end());
        erase_if(members, [&](size_t y) { return !open[y]; });
        const u32string key = edges + char32_t(kLargest) + members;
        if (known.contains(key)) return known[key];
        List score(n);  // decides only which element comes next
        for (size_t e : edges)
            for (size_t y : members) score[y] += 3 * killers[e][y];
        for (size_t e : edges) score[lower[e]] += (killers[e] & open).count();
        const size_t x = ranges::max(members, {}, [&](size_t y) { return score[y]; });
        Words found(members.size() / 64 + 1);
        add(found, product(edges, open & ~(Bits(1) << x), Bits()));
        erase_if(edges, [&](size_t e) { return lower[e] == x; });
        add(found, product(edges, open, Bits(1) << x));
        report(", counts remembered: ", known.size());
        if (known_bytes > memory) known.clear();
        known_bytes = (known.empty() ? 0 : known_bytes) + 5 * key.size() + 160;
        known[key] = found;
        return found;
    }
};

// ---- [Cases] Counts the case in this section, or its subcases, as far as they are in the share.
Words count_case(const Rule& question, const Set& in, const Set& out, size_t depth) {
    Section& hints = sections[this_section];
    Words total(n / 64 + 1);
    if (!hints.contains("block")) {
        ++this_case;
        if (this_case % shares != share % shares) return total;
        if (hints.size() == 1) return Search().count(constrained(question, in, out));
        const Sweep sweep(constrained(question, in, out), hints);
        sweep.finish(sweep.new_layer(0, 1), 0, total);
        return total;
    }
    const List block = joined(hints["block"]);
    require(!hints.contains("sequence") && !hints.contains("symmetry"), "a split case has a sweep");
    require(!block.empty() && block.size() <= 20 && depth < 200, "a block is empty, large or deep");
    require(set_of(block).count() == block.size(), "a block repeats");
    List bit(n), leader(1 << block.size(), kNone);  // A subset of the block is the sum of its bits.
    for (size_t i = 0; i < block.size(); ++i) bit[block[i]] = 1 << i;
    vector<List> maps;  // on the subsets
    for (const List& pairs : hints["automorphism"]) {
        const List g = automorphism(constrained(question, in, out), pairs);
        require(image(set_of(block), g) == set_of(block), "a map moves the block");
        maps.push_back({0});
        for (size_t x : block)
            for (size_t s = 0; s < bit[x]; ++s) maps.back().push_back(maps.back()[s] | bit[g[x]]);
    }
    for (size_t covered = 0, length = 0; covered < leader.size(); covered += length) {
        ++this_section;
        require(this_section < sections.size(), "a case is missing");
        const List members = sections[this_section]["case"][0];
        const Set chosen = set_of(members), left = set_of(block) & ~chosen;
        require(members.size() + left.count() == block.size(), "a case is no subset of its block");
        size_t subset = 0;
        for (size_t x : members) subset |= bit[x];
        require(leader[subset] == kNone, "two cases are in one orbit");
        length = lead_orbit(subset, maps, leader);
        add(total, count_case(question, in | chosen, out | left, depth + 1), length);
    }
    return total;
}

int main(int count, char** arguments) try {
    unordered_map<string, string> options = {{"--memory", "4096"}, {"--share", "1/1"}};
    options["--threads"] = to_string(max(1u, thread::hardware_concurrency()));
    for (int i = 2; i + 1 < count; i += 2) options[arguments[i]] = arguments[i + 1];
    const size_t slash = options["--share"].find('/');
    require(count % 2 == 0 && options.size() == 3 && slash != kNone,
            "usage: recount CERTIFICATE [--threads N] [--memory MiB] [--share i/n]");
    threads = number_in(options["--threads"], 1, 4096);
    memory = number_in(options["--memory"], 1, kLargest) << 20;  // in bytes
    shares = number_in(options["--share"].substr(slash + 1), 1, kLargest);
    share = number_in(options["--share"].substr(0, slash), 1, shares + 1);
    const string claim = read_certificate(ifstream(arguments[1]));
    const string total = decimal(count_case(rule_of(sections[0]), Set(), Set(), 0));
    require(this_section + 1 == sections.size(), "there is a case too many");
    cout << total << '\n';
    if (shares == 1 && total != claim) cerr << "the count differs from the claim " << claim << '\n';
    return shares > 1 ? 3 : total == claim ? 0 : 1;  // only one share; confirmed; a wrong claim
} catch (const exception& error) {
    cerr << "recount: " << error.what() << '\n';
    return 2;  // refused
}
