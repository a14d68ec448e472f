// The sweep: one layer of states after another.
//
// It lays out passes and runs them. What they compute is up to its `Values`, and what it knows of a
// layer to its `Survey`.
#pragma once

#include "engines/arrivals.hpp"
#include "engines/rounds.hpp"
#include "engines/survey.hpp"
#include "engines/values.hpp"
#include "storage/pieces.hpp"
#include "symmetry/layer_symmetry.hpp"

namespace closures {

// Throws std::bad_alloc when the states do not fit in `memory_limit` bytes and there is no disk.
// After any exception it cannot go on, but what it has `stored` may still be saved.
class Sweep {
public:
    Sweep(const Plan& plan, Position start, Values& values, Survey& survey, size_t memory_limit,
          Disk* disk, Workers& workers);

    // Goes on with the next step or leap until it is over, or until a bucket ends after `pause`.
    // Returns whether it is over.
    bool advance(Moment pause = Moment::max());

    bool is_finished() const { return step_ == position_.steps && pass_ == Pass::kNone; }

    // Decides all that are left, and returns the count.
    Natural finish();

    // The distinct states that each decision so far has met, and their sum.
    const std::vector<size_t>& widths() const { return widths_; }
    double states_met() const { return states_met_; }

    // As they were when a pass last ended. Both may be read on the thread that polls.
    size_t bytes() const { return bytes_; }
    size_t record_bytes() const { return record_bytes_; }

    // Between two buckets, the count is that of the completions of some stored layers. Each is at
    // the sweep's step or some ahead. There are none if an error has torn a bucket.
    struct Stored {
        const Layer* layer;
        size_t steps_ahead;
    };
    std::vector<Stored> stored() const;
    size_t step() const { return step_; }
    int settling_from() const { return position_.settling_from; }
    Word layout() const { return layout_; }

    // From now on a poll tears no bucket, however long that takes.
    void keep_buckets_whole() { keeps_buckets_whole_ = true; }

    // An empty layer in place of the first, or one that is ahead of it, for the caller to fill.
    Layer& open(size_t steps_ahead, size_t key_words, size_t sum_bits, size_t records);

    // In place of the first layer: one piece of a round, which has come in these parts.
    void begin_round(Round round, std::span<const Arrival> parts, size_t key_words,
                     size_t sum_bits);
    bool has_ended_its_round() const { return step_ == round_.last_step && pass_ == Pass::kNone; }

    // Between two steps: its layer, in the next pieces.
    Cut cut();

private:
    // A step is a pass over the layer that decides an element, and perhaps one that takes images.
    enum class Pass { kNone, kDeciding, kReducing };

    struct alignas(64) Local {
        Representative::Scratch images;
        std::vector<size_t> states_met;  // by each step of the pass
    };

    Layer new_layer(const Position& position, size_t key_words, size_t sum_bits, size_t records,
                    size_t threads = 1);
    Layer next_layer(size_t key_words, size_t sum_bits, size_t records, const Course& course,
                     bool is_for_a_cut);
    Course leap_for(const Sample& sample, double states, size_t sum_bits);
    bool cuts_here() const { return position_.step == round_.last_step && round_.next_pieces > 1; }
    void begin_pass(size_t next_words);
    template <class Visit>
    bool run_pass(Moment pause, Visit visit);
    void end_pass();
    void survey_layer();
    double growth_ahead() const;
    double bytes_to_leap(double states) const;
    bool may_leap(double states) const;
    void add_step(Sample& sample);
    void look_for_images(size_t records);
    void begin_deciding();
    void end_deciding();
    void begin_reducing();
    bool reduce(Moment pause);

    const Plan& plan_;
    Values& values_;
    Survey& survey_;
    Workers& workers_;
    Position position_;  // runs ahead during a decision
    size_t step_;
    Word layout_;
    LayerSymmetry symmetry_;
    Memory memory_;
    Layer layer_;
    std::optional<Layer> next_;  // the one being written
    Arrivals arrivals_;
    Round round_;
    double pieces_ = 1;    // how many layers like its own make the whole one
    bool is_cut_ = false;  // whether the buckets of `layer_` are those for the next pieces
    Navigator navigator_;
    Course course_, next_course_;  // of `layer_` and of `next_`
    bool keeps_buckets_whole_ = false;
    std::atomic<bool> is_torn_{false};

    // Of the current step.
    Pass pass_ = Pass::kNone;
    std::vector<Transition> steps_;
    BitSet settled_;         // the elements that may settle in them
    size_t added_bits_ = 0;  // to the sum of the layer, at most
    Arrivals::Due due_;
    std::optional<Representative> representative_;
    bool takes_images_ = false;
    std::vector<Local> locals_;  // one for each thread of the pass
    Batch batch_;                // for samples

    size_t bytes_ = 0, record_bytes_ = 0;
    std::vector<size_t> widths_;
    double states_met_ = 0;
};

}  // namespace closures
