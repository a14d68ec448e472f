#include "symmetry/layer_symmetry.hpp"

#include <cmath>
#include <numeric>
#include <set>

#include "support/tuning.hpp"
#include "symmetry/automorphisms.hpp"

namespace closures {
namespace {

// The search may take a fraction of the time of one pass over the states.
constexpr double kOperationsForEachState = 30, kOperationsAnyway = 1e5, kMostOperationsAnyway = 2e7;
constexpr size_t kMostKnown = 300;
// A dear symmetry waits until the layer or the group has grown: by one step for so many table rows
// that it costs, and until the layer has doubled for so many.
constexpr double kRowsOfOneWait = 30, kRowsOfDoubling = 300, kMostGrowth = 6;

std::vector<const Permutation*> addresses(std::span<const Permutation> permutations) {
    std::vector<const Permutation*> found;
    for (const Permutation& permutation : permutations) found.push_back(&permutation);
    return found;
}

// Their distinct actions on the states. What moves only undecided elements moves bits that are
// equal in every state.
SymmetryStage moving_images(const Frontier& frontier, std::vector<const Permutation*> moving) {
    std::erase_if(moving, [&](const Permutation* image) {
        bool is_idle = true;
        for_each_member(frontier.decided(), [&](int x) { is_idle &= (*image)[x] == x; });
        return is_idle;
    });
    SymmetryStage stage;
    if (moving.empty()) return stage;
    Image identity(frontier.bits());
    std::iota(identity.begin(), identity.end(), 1);
    std::set<Image> seen{identity};
    std::vector<Image> all = frontier.images(moving);
    for (size_t i = 0; i < all.size(); ++i)
        if (seen.insert(all[i]).second)
            stage.images.push_back(std::move(all[i])), stage.automorphisms.push_back(*moving[i]);
    return stage;
}

bool are_few(const std::vector<SymmetryStage>& stages) {
    return stages.size() == 1 && stages[0].images.size() < tuning.largest_single_stage;
}

}  // namespace

LayerSymmetry::LayerSymmetry(const Core& core, const StabiliserChain& whole)
    : core_(core), whole_(whole), known_(whole.generators) {
    if (!whole.levels.empty() && whole.order() <= tuning.largest_listed_group)
        listed_ = whole.subgroup(tuning.largest_listed_group);
}

SymmetryStage LayerSymmetry::look(const Frontier& frontier, size_t states, size_t most_table_bytes,
                                  Workers& workers) {
    chain_.reset(), stages_.clear();
    states_ = states, most_table_bytes_ = most_table_bytes;
    const double operations =
        std::min(2 * whole_.operations, kMostOperationsAnyway) + kOperationsForEachState * states;
    // A large group repays its search on fewer states.
    if (whole_.levels.empty() ||
        states < tuning.fewest_states_for_symmetry / (whole_.order() > kLargestGroup ? 8 : 1))
        return {};
    if (!listed_.empty()) return moving_images(frontier, stabiliser(listed_, frontier.decided()));
    if (patience.idle_layers > 0) {
        --patience.idle_layers;
        return {};
    }
    const StabiliserChain& chain = chain_.emplace(find_symmetries(
        core_, frontier.decided(), known_, kOperationsAnyway + operations, workers));
    for (const Permutation& image : chain.generators)
        if (std::find(known_.begin(), known_.end(), image) == known_.end())
            known_.insert(known_.begin(), image);
    known_.resize(std::min(known_.size(), kMostKnown));
    // A larger group may still act on the states as a small one, and then it did so a step ago.
    if (chain.order() > tuning.largest_single_stage && patience.last_cost) return {};
    stages_ = find_stages(frontier);
    const bool is_few =
        stages_.size() == 1 && stages_[0].images.size() <= tuning.most_images_in_a_step;
    if (!stages_.empty() && !is_few) return {};
    patience.last_order = chain.order(), patience.waited = patience.last_cost = 0;
    chain_.reset();
    return is_few ? std::move(stages_[0]) : SymmetryStage();
}

std::optional<Representative> LayerSymmetry::representative(const Frontier& frontier, double states,
                                                            double records) {
    patience.fewest_states = std::min(patience.fewest_states, states);
    if (!chain_) return {};
    const double growth = records / patience.fewest_states;
    const StabiliserChain& chain = *chain_;
    const bool can_wait =
        chain.order() < 2 * patience.last_order &&
        growth < std::min(kMostGrowth, 1.2 + patience.last_cost / kRowsOfDoubling) &&
        ++patience.waited < patience.last_cost / kRowsOfOneWait;
    patience.last_order = can_wait ? std::min(patience.last_order, chain.order()) : chain.order();
    if (can_wait) return {};
    patience.waited = patience.last_cost = 0;
    if (stages_.empty()) stages_ = find_stages(frontier);
    if (stages_.empty()) return {};
    Representative representative(stages_, frontier.bits(), states_);
    patience.last_cost = are_few(stages_) ? 0 : representative.cost();
    patience.fewest_states = HUGE_VAL;
    return representative;
}

std::vector<SymmetryStage> LayerSymmetry::find_stages(const Frontier& frontier) {
    const StabiliserChain& chain = *chain_;
    const size_t largest_last_stage = chain.order() <= tuning.largest_single_stage
                                          ? tuning.largest_single_stage
                                          : tuning.largest_last_stage;
    std::vector<SymmetryStage> stages;
    std::vector<Permutation> stage;
    size_t later_generators = 0, bytes = 0;
    auto finish_stage = [&](size_t generators) {
        const std::span<const Permutation> later(chain.generators.data(), later_generators);
        SymmetryStage found = moving_images(frontier, addresses(stage));
        later_generators = generators;
        bytes += Representative::table_bytes(found.images.size(), frontier.bits());
        if (found.images.empty() || bytes > most_table_bytes_) return;
        found.later_groups = frontier.images(addresses(later));
        stages.push_back(std::move(found));
    };
    for (size_t level = 0; level < chain.levels.size(); ++level) {
        std::vector<Permutation> cosets = chain.transversal(level);
        if (level == 0) {
            stage = std::move(cosets);
        } else if (!later_generators && stage.size() * cosets.size() <= largest_last_stage) {
            stage = products(cosets, stage);
        } else {
            finish_stage(chain.levels[level - 1].generators);
            stage = std::move(cosets);
        }
    }
    if (!stage.empty()) finish_stage(0);
    if (stages.empty())
        patience.idle_layers = std::min(
            tuning.most_idle_layers,
            static_cast<size_t>(chain.operations / (kOperationsForEachState * states_) * 8));
    std::reverse(stages.begin(), stages.end());
    return stages;
}

}  // namespace closures
