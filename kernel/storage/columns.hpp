// Records with one array for each of their words, so that one instruction serves several.
#pragma once

#include "storage/memory.hpp"
#include "support/planes.hpp"

namespace closures {

// A record of value 0 stands for nothing, whatever its key.
class Columns {
public:
    // Records are worked on in whole tiles, each as many as a plane has states.
    static constexpr size_t kTile = Plane::kStates;
    static constexpr size_t in_whole_tiles(size_t n) { return (n + kTile - 1) / kTile * kTile; }

    // Values have only as many words as the largest needs.
    struct Shape {
        size_t key_words, value_words, most_value_words;
    };

    // Empties it, and makes room for so many records and a tile more.
    void reset(Shape shape, size_t most_records, Memory& memory);

    // Gives each value a word more, in the tile past the last too; or takes those that are all 0.
    void widen();
    void narrow();

    Word* key(size_t w) { return reinterpret_cast<Word*>(room_.data()) + kMargin + w * pitch_; }
    Word* value(size_t w) { return key(key_words() + w); }
    size_t key_words() const { return shape_.key_words; }
    size_t value_words() const { return shape_.value_words; }
    Shape shape() const { return shape_; }
    size_t pitch() const { return pitch_; }
    size_t bytes() const { return room_.size() * sizeof(CacheLine); }

    // Fills up the last tile with records of value 0.
    void pad();

    // Becomes the records of `other` that do not have the value 0.
    void take_nonzero(Columns& other, Memory& memory);

    void add_values_to(Bits total);

    size_t size = 0;

private:
    // Before each column, so that no two begin in the same set of the cache.
    static constexpr size_t kMargin = 40;

    struct alignas(64) CacheLine {
        Word words[8];
    };

    std::vector<CacheLine> room_;
    Shape shape_{};
    size_t pitch_ = 0;
};

// Adds up most of the records that have equal keys: each value moves to the last such record.
class Sieve {
public:
    static constexpr size_t kMostRecords = 1 << 16;

    void expect(size_t records);

    // Sets one tile against itself and all before it.
    void sift(Columns& records, size_t first);

private:
    template <class Instructions, size_t kKeyWords>
    void find_hints(Columns& records, size_t first);
    template <size_t kKeyWords, size_t kValueWords>
    bool move_values(Columns& records, size_t first);

    // By the low half of a hash: its high half, and the last record that had it. The table is never
    // cleared, and only gives hints.
    std::vector<std::uint32_t> last_;
    std::uint32_t slot_mask_ = 0;
    alignas(32) std::uint32_t earlier_[Columns::kTile];
    Word has_hint_[Plane::kWords];
};

}  // namespace closures
