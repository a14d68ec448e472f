// Everything that is decided before a sweep starts.
#pragma once

#include <optional>

#include "planning/part.hpp"
#include "symmetry/automorphisms.hpp"

namespace closures {

class Plan {
public:
    // `start` is an order to begin with, or empty. Throws std::invalid_argument if it is unusable.
    Plan(Core core, const Indices& start, Workers& workers);

    void find_symmetry(double most_operations, Workers& workers);

    // `misjudgement` is the factor by which the estimates are known to be too low.
    void improve(double most_effort, double misjudgement, Workers& workers);

    // How many times too hopeful it has been so far, if that makes it pay to plan again.
    std::optional<double> misjudgement(double planned, double met, bool is_strict) const;

    // Takes exactly this route. Throws std::invalid_argument if it is unusable.
    void follow(Indices order, std::vector<double> widths);

    Indices heuristic_sequence(int heuristic, Workers& workers) const;

    Core core;
    Rules rules;
    StabiliserChain symmetries;
    Route route;
    double state_cost = 1;  // against a plain state

private:
    void join_routes();

    std::vector<Part> parts_;  // those that are large enough for their sequence to matter
    std::vector<Indices> small_parts_;
};

}  // namespace closures
