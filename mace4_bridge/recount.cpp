// Counts the closure systems of the order in a certificate, and compares with the claim there.
// docs/recount.rst has the format. Names in [brackets] are theorems of docs/mathematics.rst.
//   g++ -std=c++20 -O2 -pthread recount.cpp -o recount && ./recount certificate.txt
#include <algorithm>
#include <atomic>
#include <bit>
#include <cstdint>
#include <ctime>
#include <fstream>
#include <future>
#include <iostream>
#include <map>
#include <set>
#include <span>
#include <sstream>
#include <thread>
#include <utility>
#include <vector>

using std::size_t, std::span, std::string, std::vector;
using Word = std::uint64_t;
using Words = span<const Word>;
using List = vector<size_t>;
using Set = vector<bool>;
enum Status { kConfirmed = 0, kClaimIsWrong = 1, kRefused = 2, kOneShare = 3 };
constexpr size_t kMostElements = 10'000, kLargest = 999'999'999, kNone = -1;
size_t n;  // the elements are 0, ..., n - 1
size_t threads = std::max(1u, std::thread::hardware_concurrency());
string task;  // for the reports of progress

inline void require(bool holds, const auto& complaint) {
    if (!holds) throw std::runtime_error(complaint);
}

void append(auto& all, const auto& more) { all.insert(all.end(), more.begin(), more.end()); }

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
    Set required(n), has_edge(n);
    for (size_t i = 0; i < fates.size(); i += 2)
        (fates[i + 1] ? required : rule.avoided)[fates[i]] = true;
    for (Edge& edge : std::exchange(rule.edges, {})) {
        bool is_dead = required[edge.lower];
        for (size_t y = 0; y < n; ++y) is_dead = is_dead || (edge.killers[y] && !has_edge[y]);
        if (is_dead) continue;
        for (size_t y = 0; y < n; ++y) edge.killers[y] = edge.killers[y] && !rule.avoided[y];
        has_edge[edge.lower] = true;
        rule.edges.push_back(std::move(edge));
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
    vector<Set> up_set(n, Set(n));
    for (size_t d : downwards) {
        up_set[d][d] = true;
        for (size_t u : covers[d])
            for (size_t y = 0; y < n; ++y) up_set[d][y] = up_set[d][y] || up_set[u][y];
    }
    // [Under a group] One member leads each orbit. The others get no edges, and kill nothing.
    Rule rule{Set(n), {}};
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
            Set killers(n);
            for (size_t y = 0; y < n; ++y)
                if (y != d && up_set[d][y] && !up_set[u][y]) killers[leader[y]] = true;
            rule.edges.push_back({d, killers});
        }
    }
    for (size_t x : joined(question["containing"])) fates.insert(fates.end(), {leader[x], 1});
    for (size_t x : joined(question["avoiding"])) fates.insert(fates.end(), {leader[x], 0});
    return constrained(std::move(rule), fates);
}

// Checks that g is an automorphism of the rule, and returns the number of each edge's image.
List edge_images(const Rule& rule, const List& g) {
    for (size_t x = 0; x < n; ++x)
        require(rule.avoided[x] == rule.avoided[g[x]], "a hinted map moves what is avoided");
    std::map<std::pair<size_t, Set>, size_t> number;
    for (size_t e = 0; const Edge& edge : rule.edges) number[{edge.lower, edge.killers}] = e++;
    List images;
    for (const Edge& edge : rule.edges) {
        std::pair image{g[edge.lower], Set(n)};
        for (size_t y = 0; y < n; ++y) image.second[g[y]] = edge.killers[y];
        require(number.contains(image), "a hinted map is no automorphism");
        images.push_back(number[image]);
    }
    return images;
}

// ---- A layer holds states. Each is a key, with bits for the alive edges, and then a weight.
struct Layer {
    size_t key_words, weight_words;
    vector<vector<Word>> buckets;
    size_t width() const { return key_words + weight_words; }
    size_t states() const {
        size_t words = 0;
        for (const auto& bucket : buckets) words += bucket.size();
        return words / width();
    }
    void for_each(const vector<Word>& bucket, const auto& visit) const {
        for (Words rest = bucket; !rest.empty(); rest = rest.subspan(width()))
            visit(rest.first(key_words), rest.subspan(key_words, weight_words));
    }
    void for_all(const auto& visit) const {
        for (const auto& bucket : buckets) for_each(bucket, visit);
    }
};

