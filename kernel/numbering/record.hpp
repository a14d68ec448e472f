// All that a sweep has done: each layer, merged, and the pass that led on from it.
#pragma once

#include <deque>

#include "numbering/archive.hpp"
#include "planning/plan.hpp"
#include "symmetry/representative.hpp"

namespace closures {

struct RecordedPass {
    size_t key_words, value_words, states = 0;
    std::vector<Archive::Run> runs = {};

    // It takes some steps, and then perhaps the greatest of a few images, which are one stage. Or
    // it takes no step, and a representative. The last pass only adds up.
    size_t first_step = 0;
    std::vector<Transition> steps = {};
    std::vector<SymmetryStage> symmetry = {};
    Representative::Scratch lessons = {};
    size_t bits = 0;  // of the states that it makes
};

struct Record {
    Record(const Plan& plan, size_t memory_limit, std::shared_ptr<Disk> disk)
        : core(plan.core),
          rules(plan.rules),
          order(plan.route.order),
          archive(memory_limit, std::move(disk)) {}

    const Core core;
    const Rules rules;
    const Indices order;
    Archive archive;
    std::deque<RecordedPass> passes;
    Natural total;
};

}  // namespace closures
