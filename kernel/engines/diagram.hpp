// A few levels of a decision diagram: the states that some states lead to, with the links between.
//
// A sweep needs no links. They serve where a value is too long to travel with its key, and for the
// way back.
#pragma once

#include <deque>

#include "rule/transition.hpp"
#include "storage/key_index.hpp"

namespace closures {

class Diagram {
public:
    struct Link {
        std::uint32_t from, to;
        Fate fate;
        std::uint8_t doublings;
    };
    static_assert(Successor::kMostDoublings <= UINT8_MAX);
    // A settling of the step has applied to a successor of this state.
    struct Settled {
        std::uint32_t from;
        bool is_chosen;
        std::uint8_t settling;
    };
    struct Level {
        KeyIndex states;
        std::vector<Link> links;  // from the level before
        std::vector<Settled> settled;
    };

    // Returns the first level, for the caller to fill.
    KeyIndex& start(size_t key_words, size_t most_states) {
        size_ = 0;
        return add_level(key_words, most_states).states;
    }

    // One more level. It has only the keys for which `is_wanted` holds.
    template <class Filter>
    void add_step(const Transition& step, Filter is_wanted) {
        const KeyIndex& old = last().states;
        Level& next = add_level(step.key_words(), 2 * old.size());
        for (size_t first = 0; first < old.size(); first += Batch::kMostSources) {
            const size_t count = std::min(Batch::kMostSources, old.size() - first);
            step.expand(old.key(first), count, old.words(), batch_);
            with_words<3>(next.states.words(), [&](auto fixed) {
                Link links[2 * Batch::kMostSources], *end = links;
                Word room[fixed() + 1], *const key = fixed() ? room : key_.data();
                batch_.for_each([&](Successor one) {
                    one.copy_key(fixed() ? fixed() : next.states.words(), key);
                    if (is_wanted(key))
                        *end++ = {static_cast<std::uint32_t>(first + one.state()),
                                  next.states.number<fixed()>(key), one.fate(),
                                  static_cast<std::uint8_t>(one.doublings())};
                });
                next.links.insert(next.links.end(), links, end);
            });
            if (step.tells_settlings()) note_settlings(step, first, next);
        }
    }

    // Likewise, where change(keys, count, stride) replaces each key of a batch by just one.
    template <class Change, class Filter>
    void add_images(Change change, Filter is_wanted) {
        const KeyIndex& old = last().states;
        Level& next = add_level(old.words(), old.size());
        for (size_t first = 0; first < old.size(); first += Batch::kMostSources) {
            const size_t count = std::min(Batch::kMostSources, old.size() - first);
            key_.assign(old.key(first), old.key(first + count));
            change(key_.data(), count, old.words());
            for (size_t i = 0; i < count; ++i)
                if (const Word* key = &key_[i * old.words()]; is_wanted(key))
                    next.links.push_back({static_cast<std::uint32_t>(first + i),
                                          next.states.number(key), Fate::kForced, 0});
        }
    }

    // Drops the links that do not lead to the last level. Returns which states of the first do.
    std::vector<bool> prune() {
        std::vector<bool> leads(last().states.size(), true);
        for (size_t i = size_ - 1; i > 0; --i) {
            std::erase_if(levels_[i].links, [&](const Link& link) { return !leads[link.to]; });
            leads.assign(levels_[i - 1].states.size(), false);
            for (const Link& link : levels_[i].links) leads[link.from] = true;
        }
        return leads;
    }

    size_t size() const { return size_; }
    const Level& operator[](size_t level) const { return levels_[level]; }
    const Level& last() const { return levels_[size_ - 1]; }

private:
    void note_settlings(const Transition& step, size_t first, Level& next) const {
        for (size_t s = 0; s < step.settlings().size(); ++s)
            for (const bool is_chosen : {false, true})
                for_each_member(
                    {reinterpret_cast<const Word*>(&batch_.branches[is_chosen].settled[s]),
                     Plane::kWords},
                    [&](int state) {
                        next.settled.push_back({static_cast<std::uint32_t>(first + state),
                                                is_chosen, static_cast<std::uint8_t>(s)});
                    });
    }

    Level& add_level(size_t key_words, size_t most_states) {
        if (levels_.size() == size_) levels_.emplace_back();
        Level& level = levels_[size_++];
        level.states.reset(key_words, most_states), level.links.clear(), level.settled.clear();
        key_.resize(key_words);
        return level;
    }

    std::deque<Level> levels_;  // their room is used again
    size_t size_ = 0;
    Batch batch_;
    std::vector<Word> key_;
};

}  // namespace closures
