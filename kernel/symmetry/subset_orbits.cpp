#include "symmetry/subset_orbits.hpp"

#include <cmath>
#include <set>

#include "storage/key_index.hpp"
#include "support/require.hpp"

namespace closures {
namespace {

Permutation action_on(const Indices& block, const Permutation& image) {
    Permutation action;
    for (int x : block)
        action.push_back(std::find(block.begin(), block.end(), image[x]) - block.begin());
    return action;
}

// Takes in all products with the generators. False if that would be too many.
bool close_under(std::vector<Permutation>& group, std::span<const Permutation> generators,
                 size_t most_order, Workers& workers) {
    std::set<Permutation> known(group.begin(), group.end());
    for (size_t i = 0; i < group.size(); ++i) {
        workers.check();
        for (const Permutation& generator : generators) {
            Permutation product = group[i];
            for (int& x : product) x = generator[x];
            if (known.insert(product).second) group.push_back(std::move(product));
        }
        if (group.size() > most_order) return false;
    }
    return true;
}

// Read's orderly method. A subset stands for its orbit if no image is a greater number, and that
// stays so when its lowest bit goes. So all are found by adding lower bits to those found.
struct OrderlySearch {
    using Images = std::vector<std::uint32_t>;

    void extend(std::uint32_t subset, size_t lowest, size_t size) {
        workers.check();
        for (size_t x = lowest; x-- > 0;) {
            const std::uint32_t larger = subset | std::uint32_t{1} << x;
            const Images &old = images[size], &added = images_of_element[x];
            size_t fixing = 0, g = 0;
            for (Images& next = images[size + 1]; g < old.size(); fixing += next[g++] == larger)
                if ((next[g] = old[g] | added[g]) > larger) break;
            if (g < old.size()) continue;
            found.push_back({larger, static_cast<std::uint32_t>(old.size() / fixing)});
            extend(larger, x, size + 1);
        }
    }

    std::vector<Images> images_of_element, images;  // the latter for the subset of each size
    std::vector<SubsetOrbits::Orbit> found;
    Workers& workers;
};

}  // namespace

SubsetOrbits::SubsetOrbits(const Indices& block, const std::vector<Permutation>& generators,
                           size_t most_order, Workers& workers)
    : elements_(block.size()), group_{identity_on(block.size())} {
    std::vector<Permutation> actions;
    for (const Permutation& generator : generators) {
        Permutation action = action_on(block, generator);
        if (std::find(group_.begin(), group_.end(), action) != group_.end()) continue;
        actions.push_back(std::move(action));
        if (const size_t order = group_.size();
            !close_under(group_, actions, most_order, workers)) {
            group_.resize(order);
            break;
        }
        generators_.push_back(generator);
    }
}

double SubsetOrbits::count() const {
    double fixed = 0;
    for (const Permutation& image : group_) {
        int cycles = 0;
        for (Word seen = 0; std::countr_one(seen) < std::ssize(image); ++cycles)
            for (int x = std::countr_one(seen); !(seen >> x & 1); x = image[x])
                seen |= Word{1} << x;
        fixed += std::ldexp(1, cycles);
    }
    return fixed / group_.size();
}

std::vector<SubsetOrbits::Orbit> SubsetOrbits::list(Workers& workers) const {
    const std::vector empty(elements_ + 1, OrderlySearch::Images(group_.size()));
    OrderlySearch search{empty, empty, {{0, 1}}, workers};
    for (size_t g = 0; g < group_.size(); ++g)
        for (size_t x = 0; x < elements_; ++x)
            search.images_of_element[x][g] = std::uint32_t{1} << group_[g][x];
    search.extend(0, elements_, 0);
    Word subsets = 0;
    for (const Orbit& orbit : search.found) subsets += orbit.size;
    if (subsets != Word{1} << elements_)
        throw std::logic_error("internal error: the orbits of subsets do not add up");
    return std::move(search.found);
}

std::vector<const Permutation*> way_through_orbit(const Indices& block,
                                                  const std::vector<Permutation>& generators,
                                                  std::uint32_t subset, size_t number) {
    std::vector<Permutation> actions;
    for (const Permutation& generator : generators) actions.push_back(action_on(block, generator));
    KeyIndex members(1, number + 1 + actions.size());
    const Word first = subset;
    members.number(&first);
    std::vector<std::pair<size_t, size_t>> sources(1);  // an earlier member, and a generator
    for (size_t known = 0; members.size() <= number; ++known) {
        require(known < members.size(), "an orbit is as long as was counted");
        for (size_t g = 0; g < actions.size(); ++g) {
            Word image = 0;
            for_each_member({members.key(known), 1},
                            [&](int x) { image |= Word{1} << actions[g][x]; });
            if (members.number(&image) == sources.size()) sources.emplace_back(known, g);
        }
    }
    std::vector<const Permutation*> way;
    for (; number; number = sources[number].first)
        way.insert(way.begin(), &generators[sources[number].second]);
    return way;
}

}  // namespace closures