inline Word hash(Words key, Word mixed = 0) {
    for (Word word : key) mixed = std::rotl((mixed ^ word ^ word >> 32) * 0x9e3779b97f4a7c15, 32);
    return mixed * 0xbf58476d1ce4e5b9;
}

void in_parallel(size_t jobs, const auto& work) {
    std::atomic<size_t> next = 0;
    vector<std::future<void>> workers;
    for (size_t t = 0; t < std::min(threads, jobs); ++t)
        workers.push_back(std::async(t ? std::launch::async : std::launch::deferred, [&, t] {
            for (size_t job = next++; job < jobs; job = next++) work(job, t);
        }));
    for (auto& worker : workers) worker.get();
}

// Calls follow(key, room for two new keys, emit) for each state, where emit(new key, k) passes on
// its weight times 2^k. Equal keys fall into one bucket, and merge there. `old` is used up.
Layer mapped(Layer& old, size_t key_words, size_t weight_words, const auto& follow) {
    const size_t buckets = std::bit_ceil(std::min<size_t>(old.states() / 8192 + 1, 2048));
    const size_t width = key_words + weight_words, mask = buckets - 1;
    Layer next{key_words, weight_words, vector<vector<Word>>(buckets)};
    vector<Layer> unmerged(std::min(threads, old.buckets.size()), next);
    in_parallel(old.buckets.size(), [&](size_t b, size_t t) {
        vector<Word> scratch(2 * key_words), made(2 * old.buckets[b].size() / old.width() * width);
        Word* end = made.data();
        old.for_each(std::exchange(old.buckets[b], {}), [&](Words key, Words weight) {
            follow(key, span(scratch), [&](Words new_key, size_t k) {
                for (Word word : new_key) *end++ = word;
                add_multiple({end + k / 64, weight_words - k / 64}, weight, Word{1} << k % 64);
                end += weight_words;
            });
        });
        for (Word* state = made.data(); state < end; state += width)
            append(unmerged[t].buckets[hash({state, key_words}) >> 53 & mask], span(state, width));
    });
    in_parallel(buckets, [&](size_t b, size_t) {
        vector<Word> all;  // merged in place, with a hash table of the states that are kept
        for (Layer& part : unmerged) append(all, std::exchange(part.buckets[b], {}));
        vector<Word*> table(std::bit_ceil(2 * all.size() / width + 1));
        Word* end = all.data();
        next.for_each(all, [&](Words key, Words weight) {
            size_t slot = hash(key) >> 24 & (table.size() - 1);
            while (table[slot] && !std::ranges::equal(key, Words(table[slot], key_words)))
                slot = (slot + 1) & (table.size() - 1);
            if (table[slot]) return add_multiple({table[slot] + key_words, weight_words}, weight);
            table[slot] = end;
            for (Word word : Words(key.data(), width)) *end++ = word;
        });
        next.buckets[b].assign(all.data(), end);
    });
    return next;
}

Word mask_of(size_t bit) { return Word{1} << (63 - bit % 64); }

// A relation between bits, with a table of the image of each byte.
struct Relation {
    vector<vector<Word>> tables;  // one for each word of the image
    Relation(size_t words, size_t image_words) : tables(image_words, vector<Word>(words * 2048)) {}
    void add(size_t from, size_t to) {
        Word* row = &tables[to / 64][from / 8 * 256];
        const size_t bit = 128 >> from % 8;
        if (row[bit] & mask_of(to)) return;
        for (size_t byte = bit; byte < 256; byte = (byte + 1) | bit) row[byte] |= mask_of(to);
    }
    Word image(Words key, size_t word, Word found = 0) const {
        for (const Word* row = tables[word].data(); Word bits : key)
#pragma GCC unroll 8
            for (int at = 56; at >= 0; at -= 8, row += 256) found |= row[bits >> at & 255];
        return found;
    }
};

// ---- [The sweep] of one case. After `step` steps, so many elements of the sequence are decided.
class Sweep : Rule {
    List sequence, position;
    vector<List> images, symmetries;  // the edges' images by map, and the maps to use by step
    enum Kind { kShared, kSafe, kFolded };
    struct Layout {
        size_t step, words;
        List bit;  // of each edge whose element is undecided
    };

