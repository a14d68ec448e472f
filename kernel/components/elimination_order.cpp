#include "components/elimination_order.hpp"

#include <limits>

#include "support/instructions.hpp"

namespace closures {
namespace {

// A key is a number of neighbours and an element, so that the least key names the next element.
constexpr int kKeyShift = 16, kNoKey = std::numeric_limits<int>::max();
static_assert(EliminationOrder::kMostElements <= 1 << kKeyShift);
constexpr size_t kKeysAtOnce = 8;

double power_of_two(Word exponent) { return std::bit_cast<double>((1023 + exponent) << 52); }

int least_key(const Indices& keys) {
    using Keys = int __attribute__((vector_size(kKeysAtOnce * sizeof(int))));
    Keys least = Keys{} + kNoKey, more;
    for (size_t at = 0; at < keys.size(); at += kKeysAtOnce) {
        std::memcpy(&more, &keys[at], sizeof more);
        least = more < least ? more : least;
    }
    int key = kNoKey;
    for (size_t i = 0; i < kKeysAtOnce; ++i) key = std::min<int>(key, least[i]);
    return key;
}

}  // namespace

void EliminationOrder::plan(Subproblem problem) {
    const size_t n = problem.size(), words = problem.set_words();
    neighbours_.assign(n * words, 0), link_.resize(words), common_.resize(words);
    keys_.assign((n + kKeysAtOnce - 1) / kKeysAtOnce * kKeysAtOnce, kNoKey);
    heat_.assign(n, 0), sequence_.resize(n), entries_ = 0;
    auto plan_with = [&]<size_t kWords>(Constant<kWords>) {
        join_neighbours<kWords>(problem), take_fewest_first<kWords>(problem);
    };
    if (!with_usual_instructions([&](auto) { with_words<2>(words, plan_with); }))
        plan_with(Constant<0>{});
}

template <size_t kWords>
void EliminationOrder::join_neighbours(Subproblem problem) {
    const size_t words = kWords ? kWords : problem.set_words();
    const Bits link{link_.data(), words}, common{common_.data(), words};
    auto neighbours = [&](size_t x) { return Bits{&neighbours_[x * words], words}; };
    problem.for_each([&](size_t x, Member member, const Word* sets) {
        set_bit(neighbours(x), x);
        if (!member.sets) return;
        for (size_t w = 0; w < words; ++w) link[w] = common[w] = sets[w];
        for (size_t s = 1; s < member.sets; ++s)
            unite(link, {sets + s * words, words}), intersect(common, {sets + s * words, words});
        if (has_implications(member, whole_.factors(member))) {
            unite(neighbours(x), common), subtract(link, common);
            for_each_member(common, [&](int y) { set_bit(neighbours(y), x); });
            if (member.sets == 1) return;
        }
        if (member.role == Role::kUndecided) set_bit(link, x);
        for_each_member(link, [&](int y) { unite(neighbours(y), link); });
        entries_ += power_of_two(count_members(link));
    });
    for (Clause clause : problem.clauses()) {
        if (has_at_most(2, clause)) {
            const size_t x = element_of(literal_at(clause, 0)),
                         y = element_of(literal_at(clause, 1));
            set_bit(neighbours(x), y), set_bit(neighbours(y), x);
            continue;
        }
        std::fill_n(link.data(), words, 0);
        for_each_literal(clause, [&](Literal literal) { set_bit(link, element_of(literal)); });
        for_each_literal(clause, [&](Literal one) { unite(neighbours(element_of(one)), link); });
    }
    for_each_wide(problem.wide_demands(), words, [&](WideDemand demand) {
        for (size_t w = 0; w < words; ++w) link[w] = demand.elements(w);
        for_each_member(link, [&](int y) { unite(neighbours(y), link); });
    });
}

template <size_t kWords>
void EliminationOrder::take_fewest_first(Subproblem problem) {
    const size_t words = kWords ? kWords : problem.set_words();
    auto neighbours = [&](size_t x) { return Bits{&neighbours_[x * words], words}; };
    auto set_key = [&](int x) { keys_[x] = (count_members(neighbours(x)) - 1) << kKeyShift | x; };
    size_t undecided = 0;
    for (size_t x = 0; x < problem.size(); ++x)
        if (problem.member(x).role == Role::kUndecided) set_key(x), ++undecided;
    sequence_.resize(undecided);
    for (size_t step = 0; step < undecided; ++step) {
        const int key = least_key(keys_), x = key & ((1 << kKeyShift) - 1);
        const size_t width = key >> kKeyShift;
        const Bits scope = neighbours(x);
        // The last elements are all neighbours, and their sequence is of no account.
        if (step + width + 1 == undecided) {
            const double sizes = power_of_two(width + 1);
            entries_ += sizes;
            return for_each_member(scope, [&](int y) { sequence_[step++] = y, heat_[y] += sizes; });
        }
        const double size = power_of_two(width);
        sequence_[step] = x, keys_[x] = kNoKey, entries_ += size, heat_[x] += size;
        clear_bit(scope, x);
        for_each_member(scope, [&](int y) {
            unite(neighbours(y), scope), clear_bit(neighbours(y), x);
            set_key(y), heat_[y] += size;
        });
    }
}

}  // namespace closures
