// One recorded pass, taken again for just those states that lead to some goals.
#pragma once

#include "engines/diagram.hpp"
#include "numbering/record.hpp"

namespace closures {

// Passes each state that may lead to a goal, as far as the bits show that reach it unchanged.
class Lookout {
public:
    Lookout() = default;  // passes all
    Lookout(BitSet bits, const KeyIndex& patterns);

    bool operator()(const Word* key) const {
        return marks_.empty() || has(marks_, hash_key(key, bits_.size(), bits_.data()) & last_);
    }

private:
    BitSet bits_, marks_;
    size_t last_ = 0;
};

class Retrace {
public:
    Retrace(const Record& record, const RecordedPass& pass, const KeyIndex& goals,
            Workers& workers);

    // A level for the layer, one for each step, and one more unless the pass ends with a step. All
    // links lead to goals.
    const Diagram& diagram() const { return whole_.diagram; }

    // That of a state in the first level.
    ConstBits value(size_t state) const {
        return {&whole_.records[state * stride_ + pass_.key_words], pass_.value_words};
    }

    // Those that have taken a state to its image at the end of the pass, in their sequence.
    std::vector<const Permutation*> automorphisms(const Word* state, const Word* image);

private:
    struct Local {
        std::vector<Word> records, leading, loaded;
        Diagram diagram;
        Representative::Scratch images;
    };

    void post_lookouts();
    void scan(ConstBits records, Local& local) const;
    std::vector<bool> follow(Local& local) const;

    const RecordedPass& pass_;
    const KeyIndex& goals_;
    const size_t stride_;
    std::vector<Lookout> lookouts_;       // for the layer, and after each step
    std::optional<Transition> greatest_;  // of a few images
    std::optional<Representative> representative_;
    Local whole_;
};

}  // namespace closures
