// Cases as words: the number of families, each family as four lists, and three words for each case.
#include <map>

#include "components/symmetric_cases.hpp"

namespace closures {
namespace {

class WordReader {
public:
    explicit WordReader(ConstBits words) : rest_(words) {}

    bool is_done() const { return rest_.empty(); }

    Word below(Word limit) {
        if (rest_.empty() || rest_[0] >= limit) fail();
        return take(1)[0];
    }

    // It begins with its length.
    ConstBits list() { return take(below(rest_.size())); }

    Indices elements(const Permutation& number) {
        Indices found(below(rest_.size()));
        for (int& x : found) x = number[below(number.size())];
        return found;
    }

    [[noreturn]] static void fail() {
        throw std::invalid_argument("these are no cases of this core");
    }

private:
    ConstBits take(size_t count) {
        const ConstBits taken = rest_.first(count);
        rest_ = rest_.subspan(count);
        return taken;
    }

    ConstBits rest_;
};

Indices members_of(ConstBits set) {
    Indices members;
    for_each_member(set, [&](int x) { members.push_back(x); });
    return members;
}

}  // namespace

std::vector<Word> SymmetricCases::packed(const std::vector<size_t>& chosen,
                                         const Core& core) const {
    std::map<std::uint32_t, Word> places;
    for (size_t i : chosen) places[cases_[i].family];
    std::vector<Word> words{places.size()};
    Word written = 0;
    for (auto& [number, place] : places) {
        const auto& [before, times, block, parent, generators] = families_[number];
        place = written++;
        words.push_back(times.size());
        words.insert(words.end(), times.begin(), times.end());
        for (const Indices& list :
             {members_of(before.chosen), members_of(before.left_out), block}) {
            words.push_back(list.size());
            for (int x : list) words.push_back(core.original[x]);
        }
    }
    for (size_t i : chosen) {
        const auto [family, orbit] = cases_[i];
        words.insert(words.end(), {places[family], orbit.subset, orbit.size});
    }
    return words;
}

SymmetricCases::SymmetricCases(ConstBits packed, const Core& core) {
    const Permutation number = inverse_of(core.original);
    WordReader reader(packed);
    families_.resize(reader.below(packed.size()));
    for (auto& [before, times, block, parent, generators] : families_) {
        const ConstBits digits = trimmed(reader.list());
        times.assign(digits.begin(), digits.end());
        for (BitSet* set : {&before.chosen, &before.left_out}) {
            set->resize(words_for(core.size()));
            for (int x : reader.elements(number)) set_bit(*set, x);
        }
        block = reader.elements(number);
        if (block.size() > SubsetOrbits::kMostElements) WordReader::fail();
    }
    auto below = [&](Word limit) { return static_cast<std::uint32_t>(reader.below(limit)); };
    while (!reader.is_done()) {
        const std::uint32_t family = below(families_.size());
        const Word subsets = Word{1} << families_[family].block.size();
        cases_.push_back({family, {below(subsets), below(Word{1} << 32)}});
    }
}

}  // namespace closures
