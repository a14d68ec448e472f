// Wider instructions, chosen at run time. The build itself stays portable.
#pragma once

#include <array>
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

    // The low 32 bits of the result depend on all of both.
    static Word hashed(Word hash, Word word) {
        const Word product = (hash ^ word ^ word >> 32) * 0xbf58476d1ce4e5b9;
        return product ^ product >> 32;
    }

    template <class Truths>
    static unsigned true_of_eight(const Truths& truths) {
        unsigned bits = 0;
        for (int i = 0; i < 8; ++i) bits |= truths[i] & 1 << i;
        return bits;
    }

    // One bit for each word that is not 0.
    static unsigned nonzero_of_four(const FourWords& words) {
        return !!words[0] + 2 * !!words[1] + 4 * !!words[2] + 8 * !!words[3];
    }

    // Moves the words that `kept` names together, and returns their number. It may write four.
    static size_t keep_of_four(const Word* from, unsigned kept, Word* to) {
        size_t count = 0;
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; ++i) to[count] = from[i], count += kept >> i & 1;
        return count;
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

    CLOSURES_WIDE static Word hashed(Word hash, Word word) {
        return __builtin_ia32_crc32di(hash, word);
    }

    template <class Truths>
    CLOSURES_WIDE static unsigned true_of_eight(const Truths& truths) {
        typedef float Signs __attribute__((vector_size(32)));
        return __builtin_ia32_movmskps256(reinterpret_cast<Signs>(truths));
    }

    CLOSURES_WIDE static unsigned nonzero_of_four(const FourWords& words) {
        typedef double Signs __attribute__((vector_size(32)));
        return __builtin_ia32_movmskpd256(reinterpret_cast<Signs>(words != 0));
    }

    CLOSURES_WIDE static size_t keep_of_four(const Word* from, unsigned kept, Word* to) {
        alignas(32) static constexpr auto kHalves = [] {
            std::array<std::array<std::int32_t, 8>, 16> halves{};
            for (int set = 0; set < 16; ++set)
                for (int half = 0, count = 0; half < 8; ++half)
                    if (set >> half / 2 & 1) halves[set][count++] = half;
            return halves;
        }();
        Hashes words, places;
        std::memcpy(&words, from, sizeof words),
            std::memcpy(&places, &kHalves[kept], sizeof places);
        words = __builtin_ia32_permvarsi256(words, places);
        std::memcpy(to, &words, sizeof words);
        return std::popcount(kept);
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
