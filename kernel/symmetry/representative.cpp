#include "symmetry/representative.hpp"

#include "symmetry/group.hpp"

#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "support/instructions.hpp"
#include "support/tables.hpp"

namespace closures {
namespace {

constexpr size_t kNibble = 4, kLaneBlock = 8, kSpareWords = 8, kMostKeys = Batch::kMostSources;
constexpr std::int32_t kNoHash = std::numeric_limits<std::int32_t>::max();
// A stage stops exploring ties if, of this many, none led elsewhere than its first image.
// So it is among interchangeable blocks, where tied blocks are equal.
constexpr int kTiesToLearnFrom = 12;
constexpr int kMostTiesForOneState = 12;
constexpr double kOctavesOfWeights = 16;

size_t padded_lanes(size_t images) { return (images / kLaneBlock + 1) * kLaneBlock; }

// The least bit of each bit's orbit.
Indices orbits_of_bits(const std::vector<Image>& generators, size_t bits) {
    Indices least(bits);
    std::iota(least.begin(), least.end(), 0);
    for (Image image : generators) {
        for (size_t bit = 0; bit < bits; ++bit)
            image[bit] = image[bit] > 0 ? image[bit] - 1 : static_cast<int>(bit);
        join_orbits(least, image);
    }
    return least;
}

// Weights fall from bit to bit, so that the least hash is near the end of a dictionary, where the
// transition looks too. Random weights would lose up to half the merges.
std::int32_t weight_of(size_t bit, size_t bits, int lane_bits) {
    const double fall = std::exp2(-kOctavesOfWeights / std::max<size_t>(bits, 8));
    const double weight = std::ldexp(1 - fall, 30 - lane_bits) * std::pow(fall, bit);
    return -static_cast<std::int32_t>((static_cast<Word>(weight) + mix(bit) % 512) << lane_bits);
}

std::int32_t wrapping_sum(std::int32_t a, std::int32_t b) {
    return static_cast<std::int32_t>(static_cast<std::uint32_t>(a) + static_cast<std::uint32_t>(b));
}

}  // namespace

size_t Representative::table_bytes(size_t images, size_t bits) {
    return table_rows(padded_bits(bits), kNibble) * padded_lanes(images) *
           (sizeof(std::int32_t) + key_words_for(bits) * sizeof(Word));
}

// Lane 0 is the identity. The low bits of a hash hold its lane, so the least one names its image.
Representative::Representative(const std::vector<SymmetryStage>& stages, size_t bits, size_t states)
    : bits_(bits), words_(key_words_for(bits)) {
    const size_t image_rows = table_rows(padded_bits(bits), kNibble);
    for (const auto& [images, automorphisms, later_groups] : stages) {
        Stage& stage = stages_.emplace_back();
        const size_t lanes = stage.lanes = padded_lanes(images.size());
        const int lane_bits = std::bit_width(lanes - 1);
        most_lanes_ = std::max(most_lanes_, lanes);
        stage.lane_mask = (1 << lane_bits) - 1;
        stage.chunk_bits = lanes <= 16 && stages.size() == 1 && states > 10'000 ? 8 : kNibble;
        stage.constant.assign(lanes, kNoHash);
        stage.hash_tables.resize(table_rows(padded_bits(bits), stage.chunk_bits) * lanes);
        stage.image_constants.resize(lanes * words_ + kSpareWords);
        stage.image_tables.reserve((images.size() + 1) * image_rows * words_ + kSpareWords);
        stage.image_tables.resize((images.size() + 1) * image_rows * words_);
        const Indices orbit = orbits_of_bits(later_groups, bits);
        for (size_t lane = 0; lane <= images.size(); ++lane) {
            stage.constant[lane] = static_cast<std::int32_t>(lane);
            for (size_t bit = 0; bit < bits; ++bit) {
                const int source = lane ? images[lane - 1][bit] : static_cast<int>(bit) + 1;
                if (source < 0) continue;
                std::int32_t& hash =
                    source
                        ? stage.hash_tables[row_of_bit(source - 1, stage.chunk_bits) * lanes + lane]
                        : stage.constant[lane];
                hash = wrapping_sum(hash, weight_of(orbit[bit], bits, lane_bits));
                Word* row =
                    source
                        ? &stage
                               .image_tables[(lane * image_rows + row_of_bit(source - 1, kNibble)) *
                                             words_]
                        : &stage.image_constants[lane * words_];
                set_bit({row, words_}, bit);
            }
        }
        complete_tables(stage.hash_tables, lanes, stage.chunk_bits, wrapping_sum);
        complete_tables(stage.image_tables, words_, kNibble, std::bit_or<>());
        stage.image_tables.resize(stage.image_tables.size() + kSpareWords);
    }
}

size_t Representative::cost() const {
    size_t rows = 0;
    for (const Stage& stage : stages_)
        rows += bits_ / stage.chunk_bits * stage.lanes / kLaneBlock + bits_ / kNibble;
    return rows;
}

void Representative::prepare(Scratch& scratch) const {
    scratch.keys.resize(2 * (words_ + kSpareWords) * stages_.size() + 16);
    scratch.hashes.resize(most_lanes_ * stages_.size() + 32);
    scratch.ties.assign(stages_.size() + 32, 0);
    scratch.fruitful_ties.assign(stages_.size() + 32, 0);
}

template <class Hashes>
std::pair<std::int32_t, bool> Representative::hash_images(const Stage& stage, const Word* key,
                                                          std::int32_t* hashes,
                                                          bool minds_ties) const {
    typedef std::uint32_t Sums __attribute__((vector_size(sizeof(Hashes))));
    constexpr size_t kPerVector = sizeof(Hashes) / sizeof(std::int32_t);
    const size_t lanes = stage.lanes;
    Hashes least = Hashes{} + kNoHash;
    auto add_up = [&]<size_t kVectors>(size_t first, Constant<kVectors>) {
        Sums sums[kVectors];
        std::memcpy(sums, &stage.constant[first], sizeof sums);
        const std::int32_t* tables = stage.hash_tables.data() + first;
        for_each_row(key, bits_, stage.chunk_bits, [&](size_t row) {
#pragma GCC unroll 8
            for (size_t v = 0; v < kVectors; ++v) {
                Sums part;
                std::memcpy(&part, tables + row * lanes + v * kPerVector, sizeof part);
                sums[v] += part;
            }
        });
        std::memcpy(hashes + first, sums, sizeof sums);
#pragma GCC unroll 8
        for (size_t v = 0; v < kVectors; ++v)
            least = Hashes(sums[v]) < least ? Hashes(sums[v]) : least;
    };
    size_t first = 0;
    for (; first + 3 * kLaneBlock <= lanes; first += 3 * kLaneBlock)
        add_up(first, Constant<3 * kLaneBlock / kPerVector>{});
    if (first + 2 * kLaneBlock == lanes) add_up(first, Constant<2 * kLaneBlock / kPerVector>{});
    if (first + kLaneBlock == lanes) add_up(first, Constant<kLaneBlock / kPerVector>{});
    std::int32_t result = least[0];
#pragma GCC unroll 8
    for (size_t lane = 1; lane < kPerVector; ++lane)
        result = least[lane] < result ? least[lane] : result;
    if (!minds_ties) return {result, false};
    Hashes rivals{};
    for (first = 0; first < lanes; first += kPerVector) {
        Hashes part;
        std::memcpy(&part, hashes + first, sizeof part);
        rivals |= (part <= (result | stage.lane_mask)) & (part != result);
    }
    Word halves[sizeof rivals / sizeof(Word)];
    std::memcpy(halves, &rivals, sizeof rivals);
    return {result, !is_empty(halves)};
}

// Rows are read as whole vectors. What lies past a row is the next one, and lands in spare words.
template <size_t kWords, class Words>
void Representative::write_image(const Stage& stage, size_t lane, const Word* key,
                                 Word* image) const {
    constexpr size_t kLanes = sizeof(Words) / sizeof(Word);
    const size_t words = kWords ? kWords : words_;
    const Word* tables =
        stage.image_tables.data() + lane * table_rows(padded_bits(bits_), kNibble) * words;
    auto add_up = [&]<class Vector, size_t kVectors>(size_t first, const Vector*,
                                                     Constant<kVectors>) {
        constexpr size_t kStep = sizeof(Vector) / sizeof(Word);
        Vector sums[kVectors];
        std::memcpy(sums, &stage.image_constants[lane * words + first], sizeof sums);
        for_each_row(key, bits_, kNibble, [&](size_t row) {
#pragma GCC unroll 2
            for (size_t v = 0; v < kVectors; ++v) {
                Vector part;
                std::memcpy(&part, tables + row * words + first + v * kStep, sizeof part);
                sums[v] |= part;
            }
        });
        std::memcpy(image + first, sums, sizeof sums);
    };
    if constexpr (kWords == 1)
        add_up(0, static_cast<Word*>(nullptr), Constant<1>{});
    else if constexpr (kWords == 2)
        add_up(0, static_cast<WordPair*>(nullptr), Constant<1>{});
    else if (words <= kLanes)
        add_up(0, static_cast<Words*>(nullptr), Constant<1>{});
    else
        for (size_t first = 0; first < words; first += 2 * kLanes)
            add_up(first, static_cast<Words*>(nullptr), Constant<2>{});
}

// Replaces each key by its least image under this stage and all later ones. The keys go through a
// stage together, so that the processor can work on several at once.
template <size_t kWords>
void Representative::descend(size_t level, Word* keys, size_t count, size_t stride,
                             Scratch& scratch) const {
    const size_t words = kWords ? kWords : words_;
    const bool is_whole_batch = level == 0;
    static_assert(kMostKeys - 1 <= UINT8_MAX);
    std::uint8_t open[kMostKeys], tied[kMostKeys], moved[kMostKeys];
    std::int32_t lanes[kMostKeys];
    std::iota(open, open + count, 0);
    for (; level < stages_.size() && count; ++level) {
        const Stage& stage = stages_[level];
        std::int32_t* hashes = &scratch.hashes[level * most_lanes_];
        const bool explores =
            level + 1 < stages_.size() && (is_whole_batch || scratch.budget > 0) &&
            (scratch.ties[level] < kTiesToLearnFrom || scratch.fruitful_ties[level]);
        size_t ties = 0;
        with_best_instructions([&]<class Instructions>(Instructions) {
            size_t kept = 0, moves = 0;
            for (size_t i = 0; i < count; ++i) {
                const std::uint8_t k = open[i];
                const auto [least, is_tied] = hash_images<typename Instructions::Hashes>(
                    stage, keys + k * stride, hashes, explores);
                tied[ties] = open[kept] = moved[moves] = k;
                lanes[moves] = least & stage.lane_mask;
                ties += is_tied, kept += !is_tied, moves += !is_tied & (lanes[moves] != 0);
            }
            count = kept;
            if (!scratch.lanes.empty()) scratch.lanes[level] = moves ? lanes[0] : 0;
            Word* image = &scratch.keys[2 * level * (words + kSpareWords)];
            for (size_t i = 0; i < moves; ++i) {
                Word* key = keys + moved[i] * stride;
                write_image<kWords, typename Instructions::Words>(stage, lanes[i], key, image);
                for (size_t w = 0; w < words; ++w) key[w] = image[w];
            }
        });
        for (size_t i = 0; i < ties; ++i) {
            if (is_whole_batch) scratch.budget = kMostTiesForOneState;
            // The first few may show that the others are not worth it.
            if (scratch.ties[level] >= kTiesToLearnFrom && !scratch.fruitful_ties[level])
                scratch.budget = 0;
            explore_ties<kWords>(level, keys + tied[i] * stride, scratch);
        }
    }
}

template <size_t kWords>
void Representative::explore_ties(size_t level, Word* key, Scratch& scratch) const {
    const size_t words = kWords ? kWords : words_;
    const Stage& stage = stages_[level];
    std::int32_t* hashes = &scratch.hashes[level * most_lanes_];
    const std::int32_t least = with_best_instructions([&]<class Instructions>(Instructions) {
        return hash_images<typename Instructions::Hashes>(stage, key, hashes, false).first;
    });
    Word *image = &scratch.keys[2 * level * (words + kSpareWords)],
         *best = image + words + kSpareWords;
    bool is_first = true, is_fruitful = false;
    Indices best_lanes;
    for (size_t lane = 0; lane < stage.lanes && (is_first || scratch.budget > 0); ++lane) {
        if (hashes[lane] > (least | stage.lane_mask) || stage.constant[lane] == kNoHash) continue;
        scratch.budget -= !is_first;
        with_best_instructions([&]<class Instructions>(Instructions) {
            write_image<kWords, typename Instructions::Words>(stage, lane, key, image);
        });
        descend<kWords>(level + 1, image, 1, words, scratch);
        is_fruitful |= !is_first && !std::equal(image, image + words, best);
        if (is_first || std::lexicographical_compare(image, image + words, best, best + words)) {
            std::copy_n(image, words, best);
            if (!scratch.lanes.empty())
                (best_lanes = scratch.lanes)[level] = static_cast<int>(lane);
        }
        is_first = false;
    }
    if (!is_first) std::copy_n(best, words, key), scratch.lanes = std::move(best_lanes);
    if (scratch.is_learning && scratch.ties[level] < kTiesToLearnFrom) {
        ++scratch.ties[level];
        scratch.fruitful_ties[level] += is_fruitful;
    }
}

void Representative::apply(Word* keys, size_t count, size_t stride, Scratch& scratch) const {
    with_words<2>(words_, [&](auto words) {
        descend<decltype(words)::value>(0, keys, count, stride, scratch);
    });
}

Indices Representative::trace(Word* key, Scratch& scratch) const {
    scratch.lanes.assign(stages_.size(), 0);
    apply(key, 1, words_, scratch);
    return std::exchange(scratch.lanes, {});
}

}  // namespace closures
