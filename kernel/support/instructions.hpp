// Wider instructions, chosen at run time. The build itself stays portable.
#pragma once

#include <type_traits>

#include "support/bits.hpp"
#include "support/tuning.hpp"

namespace closures {

template <size_t kValue>
using Constant = std::integral_constant<size_t, kValue>;

struct Portable {
    static constexpr size_t kVectorBytes = 16;
    using Hashes = std::int32_t __attribute__((vector_size(16)));
    using Words = Word __attribute__((vector_size(16)));

    // The bits of `word` at the places of `mask`, moved together.
    static Word gather(Word word, Word mask) {
        Word packed = 0;
        for (word &= mask; word; word &= word - 1)
            packed |= Word{1} << std::popcount(mask & ((word & -word) - 1));
        return packed;
    }
};

#ifdef __x86_64__
#define CLOSURES_WIDE __attribute__((target("avx2,bmi,bmi2,popcnt")))

struct Wide {
    static constexpr size_t kVectorBytes = 32;
    using Hashes = std::int32_t __attribute__((vector_size(32)));
    using Words = Word __attribute__((vector_size(32)));

    CLOSURES_WIDE static Word gather(Word word, Word mask) {
        return __builtin_ia32_pext_di(word, mask);
    }
};

inline bool is_wide() {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
           tuning.most_vector_bytes >= Wide::kVectorBytes;
}

template <class Job>
CLOSURES_WIDE __attribute__((flatten)) auto run_wide(Job& job) {
    return job(Wide{});
}
#endif

// Calls job(Wide) or job(Portable). All that the job calls is compiled into it, so keep it small.
template <class Job>
auto with_best_instructions(Job job) {
#ifdef __x86_64__
    if (is_wide()) return run_wide(job);
#endif
    return job(Portable{});
}

// For a special case that is compiled only once: an old processor returns false instead.
template <class Job>
bool with_usual_instructions(Job job) {
#ifdef __x86_64__
    return is_wide() && (run_wide(job), true);
#else
    return job(Portable{}), true;
#endif
}

// Calls job(Constant<words>), or job(Constant<0>) where there are too many to be worth their code.
template <size_t kMost, class Job>
void with_words(size_t words, Job job) {
    if constexpr (kMost == 0)
        job(Constant<0>{});
    else if (words == kMost)
        job(Constant<kMost>{});
    else
        with_words<kMost - 1>(words, job);
}

}  // namespace closures