    Kind kind(size_t e, size_t step) const {
        if (step < edges[e].touched_from) return kShared;
        return step >= edges[e].safe_from ? kSafe : step < edges[e].folded_from ? kShared : kFolded;
    }

    // [Folding] An element's safe edges have one bit, and so have its folded ones.
    // [Shared bits] Other edges share a bit for as long as they have the same decided killers.
    Layout after(const Layout& old) const {
        Layout next{old.step + 1, 1, {}};
        std::map<std::pair<Kind, size_t>, size_t> bits;
        for (size_t e = 0; e < edges.size() && position[edges[e].lower] >= next.step; ++e) {
            const Kind own = kind(e, next.step);
            const size_t history = 2 * old.bit[e] + edges[e].killers[sequence[old.step]];
            const size_t name = own == kShared ? history : edges[e].lower;
            next.bit.push_back(bits.try_emplace({own, name}, bits.size()).first->second);
            next.words = (bits.size() + 63) / 64;
        }
        return next;
    }

    Layer decide(Layer& layer, const Layout& old, const Layout& next) const {
        const size_t x = sequence[old.step], words = next.words, remaining = next.bit.size();
        Relation if_left_out(old.words, words), if_chosen(old.words, words);
        Relation makes_needless(words, words), keeps_unsettled(words, words);
        vector<Word> edges_of_x(old.words), may_settle(words);
        List folded_bit(n, kNone);
        Set must_wait = avoided;
        for (size_t bit : span(old.bit).subspan(remaining)) edges_of_x[bit / 64] |= mask_of(bit);
        for (size_t e = 0; e < remaining; ++e) {
            if_left_out.add(old.bit[e], next.bit[e]);
            if (!edges[e].killers[x]) if_chosen.add(old.bit[e], next.bit[e]);
            if (kind(e, next.step) == kFolded) folded_bit[edges[e].lower] = next.bit[e];
            if (kind(e, next.step) == kShared) must_wait[edges[e].lower] = true;
        }
        Natural sum(layer.weight_words + 1);
        layer.for_all([&](Words, Words weight) { add_multiple(sum, weight); });
        while (sum.size() > 1 && !sum.back()) sum.pop_back();
        size_t sum_bits = 64 * sum.size() - std::countl_zero(sum.back());
        for (size_t e = 0; e < remaining; ++e) {
            const size_t y = edges[e].lower, bit = next.bit[e];
            if (kind(e, next.step) != kFolded && folded_bit[y] != kNone)
                makes_needless.add(bit, folded_bit[y]);  // [Folding]
            if (kind(e, next.step) != kSafe || must_wait[y]) continue;
            may_settle[bit / 64] |= mask_of(bit);  // [Settling], unless y kills an alive edge
            ++sum_bits;  // each settling may double the sum of the weights, and so may x
            for (size_t f = 0; f < remaining; ++f)
                if (edges[f].killers[y]) keeps_unsettled.add(next.bit[f], bit);
        }
        return mapped(layer, words, sum_bits / 64 + 1, [&](Words key, auto room, auto emit) {
            auto follow = [&](const Relation& choice, span<Word> state) {
                size_t doublings = 0;
                for (size_t w = 0; w < words; ++w) state[w] = choice.image(key, w);
                for (size_t w = 0; w < words; ++w) state[w] &= ~makes_needless.image(state, w);
                for (size_t w = 0; w < words; ++w) {
                    Word settled = state[w] & may_settle[w];
                    if (may_settle[w]) settled &= ~keeps_unsettled.image(state, w);
                    state[w] &= ~settled;
                    doublings += std::popcount(settled);
                }
                emit(state, doublings);
            };
            Word is_free = 0;
            for (size_t w = 0; w < key.size(); ++w) is_free |= key[w] & edges_of_x[w];
            if (is_free) follow(if_left_out, room.first(words));
            if (!avoided[x]) follow(if_chosen, room.last(words));
        });
    }

