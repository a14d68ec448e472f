// Maps each state to one member of its orbit under a group, which need not be listed.
//
// The group comes as a chain of stabilisers. Each stage takes the image, among a few, with the
// least hash; that hash is blind to the later stages' symmetries, and linear, so that some table
// rows give it for all images at once. Any image of a state will do, so a collision or an
// unexplored tie loses a merge and nothing else.
#pragma once

#include "rule/transition.hpp"

namespace closures {

struct SymmetryStage {
    std::vector<Image> images;               // without the identity
    std::vector<Permutation> automorphisms;  // one for each image
    std::vector<Image> later_groups;         // generators of all later stages
};

class Representative {
public:
    Representative(const std::vector<SymmetryStage>& stages, size_t bits, size_t states);

    static size_t table_bytes(size_t images, size_t bits);

    // One worker's room, and what it has learnt of which ties are worth exploring.
    struct Scratch {
        std::vector<Word> keys;
        std::vector<std::int32_t> hashes;
        std::vector<int> ties, fruitful_ties;
        int budget = 0;
        bool is_learning = true;  // if not, a state always has the same representative
        Indices lanes;            // while a key is traced
    };

    void prepare(Scratch& scratch) const;
    // Takes the keys of at most one batch, which lie `stride` words apart.
    void apply(Word* keys, size_t count, size_t stride, Scratch& scratch) const;

    // For one key. Each stage has used the identity, which is 0, or the image before that number.
    Indices trace(Word* key, Scratch& scratch) const;

    // The cost for one state, in table rows of a vector each.
    size_t cost() const;

private:
    struct Stage {
        size_t lanes, chunk_bits;
        std::int32_t lane_mask;
        std::vector<std::int32_t> constant, hash_tables;
        std::vector<Word> image_constants, image_tables;
    };

    // Returns the least hash, and whether another is equal but for its lane.
    template <class Hashes>
    std::pair<std::int32_t, bool> hash_images(const Stage& stage, const Word* key,
                                              std::int32_t* hashes, bool minds_ties) const;
    template <size_t kWords, class Words>
    void write_image(const Stage& stage, size_t lane, const Word* key, Word* image) const;
    template <size_t kWords>
    void descend(size_t level, Word* keys, size_t count, size_t stride, Scratch& scratch) const;
    template <size_t kWords>
    void explore_ties(size_t level, Word* key, Scratch& scratch) const;

    size_t bits_, words_, most_lanes_ = 0;
    std::vector<Stage> stages_;
};

}  // namespace closures
