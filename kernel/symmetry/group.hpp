// A small group of automorphisms, listed, and its action on the rules.
#pragma once

#include "rule/rules.hpp"

namespace closures {

// Planning and sampling list a subgroup of at most this order.
constexpr size_t kLargestGroup = 5040;

Permutation identity_on(size_t size);

bool is_automorphism(const Core& core, const Permutation& image);

// `least` holds the least member of each orbit, and takes in one more generator.
void join_orbits(Indices& least, const Permutation& image);

// Each of `outer` applied after each of `inner`.
std::vector<Permutation> products(const std::vector<Permutation>& outer,
                                  const std::vector<Permutation>& inner);

// The distinct actions on a component of those permutations that keep it, without the identity.
std::vector<Permutation> restrict_group(const std::vector<Permutation>& group,
                                        const Indices& members);

// The permutations that map a set of elements to itself.
std::vector<const Permutation*> stabiliser(const std::vector<Permutation>& group, ConstBits set);

}  // namespace closures
