// A sweep that is spread over several goes in rounds. In a round, each takes one piece of a layer
// through some steps, and cuts what comes of it into parts of the next pieces.
//
// A round is a long leap: the bits that it leaves alone choose the pieces, so states that can meet
// are in the same one. Any other cut gives the same count, but misses merges.
#pragma once

#include "engines/course.hpp"

namespace closures {

// What a sweep knows of the round that it has a piece of. By default it has all, to the end.
struct Round {
    size_t last_step = SIZE_MAX;
    size_t all_records = 0;  // at the start, in all pieces
    size_t next_pieces = 1;
    BitSet cut_bits;  // that choose the next piece
};

// The course of the round after this one, which takes so many `steps`. It is set in advance, since
// all pieces must be cut alike; so the sample, which is of the layer at `position`, goes ahead.
Course course_after(const Plan& plan, Position position, Sample sample, size_t steps, size_t pieces,
                    double most_growth);

}  // namespace closures
