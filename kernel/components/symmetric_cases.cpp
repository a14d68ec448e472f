#include "components/symmetric_cases.hpp"

#include <utility>

#include "components/blocks.hpp"
#include "support/digits.hpp"
#include "support/require.hpp"
#include "support/tuning.hpp"

namespace closures {
namespace {

constexpr ForecastTerms kTermsForTheWhole{32, 1e7, 1e18}, kTermsForACase{8, 1e7, 1e18};
// The cases of one split are taken to be within this factor of their mean.
constexpr double kSpreadOfCases = 8;
constexpr double kEffortOfFindingABlock = 2e4;

Core with_decisions(Core core, const Decisions& decisions) {
    for_each_member(decisions.chosen, [&](int x) { core.weights[x].out.clear(); });
    for_each_member(decisions.left_out,
                    [&](int x) { core.weights[x].free.clear(), core.weights[x].forced.clear(); });
    return core;
}

// A forecast that could not be made in time says that the case is large.
size_t most_elements_of_a_block(double effort) {
    const double decisions = std::log2(effort / tuning.effort_left_by_a_block);
    return std::clamp<double>(decisions, 1, SubsetOrbits::kMostElements);
}

}  // namespace

SymmetricCases::SymmetricCases(const WholeProblem& whole)
    : families_{{whole.first_decisions(), {1}, {}}}, cases_{{0, {0, 1}}} {}

Decisions SymmetricCases::decisions(Case one) const {
    const Family& family = families_[one.family];
    Decisions decisions = family.before;
    for (size_t i = 0; i < family.block.size(); ++i)
        set_bit(one.chosen.subset >> i & 1 ? decisions.chosen : decisions.left_out,
                family.block[i]);
    return decisions;
}

Natural SymmetricCases::multiplicity(Case one) const {
    return plus_product({}, families_[one.family].multiplicity, Natural{one.chosen.size});
}

std::vector<const Permutation*> SymmetricCases::way_to_image(size_t i, Natural number) const {
    std::vector<const Permutation*> way;
    for (Case one = cases_[i]; !number.empty(); one = families_[one.family].parent) {
        require(one.family, "a case knows where it has come from");
        const Family& family = families_[one.family];
        const Natural digit = take_digit(number, Natural{one.chosen.size});
        const auto part = way_through_orbit(family.block, family.generators, one.chosen.subset,
                                            digit.empty() ? 0 : digit[0]);
        way.insert(way.end(), part.begin(), part.end());
    }
    return way;
}

void SymmetricCases::split(const Core& core, size_t most_cases, double most_effort, Walker& scout,
                           Workers& workers) {
    struct Open {
        Case one;
        bool may_be_symmetric;
    };
    std::deque<Open> open{{cases_.back(), true}};
    for (cases_.clear(); !open.empty(); open.pop_front()) {
        const auto [one, may_be_symmetric] = open.front();
        const Decisions before = decisions(one);
        // Half of the room stays for later splits.
        const double room = (1.0 * most_cases - cases_.size() - open.size()) / 2;
        const auto focus =
            room > 1 && scout.effort() < most_effort ? scout.focus(before) : std::nullopt;
        const double effort =
            focus ? scout.forecast({before}, one.family ? kTermsForACase : kTermsForTheWhole) : 0;
        std::optional<Block> block;
        if (focus && may_be_symmetric && effort >= tuning.least_effort_to_split) {
            block = find_block(with_decisions(core, before), *focus,
                               {most_elements_of_a_block(effort), room}, workers);
            most_effort -= kEffortOfFindingABlock;
        }
        const double largest = tuning.largest_case;
        if (!block && effort > largest) block = single_block(focus->element, workers);
        if (!block) {
            cases_.push_back(one);
            continue;
        }
        const auto family = static_cast<std::uint32_t>(families_.size());
        families_.push_back(
            {before, multiplicity(one), block->elements, one, block->subsets.generators()});
        for (const SubsetOrbits::Orbit orbit : block->subsets.list(workers)) {
            // An orbit as large as the group leaves no symmetry.
            const bool is_symmetric = orbit.size < block->keeping.order();
            if (is_symmetric ||
                kSpreadOfCases * std::ldexp(effort, -std::ssize(block->elements)) > largest)
                open.push_back({{family, orbit}, is_symmetric});
            else
                cases_.push_back({family, orbit});
        }
    }
    for (size_t i = 1; i < cases_.size(); ++i) std::swap(cases_[i], cases_[mix(i) % (i + 1)]);
}

}  // namespace closures
