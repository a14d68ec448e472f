// The members of a group of automorphisms, one by one; or some of them, if they are too many.
#pragma once

#include "rule/core.hpp"

namespace closures {

class GroupTable {
public:
    // Beside the generators, the group exchanges each element with its `higher_twin`, if that is
    // not -1.
    GroupTable(Indices higher_twin, const std::vector<Permutation>& generators, size_t most_members,
               Workers& workers);

    int higher_twin(size_t x) const { return higher_twin_[x]; }

    size_t members() const { return members_; }
    bool is_complete() const { return is_complete_; }

    // Under each member.
    std::span<const std::uint16_t> images_of(size_t x) const {
        return {images_.data() + x * members_, members_};
    }

    // The image of a set that is listed first. A set has one byte for each element.
    std::vector<char> first_image(std::span<const char> set) const;

private:
    Indices higher_twin_;
    size_t members_;
    bool is_complete_;
    std::vector<std::uint16_t> images_;
};

}  // namespace closures
