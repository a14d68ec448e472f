// Three inner loops again, for processors with AVX-512 and GFNI. Each does what its plain version
// does; call them only where `is_widest()`.
#pragma once

#include "support/instructions.hpp"
#include "support/planes.hpp"

namespace closures::widest {

#ifdef __x86_64__
inline bool is_widest() {
    return __builtin_cpu_supports("avx512vbmi") && __builtin_cpu_supports("avx512bw") &&
           __builtin_cpu_supports("gfni") && tuning.most_vector_bytes >= 64;
}
#else
inline bool is_widest() { return false; }
#endif

// Turns over a block, which may stay in its place. Its rows from `8 * read` on are taken as 0, and
// only the first `8 * written` are wanted.
void turn_over(const Plane* from, size_t read, Plane* to, size_t written);

// Appends those of 256 records in columns whose value is not 0, and returns their number.
size_t keep_nonzero(const Word* from, size_t from_pitch, size_t key_words, size_t value_words,
                    Word* to, size_t to_pitch);

// Doubles 256 values in columns as the tags of a tile say, and returns whether they have fitted.
bool double_values(const Word* from, size_t from_pitch, size_t words, const Plane* tags, Word* to,
                   size_t to_pitch);

}  // namespace closures::widest
