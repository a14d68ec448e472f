// The values of a count by size: polynomials with natural coefficients.
//
// They lie in planes. The first has the lowest word of each coefficient, the second the next, and
// so on. So one vector instruction adds several coefficients, and zeros at the end make each
// longer.
#pragma once

#include "storage/memory.hpp"
#include "support/natural.hpp"

namespace closures {

// A view. Its coefficients belong to the powers from `lowest` on, and are less than 2^bits.
struct Polynomial {
    const Word* words = nullptr;
    std::uint32_t pitch = 0, lowest = 0, length = 0, bits = 0;

    size_t planes() const { return words_for(bits); }

    // Without the zeros around it, in a value with so many coefficients.
    static Polynomial in(ConstBits value, size_t coefficients);

    // How many bits the largest coefficient has beyond so many planes.
    size_t bits_beyond(size_t planes) const;
    // It must have none beyond those of the value.
    void write(Bits value, size_t coefficients) const;
};

// A weight. The sum of its coefficients is at most 2^bits.
struct Multiplier {
    std::vector<std::pair<size_t, Natural>> terms;  // by rising power
    size_t bits = 0;
};

// The room for results, which last until it is cleared. One for each worker.
class Polynomials {
public:
    void clear() { slab_ = taken_ = bytes_in_use_ = 0; }
    size_t bytes_in_use() const { return bytes_in_use_; }
    size_t bytes() const { return bytes_; }  // what it has charged

    // Where it can, a result is only a view of what was given.
    Polynomial sum(std::span<const Polynomial> terms, Memory& memory);
    Polynomial product(Polynomial value, const Multiplier& weight, Memory& memory);
    // Each coefficient is divided by 2^bits, with `bits` from 1 to 63: the quotients and the rests.
    std::pair<Polynomial, Polynomial> divided(const Polynomial& value, size_t bits, Memory& memory);

private:
    Polynomial zeros(size_t lowest, size_t end, size_t bits, Memory& memory);

    std::vector<std::vector<Word>> slabs_;
    size_t slab_ = 0, taken_ = 0, bytes_in_use_ = 0, bytes_ = 0;
};

}  // namespace closures