    // [Symmetry] Each state goes on to greater images, until no hinted map gives one.
    Layer climb(Layer& layer, const Layout& at) const {
        const size_t words = at.words;
        vector<Relation> maps(symmetries[at.step].size(), Relation(words, words));
        for (size_t m = 0; m < maps.size(); ++m)
            for (size_t e = 0; e < at.bit.size(); ++e)
                maps[m].add(at.bit[e], at.bit[images[symmetries[at.step][m]][e]]);
        return mapped(layer, words, layer.weight_words, [&](Words key, auto room, auto emit) {
            span<Word> best = room.first(words), image = room.last(words);
            std::ranges::copy(key, best.begin());
            for (size_t m = 0, failures = 0; failures++ < maps.size(); m = (m + 1) % maps.size()) {
                size_t w = 0;  // the first word in which the image differs
                while (w < words && (image[w] = maps[m].image(best, w)) == best[w]) ++w;
                if (w == words || image[w] < best[w]) continue;
                while (++w < words) image[w] = maps[m].image(best, w);
                std::swap(best, image), failures = 0;
            }
            emit(best, 0);
        });
    }

    // [Pieces] Takes out the states whose keys are below the median of a sample.
    static Layer lower_half(Layer& layer) {
        std::set<vector<Word>> sample;
        layer.for_all([&](Words key, Words) {
            if (sample.size() < 1000) sample.emplace(key.begin(), key.end());
        });
        const vector<Word> median = *std::next(sample.begin(), sample.size() / 2);
        auto half = [&](Layer all, bool is_low) {
            return mapped(all, all.key_words, all.weight_words, [&](Words key, auto, auto emit) {
                if (std::ranges::lexicographical_compare(key, median) == is_low) emit(key, 0);
            });
        };
        return half(std::exchange(layer, half(layer, false)), true);
    }

    // Adds each state's weight times its completions to the total.
    void finish(Layer layer, Layout at, size_t memory, Natural& total) const {
        static std::time_t began = std::time(nullptr), shown = 0;
        while (at.step < n) {
            const size_t bytes = layer.states() * layer.width() * sizeof(Word);
            if (4 * bytes > memory && layer.states() > 4000) {  // a step needs room to work
                finish(lower_half(layer), at, memory - std::min(memory, bytes / 2), total);
                continue;
            }
            if (auto tick = (std::time(nullptr) - began) / 3; std::exchange(shown, tick) < tick)
                std::cerr << task << ", step " << at.step << ": " << layer.states() << " states\n";
            const Layout old = std::exchange(at, after(at));
            layer = decide(layer, old, at);
            if (!symmetries[at.step].empty()) layer = climb(layer, at);
        }
        layer.for_all([&](Words, Words weight) { add_multiple(total, weight); });
    }

public:
    Sweep(Rule rule, Section hints) : Rule(std::move(rule)), position(n), symmetries(n + 1) {
        sequence = joined(hints["sequence"]);
        require(sequence.size() == n && std::set(sequence.begin(), sequence.end()).size() == n,
                "a sequence must have each element once");
        for (size_t i = 0; i < n; ++i) position[sequence[i]] = i;
        // The edges that last longest come first, and so get the leading bits.
        std::ranges::stable_sort(edges, std::greater{}, [&](auto& e) { return position[e.lower]; });
        vector<Set> kill(n, Set(n));  // those that kill some edge of each element
        for (const Edge& e : edges)
            for (size_t y = 0; y < n; ++y) kill[e.lower][y] = kill[e.lower][y] || e.killers[y];
        for (auto& [d, killers, touched_from, safe_from, folded_from] : edges)
            for (size_t i = 0; i < n; ++i) {
                const bool kills = killers[sequence[i]];
                require(!kills || i < position[d], "an element comes before one of its killers");
                if (kills) touched_from = std::min(touched_from, i + 1);
                if (kill[d][sequence[i]]) (kills ? safe_from : folded_from) = i + 1;
            }
        vector<List>& maps = hints["automorphism"];
        for (List& g : maps) images.push_back(edge_images(*this, g = permutation(g)));
        for (const List& line : hints["symmetry"])
            for (size_t i = 1; i < line.size(); ++i) {
                require(line[0] <= n && line[i] < maps.size(), "a symmetry is out of range");
                for (size_t x : span(sequence).first(line[0]))
                    require(position[maps[line[i]][x]] < line[0], "a map moves the decided set");
                symmetries[line[0]].push_back(line[i]);
            }
    }

    void add_count(Natural& total, size_t memory) const {  // at first one bit stands for all edges
        finish({1, 1, {{mask_of(0), 1}}}, {0, 1, List(edges.size())}, memory, total);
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
