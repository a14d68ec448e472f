// The symmetries that keep the decided elements, as they act on the states of one layer.
#pragma once

#include <optional>

#include "symmetry/automorphisms.hpp"
#include "symmetry/representative.hpp"

namespace closures {

// What decides whether a dear symmetry can wait.
struct Patience {
    double last_order = 1;
    double fewest_states = 1;  // in a layer since symmetry was last applied
    size_t last_cost = 0, waited = 0, idle_layers = 0;
};

class LayerSymmetry {
public:
    LayerSymmetry(const Core& core, const StabiliserChain& whole);

    // Finds those of the layer that is made next, where its states repay the search. If they are
    // few, it returns their images, which are best taken while the layer is made.
    SymmetryStage look(const Frontier& frontier, size_t states, size_t most_table_bytes,
                       Workers& workers);

    // For many, which need a pass of their own; nothing where that can wait. The new layer has
    // `records`, made from `states`.
    std::optional<Representative> representative(const Frontier& frontier, double states,
                                                 double records);

    // Whether `representative` may give one, after `look`.
    bool may_need_a_pass() const { return chain_.has_value(); }

    // The next layer's images then depend on no earlier layer, and do not wait.
    void start_afresh() { patience = {}, known_ = whole_.generators; }

    // Those of the representative.
    const std::vector<SymmetryStage>& stages() const { return stages_; }

    Patience patience;

private:
    std::vector<SymmetryStage> find_stages(const Frontier& frontier);

    const Core& core_;
    const StabiliserChain& whole_;
    std::vector<Permutation> listed_;       // the whole group, if it is small
    std::vector<Permutation> known_;        // the generators of recent layers
    std::optional<StabiliserChain> chain_;  // of the current layer, until it has been used
    std::vector<SymmetryStage> stages_;
    size_t states_ = 0, most_table_bytes_ = 0;
};

}  // namespace closures
