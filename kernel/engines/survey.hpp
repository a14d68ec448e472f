// What a sweep goes by when it lays out a pass, and who is told of that pass.
//
// This one takes each layer as it lies, unmerged, and keeps nothing. `Recorder` keeps all.
#pragma once

#include "storage/layer.hpp"
#include "symmetry/representative.hpp"

namespace closures {

class Survey {
public:
    virtual ~Survey() = default;

    // A layer is complete. each_bucket(task) would run task(worker, bucket) as a pass of its own.
    using EachBucket = std::function<void(const Workers::Task&)>;
    virtual void meet(const Layer&, size_t /*largest_sample*/, const EachBucket&) {}

    // Both are about the layer that it has met last.
    virtual size_t records(const Layer& layer) const { return layer.records(); }
    virtual std::vector<Word> sample(const Layer& layer, size_t count) const {
        return layer.sample(count);
    }

    // The room that the layout of a pass counts on, where there are so many bytes.
    virtual double room(double bytes) const { return bytes; }

    // The next pass takes these steps and then the greatest of a `few` images; or a representative,
    // for which each worker gets a copy of the scratch. It makes states of so many bits.
    virtual void note_steps(size_t /*first*/, std::span<const Transition>,
                            const SymmetryStage& /*few*/, size_t /*bits*/) {}
    virtual void note_representative(const Representative&, const std::vector<SymmetryStage>&,
                                     Representative::Scratch&, size_t /*bits*/) {}

    // The states that each step of the last pass has met.
    virtual void revise(std::span<size_t> /*widths*/) const {}
};

}  // namespace closures
