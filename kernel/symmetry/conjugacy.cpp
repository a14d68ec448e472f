#include "symmetry/conjugacy.hpp"

#include <deque>

namespace closures {
namespace {

struct TooLarge {};

Permutation after(const Permutation& outer, Permutation inner) {
    for (int& x : inner) x = outer[x];
    return inner;
}

// Numbers the members of a group without storing them: each is one product of a coset leader from
// each level. The levels come from the Schreier-Sims method, as Knuth has it (Combinatorica 11,
// 1991).
class NumberedGroup {
public:
    NumberedGroup(int points, const std::vector<Permutation>& generators, size_t most_order,
                  size_t memory_limit, Workers& workers)
        : points_(points), most_order_(most_order), room_(memory_limit), workers_(workers) {
        for (const Permutation& generator : generators) add(0, generator);
        if (!levels_.empty()) generators_ = levels_[0].generators;
        for (const Permutation& generator : generators_) inverses_.push_back(inverse_of(generator));
        leaders_.resize(levels_.size()), images_.resize(levels_.size());
    }

    size_t order() const {
        size_t order = 1;
        for (const Level& level : levels_) order *= level.leaders.size();
        return order;
    }

    Permutation member(size_t number) {
        select(number);
        Permutation image = identity_on(points_);
        for (int& x : image) x = image_of(x);
        return image;
    }

    // Visits the numbers of a member's conjugates by each generator.
    template <class Visit>
    void for_each_conjugate(size_t number, Visit visit) {
        select(number);
        for (size_t g = 0; g < generators_.size(); ++g) {
            for (size_t k = 0; k < levels_.size(); ++k)
                images_[k] = generators_[g][image_of(inverses_[g][levels_[k].base])];
            size_t conjugate = 0;
            for (size_t k = 0; k < levels_.size(); ++k) {
                const int coset = levels_[k].coset[images_[k]];
                const Permutation& undo = levels_[k].inverses[coset];
                conjugate = conjugate * levels_[k].leaders.size() + coset;
                for (size_t later = k + 1; later < levels_.size(); ++later)
                    images_[later] = undo[images_[later]];
            }
            visit(conjugate);
        }
    }

private:
    struct Level {
        int base;
        Indices coset;  // of what takes the base to each point, or -1
        std::vector<Permutation> leaders, inverses, generators;
    };

    void select(size_t number) {
        for (size_t k = levels_.size(); k-- > 0; number /= levels_[k].leaders.size())
            leaders_[k] = levels_[k].leaders[number % levels_[k].leaders.size()].data();
    }

    int image_of(int x) const {
        for (size_t k = leaders_.size(); k-- > 0;) x = leaders_[k][x];
        return x;
    }

    bool holds(size_t k, Permutation image) const {
        for (; k < levels_.size(); ++k) {
            const int coset = levels_[k].coset[image[levels_[k].base]];
            if (coset < 0) return false;
            image = after(levels_[k].inverses[coset], std::move(image));
        }
        return std::is_sorted(image.begin(), image.end());
    }

    void add_coset(Level& level, Permutation leader) {
        if ((room_ -= 2.0 * sizeof(int) * points_) < 0) throw std::bad_alloc();
        level.coset[leader[level.base]] = static_cast<int>(level.leaders.size());
        level.inverses.push_back(inverse_of(leader));
        level.leaders.push_back(std::move(leader));
        if (order() > most_order_) throw TooLarge{};
    }

    void add(size_t k, const Permutation& generator) {
        workers_.check();
        if (holds(k, generator)) return;
        if (k == levels_.size()) {
            int base = 0;
            while (generator[base] == base) ++base;
            add_coset(levels_.emplace_back(Level{base, Indices(points_, -1), {}, {}, {}}),
                      identity_on(points_));
        }
        Level& level = levels_[k];
        level.generators.push_back(generator);
        const size_t old_cosets = level.leaders.size();
        for (size_t i = 0; i < level.leaders.size(); ++i)
            for (size_t g = i < old_cosets ? level.generators.size() - 1 : 0;
                 g < level.generators.size(); ++g) {
                Permutation product = after(level.generators[g], level.leaders[i]);
                if (const int coset = level.coset[product[level.base]]; coset < 0)
                    add_coset(level, std::move(product));
                else
                    add(k + 1, after(level.inverses[coset], std::move(product)));
            }
    }

    int points_;
    size_t most_order_;
    double room_;
    Workers& workers_;
    std::deque<Level> levels_;
    std::vector<Permutation> generators_, inverses_;
    std::vector<const int*> leaders_;  // of the selected member
    Indices images_;
};

}  // namespace

std::vector<std::pair<Permutation, size_t>> conjugacy_classes(
    int points, const std::vector<Permutation>& generators, size_t most_order, size_t memory_limit,
    Workers& workers) try {
    NumberedGroup group(points, generators, most_order, memory_limit, workers);
    std::vector<std::pair<Permutation, size_t>> classes;
    std::vector<bool> is_seen(group.order());
    for (size_t first = 0; first < is_seen.size(); ++first) {
        if (is_seen[first]) continue;
        std::vector<size_t> members{first};
        is_seen[first] = true;
        for (size_t i = 0; i < members.size(); ++i) {
            if (i % 256 == 0) workers.check();
            group.for_each_conjugate(members[i], [&](size_t conjugate) {
                if (!is_seen[conjugate]) is_seen[conjugate] = true, members.push_back(conjugate);
            });
        }
        // Python will hold them too, in larger cells.
        if (48.0 * points * classes.size() > memory_limit) throw std::bad_alloc();
        classes.emplace_back(group.member(first), members.size());
    }
    return classes;
} catch (const TooLarge&) {
    return {};
}

}  // namespace closures
