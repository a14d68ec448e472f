#include "rule/transition.hpp"

#include "support/instructions.hpp"

namespace closures {
namespace {

// As in an Image, bits are numbered from 1, and these two stand before them.
constexpr int kZero = -1, kOne = 0;
constexpr size_t kConstants = 2;

void make_room(std::vector<Plane>& planes, size_t size) {
    if (planes.size() < size) planes.resize(size);
}

// Returns the planes as they are numbered.
Plane* with_constants(std::vector<Plane>& planes, size_t others) {
    make_room(planes, kConstants + others);
    Plane* numbered = &planes[1];
    numbered[kZero].bits = PlaneBits{}, numbered[kOne].bits = ~PlaneBits{};
    return numbered;
}

void find_any(const Plane* planes, const Indices& bits, Plane& any) {
    PlaneBits found{};
    for (int bit : bits) found |= planes[bit].bits;
    any.bits = found;
}

void clear_where(const Plane& states, const Indices& bits, Plane* planes) {
    const PlaneBits others = ~states.bits;
    for (int bit : bits) planes[bit].bits &= others;
}

}  // namespace

Transition::Transition(Decision decision, const Weights& weights)
    : old_bits_(decision.old_bits),
      bits_(decision.out.size()),
      allows_{!weights.out.empty(), !weights.free.empty(), !weights.forced.empty()},
      has_unit_weights_(growth(weights) <= kGrowthByZeroOrOne),
      merges_fates_(decision.merges_fates),
      frees_(std::move(decision.frees)),
      forcings_(std::move(decision.forcings)),
      settlings_(std::move(decision.settlings)),
      needed_(std::move(decision.needed)),
      breaks_{std::move(decision.breaks[0]), std::move(decision.breaks[1])},
      propagation_(std::move(decision.propagation)) {
    keep_first_settlings(Successor::kMostDoublings - 1);
    auto source_of = [&](Formula& formula) {
        if (formula.any.empty()) return kZero;
        if (formula.any.size() == 1 && formula.none.empty()) return formula.any[0];
        formulas_.push_back(std::move(formula));
        return static_cast<int>(64 * key_words_for(old_bits_) + formulas_.size());
    };
    for (Indices& sources : sources_) sources.assign(planes_for(bits_), kZero);
    for (size_t bit = 0; bit < bits_; ++bit) {
        if (decision.out[bit] != decision.in[bit]) differing_bits_.push_back(static_cast<int>(bit));
        sources_[0][bit] = source_of(decision.out[bit]);
        sources_[1][bit] = source_of(decision.in[bit]);
    }
}

void Transition::keep_first_settlings(size_t most) {
    settlings_.resize(std::min(settlings_.size(), most));
}

size_t Transition::bytes() const {
    size_t numbers = 3 * sources_[0].size() + images_.size() +
                     2 * (propagation_.units.size() + propagation_.longer.size());
    for (const Formula& formula : formulas_)
        numbers += 24 + formula.any.size() + formula.none.size();
    for (const Forcing& forcing : forcings_)
        numbers += 24 + forcing.own.size() + forcing.killed.size();
    for (const Settling& settling : settlings_) numbers += 48 + settling.killed.size();
    return numbers * sizeof(int);
}

Indices Transition::origins() const {
    Indices found(1 + bits_, -1);
    for (size_t bit = 0; bit < std::min<size_t>(bits_, propagation_.first_bit - 1); ++bit)
        if (const int source = sources_[0][bit];
            source == sources_[1][bit] && source > 0 && source <= static_cast<int>(old_bits_))
            found[1 + bit] = source - 1;
    for (const Forcing& forcing : forcings_)
        for (int bit : forcing.killed) found[bit] = -1;
    for (const Settling& settling : settlings_)
        for (int bit : settling.own) found[bit] = -1;
    return {found.begin() + 1, found.end()};
}

Transition Transition::for_the_record() const {
    Transition apart = *this;
    apart.merges_fates_ = false, apart.tells_settlings_ = true;
    return apart;
}

void Transition::reduce_by(const std::vector<Image>& images) {
    for (const Image& image : images) images_.insert(images_.end(), image.begin(), image.end());
}

// Returns the room for the old bits.
Plane* Transition::prepare(Batch& batch) const {
    for (Batch::Branch& branch : batch.branches) {
        make_room(branch.blocks, 64 * (1 + key_words()));
        make_room(branch.settled, settlings_.size());
        if (!images_.empty()) with_constants(branch.unreduced, planes_for(bits_));
    }
    return with_constants(batch.sources, 64 * key_words_for(old_bits_) + formulas_.size()) + 1;
}

void Transition::load(const Word* states, size_t count, size_t stride, Batch& batch) const {
    const size_t old_words = key_words_for(old_bits_);
    Plane* const blocks = prepare(batch);
    for (size_t w = 0; w < old_words; ++w)
        for (size_t first = 0; first < count; first += 64) {
            Word* to = reinterpret_cast<Word*>(blocks + 64 * w) + place_in_block(first);
            const Word* from = states + first * stride + w;
#pragma GCC unroll 8
            for (size_t i = std::min<size_t>(count - first, 64); i--; from += stride)
                *to = *from, to += Plane::kWords;
        }
    words_to_planes(blocks, old_bits_);
}

// Numbered from 1.
Plane* Transition::new_bits(Batch::Branch& branch) const {
    return images_.empty() ? &branch.blocks[63] : &branch.unreduced[1];
}

void Transition::branch(size_t count, Batch& batch) const {
    Plane* const old = &batch.sources[1];
    Plane* result = old + 1 + 64 * key_words_for(old_bits_);
    Plane is_free, blocked;
    for (const Formula& formula : formulas_) {
        find_any(old, formula.any, *result), find_any(old, formula.none, blocked);
        result++->bits &= ~blocked.bits;
    }
    for (size_t side = 0; side < 2; ++side) {
        Plane* to = new_bits(batch.branches[side]);
#pragma GCC unroll 8
        for (int source : sources_[side]) (++to)->bits = old[source].bits;
        std::fill_n(batch.branches[side].blocks.data(), planes_for(Successor::kTagBits), Plane{});
    }
    find_any(old, frees_, is_free);
    PlaneBits is_merged = merges_fates_ ? is_free.bits : PlaneBits{}, is_real{};
    for (int bit : differing_bits_)
        is_merged &= ~(old[sources_[0][bit]].bits ^ old[sources_[1][bit]].bits);
    for (size_t w = 0; 64 * w < count; ++w)
        is_real[w] = ~Word{0} >> (64 - std::min<size_t>(count - 64 * w, 64));
    Plane breaks[2];
    find_any(old, breaks_[0], breaks[0]), find_any(old, breaks_[1], breaks[1]);
    is_merged &= ~(breaks[0].bits | breaks[1].bits);
    auto& [out, in] = batch.branches;
    out.exists.bits = is_real & is_free.bits & ~is_merged & ~breaks[0].bits & -Word{allows_[0]};
    in.exists.bits = is_real & ~breaks[1].bits &
                     ((is_free.bits & -Word{allows_[1]}) | (~is_free.bits & -Word{allows_[2]}));
    in.blocks[0].bits = is_merged;
    in.blocks[Successor::kFateShift].bits = is_free.bits;
    in.blocks[Successor::kFateShift + 1].bits = ~is_free.bits;
}

void Transition::simplify(Batch::Branch& branch, bool tells_settlings) const {
    Plane *const planes = new_bits(branch), applies, blocked;
    for (const Forcing& forcing : forcings_) {
        find_any(planes, forcing.own, applies);
        applies.bits = ~applies.bits;
        clear_where(applies, forcing.killed, planes);
    }
    for (size_t s = 0; s < settlings_.size(); ++s) {
        find_any(planes, settlings_[s].sure, applies),
            find_any(planes, settlings_[s].killed, blocked);
        applies.bits &= ~blocked.bits & branch.exists.bits;
        clear_where(applies, settlings_[s].own, planes);
        if (tells_settlings) branch.settled[s] = applies;
        // The tags count in binary.
        for (size_t digit = 0; (s + 2) >> digit; ++digit) {
            branch.blocks[digit].bits ^= applies.bits;
            applies.bits &= ~branch.blocks[digit].bits;
        }
    }
    for (const Indices& needed : needed_) {
        find_any(planes, needed, applies);
        branch.exists.bits &= applies.bits;
    }
}

// Keys are compared as words in a dictionary, so the first bit that differs decides. What is
// greatest under one layer's group is often so under the next, and then more successors merge.
void Transition::reduce(Batch& batch) const {
    const size_t bits = bits_;
    const Plane* given[2];
    Plane* greatest[2];
    for (size_t side = 0; side < 2; ++side) {
        given[side] = new_bits(batch.branches[side]);
        greatest[side] = &batch.branches[side].blocks[64];
        std::copy_n(given[side] + 1, planes_for(bits), greatest[side]);
    }
    for (const int *image = images_.data(), *end = image + images_.size(); image != end;
         image += bits) {
        PlaneBits wins[2] = {}, loses[2] = {};
        for (size_t bit = 0; bit < bits; ++bit) {
            const int source = image[bit];
#pragma GCC unroll 2
            for (size_t side = 0; side < 2; ++side) {
                const PlaneBits offered = given[side][source].bits & ~loses[side],
                                held = greatest[side][bit].bits & ~wins[side];
                greatest[side][bit].bits = offered | held;
                wins[side] |= offered & ~held;
                loses[side] |= held & ~offered;
            }
        }
    }
}

void Transition::apply(size_t count, Batch& batch) const {
    with_best_instructions([&](auto) {
        branch(count, batch);
        for (Batch::Branch& side : batch.branches) {
            if (propagation_.remainders)
                propagation_.apply(new_bits(side), side.exists, batch.units);
            simplify(side, tells_settlings_);
        }
        if (!images_.empty()) reduce(batch);
    });
}

void Transition::expand_tile(const Word* keys, size_t pitch, Batch& batch) const {
    words_to_planes(keys, pitch, prepare(batch), old_bits_);
    apply(Plane::kStates, batch);
}

void Transition::write_tile(Batch::Branch& branch, Word* keys, size_t pitch) const {
    static_assert(kLongestShift < 1 << 7);
    branch.blocks[7] = branch.exists;
    planes_to_words(&branch.blocks[0], 8);
    planes_to_words(&branch.blocks[64], bits_, keys, pitch);
}

void Transition::expand(const Word* states, size_t count, size_t stride, Batch& batch) const {
    load(states, count, stride, batch);
    apply(count, batch);
    for (Batch::Branch& side : batch.branches) {
        if (side.exists.is_empty()) continue;
        planes_to_words(&side.blocks[0], Successor::kTagBits);
        planes_to_words(&side.blocks[64], bits_);
    }
}

void Transition::keep_useful_settlings(const Word* states, size_t count, size_t stride,
                                       Batch& batch) {
    if (settlings_.empty()) return;
    count = std::min(count, Batch::kMostSources);
    load(states, count, stride, batch);
    branch(count, batch);
    for (Batch::Branch& side : batch.branches) simplify(side, true);
    std::vector<Settling> useful;
    for (size_t s = 0; s < settlings_.size(); ++s)
        if (!batch.branches[0].settled[s].is_empty() || !batch.branches[1].settled[s].is_empty())
            useful.push_back(std::move(settlings_[s]));
    settlings_ = std::move(useful);
}

}  // namespace closures
