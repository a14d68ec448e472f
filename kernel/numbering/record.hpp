// All that a sweep has done: each layer, merged, and the pass that led on from it.
#pragma once

#include <deque>

#include "numbering/archive.hpp"
#include "planning/plan.hpp"
#include "symmetry/representative.hpp"

namespace closures {

struct RecordedPass {
    size_t key_words, value_words;
    BitSet telling_bits;             // those whose hash has chosen the buckets
    std::vector<Archive::Run> runs;  // one for each bucket
    size_t states = 0;

    // It takes some steps, and then perhaps the greatest of a few images, which are one stage. Or
    // it takes no step, and a representative. The last pass only adds up.
    size_t first_step = 0;
    std::vector<Transition> steps = {};
    std::vector<SymmetryStage> symmetry = {};
    Representative::Scratch lessons = {};
    size_t bits = 0;  // of the states that it makes

    size_t states_in(size_t bucket) const {
        return runs[bucket].extent.words / (key_words + value_words);
    }
};

struct Record {
    Record(const Plan& plan, size_t memory_limit, std::shared_ptr<Disk> disk)
        : core(plan.core),
          rules(plan.rules),
          order(plan.route.order),
          orbits(plan.symmetries.orbits(plan.core.size())),
          archive(memory_limit, std::move(disk)) {}

    const Core core;
    const Rules rules;
    const Indices order, orbits;
    Archive archive;
    std::deque<RecordedPass> passes;
    Natural total;
};

}  // namespace closures
