#include "components/blocks.hpp"

namespace closures {
namespace {

constexpr double kMostOperationsForABlock = 5e7;
constexpr size_t kLargestGroupOnABlock = 20000, kMostPiecesTried = 6;

class BlockSearch {
public:
    BlockSearch(const Core& core, BlockLimits limits, Workers& workers)
        : core_(core), limits_(limits), workers_(workers), symmetries_(keeping({})) {}

    std::optional<Block> find(const Focus& focus) const {
        if (symmetries_.generators.empty()) return {};
        const Indices orbits = symmetries_.orbits(core_.size());
        auto is_in_orbit = [&](int x) { return orbits[x] == orbits[focus.element]; };
        Indices orbit;
        for (int x = 0; x < core_.size(); ++x)
            if (is_in_orbit(x)) orbit.push_back(x);
        if (auto whole = block_of(orbit, symmetries_)) return whole;
        std::vector<Indices> pieces = focus.links;
        for (Indices& piece : pieces) std::erase_if(piece, std::not_fn(is_in_orbit));
        return best_union(pieces);
    }

private:
    StabiliserChain keeping(const Indices& elements) const {
        BitSet marked(words_for(core_.size()));
        for (int x : elements) set_bit(marked, x);
        return find_symmetries(core_, marked, {}, kMostOperationsForABlock, workers_);
    }

    std::optional<Block> block_of(const Indices& elements, const StabiliserChain& group) const {
        if (elements.size() > limits_.elements) return {};
        SubsetOrbits subsets(elements, group.generators, kLargestGroupOnABlock, workers_);
        const double cases = subsets.count();
        if (cases > limits_.cases) return {};
        return Block{elements, group, std::move(subsets), cases};
    }

    // An orbit that is too large gives way to a part of it, which grows by the killers of one
    // element at a time. In a projective plane that finds the lines through a few collinear points.
    std::optional<Block> best_union(const std::vector<Indices>& pieces) const {
        std::optional<Block> best;
        for (auto block = best_growth({}, symmetries_, pieces); block;
             block = best_growth(block->elements, block->keeping, pieces))
            if (block->subsets.order() > 1 && (!best || block->gain() > best->gain())) best = block;
        return best;
    }

    std::optional<Block> best_growth(const Indices& old, const StabiliserChain& group,
                                     const std::vector<Indices>& pieces) const {
        const Indices orbits = group.orbits(core_.size());
        std::vector<Word> tried;
        std::optional<Block> best;
        for (size_t i = 0; i < pieces.size() && tried.size() < kMostPiecesTried; ++i) {
            Indices elements = old;
            // Pieces that meet the orbits alike are taken for images of one another.
            Word kind = 0;
            for (int x : pieces[i]) {
                if (!std::count(old.begin(), old.end(), x)) elements.push_back(x);
                kind += mix(orbits[x]);
            }
            if (elements.size() == old.size() || elements.size() > limits_.elements ||
                std::count(tried.begin(), tried.end(), kind))
                continue;
            tried.push_back(kind);
            std::optional<Block> block = block_of(elements, keeping(elements));
            if (block && (!best || block->gain() > best->gain())) best = std::move(block);
        }
        return best;
    }

    const Core& core_;
    BlockLimits limits_;
    Workers& workers_;
    StabiliserChain symmetries_;
};

}  // namespace

std::optional<Block> find_block(const Core& core, const Focus& focus, BlockLimits limits,
                                Workers& workers) {
    return BlockSearch(core, limits, workers).find(focus);
}

Block single_block(int element, Workers& workers) {
    return {{element}, {}, SubsetOrbits({element}, {}, 1, workers), 2};
}

}  // namespace closures
