#include "components/demand_masks.hpp"

#include "support/instructions.hpp"

namespace closures {
namespace {

// The bits of a choice's number are the fates of the lanes' elements, of x, and of the scope. Six
// of them give the place in a word.
constexpr int kBitsInAWord = 6, kBitsInAnEntry = kLaneElements + 1;

// For each set of those six, the places where all are chosen, or none.
template <bool kChosen>
constexpr auto kPlacesWhereAll = [] {
    std::array<Word, 64> places{};
    for (size_t set = 0; set < 64; ++set)
        for (size_t place = 0; place < 64; ++place)
            places[set] |= Word{(place & set) == (kChosen ? set : 0)} << place;
    return places;
}();

}  // namespace

void DemandMasks::read(Subproblem problem, const Indices& sequence, const Indices& in_lanes) {
    in_lanes_ = in_lanes, tests_.clear(), sets_.clear(), allowed_.clear();
    const size_t n = problem.size(), words = problem.set_words();
    std::fill_n(first_, n, -1), std::fill_n(elements_, n, 0);
    first_[kLast] = -1, elements_[kLast] = 0;
    int step_of[kLast];
    for (size_t step = 0; step < sequence.size(); ++step) step_of[sequence[step]] = step;
    for (int x : in_lanes) step_of[x] = kLast;
    auto add = [&](Test test, Set elements, int step) {
        const int x = step == kLast ? kLast : sequence[step];
        test.next = first_[x], first_[x] = tests_.size(), elements_[x] |= elements;
        tests_.push_back(test);
    };
    for (Clause clause : problem.clauses()) {
        Set sides[2] = {};
        int step = kLast;
        for_each_literal(clause, [&](Literal literal) {
            sides[says_chosen(literal)] |= only_member(element_of(literal));
            step = std::min(step, step_of[element_of(literal)]);
        });
        add({sides[true], sides[false], 0, 0, 0}, sides[true] | sides[false], step);
    }
    for_each_wide(problem.wide_demands(), words, [&](WideDemand demand) {
        auto row = [&](size_t i) { return read_set(demand.row(i).data(), words); };
        const Word elements[] = {demand.elements(0), words > 1 ? demand.elements(1) : 0};
        int step = kLast;
        for_each_member(elements, [&](int x) { step = std::min(step, step_of[x]); });
        add({row(0), row(1), static_cast<std::uint32_t>(sets_.size()),
             static_cast<std::uint32_t>(demand.sets()), 0},
            read_set(elements, 2), step);
        for (size_t i = 2; i < demand.rows(); ++i) sets_.push_back(row(i));
    });
}

size_t DemandMasks::tabulate(int x, Set scope) {
    const size_t start = allowed_.size();
    const size_t words = words_for(size_t{1} << (size_of(scope) + kBitsInAnEntry));
    allowed_.resize(start + words, ~Word{0});
    Word* const allowed = &allowed_[start];
    with_best_instructions([&]<class Instructions>(Instructions) {
        Set lanes[kLaneElements] = {};
        for (size_t i = 0; i < in_lanes_.size(); ++i) lanes[i] = only_member(in_lanes_[i]);
        const Set own = x == kLast ? 0 : only_member(x);
        auto bits_of = [&](Set set) {
            Word bits = bits_in<Instructions>(set, scope) << kBitsInAnEntry;
            for (int i = 0; i < kLaneElements; ++i) bits |= Word{(set & lanes[i]) != 0} << i;
            return bits | Word{(set & own) != 0} << kLaneElements;
        };
        for (int t = first_[x]; t >= 0; t = tests_[t].next) {
            const Test& test = tests_[t];
            const Word out = bits_of(test.some_chosen), chosen = bits_of(test.some_out);
            const Word failing =
                kPlacesWhereAll<false>[out % 64] & kPlacesWhereAll<true>[chosen % 64];
            places_.clear();
            for (size_t s = 0; s < test.sets; ++s)
                places_.push_back(bits_of(sets_[test.first_set + s]));
            // Only the words in which the literals fail.
            const size_t open = (words - 1) & ~((out | chosen) >> kBitsInAWord);
            size_t subset = 0;
            do {
                const size_t w = subset | chosen >> kBitsInAWord;
                Word broken = failing;
                for (Word set : places_)
                    broken &=
                        w & set >> kBitsInAWord ? ~Word{0} : ~kPlacesWhereAll<false>[set % 64];
                allowed[w] &= ~broken;
            } while ((subset = (subset - open) & open));
        }
    });
    return start;
}

}  // namespace closures
