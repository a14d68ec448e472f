#include "symmetry/group.hpp"

#include <numeric>
#include <set>

namespace closures {

Permutation identity_on(size_t size) {
    Permutation identity(size);
    std::iota(identity.begin(), identity.end(), 0);
    return identity;
}

bool is_automorphism(const Core& core, const Permutation& image) {
    Permutation sorted = image;
    std::sort(sorted.begin(), sorted.end());
    if (sorted != identity_on(core.size())) return false;
    for (int x = 0; x < core.size(); ++x) {
        Indices covers;
        for (int u : core.covers[x]) covers.push_back(image[u]);
        std::sort(covers.begin(), covers.end());
        if (covers != core.covers[image[x]] || core.weights[x] != core.weights[image[x]])
            return false;
    }
    return std::all_of(core.demands.begin(), core.demands.end(), [&](const Demand& demand) {
        return std::binary_search(core.demands.begin(), core.demands.end(), demand.renamed(image));
    });
}

void join_orbits(Indices& least, const Permutation& image) {
    auto root = [&](int x) {
        while (least[x] != x) x = least[x] = least[least[x]];
        return x;
    };
    for (int x = 0; x < std::ssize(least); ++x) {
        const int a = root(x), b = root(image[x]);
        least[std::max(a, b)] = std::min(a, b);
    }
    for (int& x : least) x = root(x);
}

std::vector<Permutation> products(const std::vector<Permutation>& outer,
                                  const std::vector<Permutation>& inner) {
    std::vector<Permutation> all;
    for (const Permutation& first : outer)
        for (Permutation product : inner) {
            for (int& x : product) x = first[x];
            all.push_back(std::move(product));
        }
    return all;
}

std::vector<Permutation> restrict_group(const std::vector<Permutation>& group,
                                        const Indices& members) {
    if (group.empty()) return {};
    Indices local(group[0].size(), -1);
    for (size_t x = 0; x < members.size(); ++x) local[members[x]] = static_cast<int>(x);
    std::set<Permutation> actions{identity_on(members.size())};
    for (const Permutation& image : group) {
        Permutation action;
        for (int x : members) action.push_back(local[image[x]]);
        if (std::find(action.begin(), action.end(), -1) == action.end())
            actions.insert(std::move(action));
    }
    return {std::next(actions.begin()), actions.end()};
}

std::vector<const Permutation*> stabiliser(const std::vector<Permutation>& group, ConstBits set) {
    std::vector<const Permutation*> fixing;
    if (group.empty()) return fixing;
    Indices members;
    for_each_member(set, [&](int x) { members.push_back(x); });
    // The lowest members are the likeliest to leave the set, so they are tried first.
    for (const Permutation& image : group)
        if (std::all_of(members.rbegin(), members.rend(),
                        [&](int x) { return has(set, image[x]); }))
            fixing.push_back(&image);
    return fixing;
}

}  // namespace closures
