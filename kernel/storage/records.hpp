// A record is a key and then a value, each of a fixed number of words.
#pragma once

#include "support/instructions.hpp"
#include "support/natural.hpp"

namespace closures {

// Of the whole key, or of some `bits` of it.
inline Word hash_key(const Word* key, size_t words, const Word* bits = nullptr) {
    Word hash = 0;
#pragma GCC unroll 5
    for (size_t w = 0; w < words; ++w) {
        __extension__ const auto product =
            static_cast<unsigned __int128>(hash ^ (bits ? key[w] & bits[w] : key[w])) *
            0xbf58476d1ce4e5b9;
        hash = static_cast<Word>(product) ^ static_cast<Word>(product >> 64);
    }
    return hash;
}

inline bool same_key(const Word* a, const Word* b, size_t words) {
    Word difference = 0;
#pragma GCC unroll 5
    for (size_t w = 0; w < words; ++w) difference |= a[w] ^ b[w];
    return !difference;
}

// Calls job(key words, value words) with constants, if the records have a usual shape and the
// processor is one for which that is worth the code. Returns whether it has.
template <class Job>
bool with_usual_shape(size_t key_words, size_t value_words, Job job) {
    bool is_usual = false;
    with_words<5>(key_words, [&]<size_t kKey>(Constant<kKey>) {
        with_words<4>(value_words, [&]<size_t kValue>(Constant<kValue>) {
            if constexpr (kKey > 0 && kValue > 0 && (kKey <= 2 || kValue <= 2))
                is_usual = with_usual_instructions(
                    [&](auto) { job(Constant<kKey>{}, Constant<kValue>{}); });
        });
    });
    return is_usual;
}

}  // namespace closures
