#include "numbering/way_back.hpp"

#include "numbering/retrace.hpp"
#include "support/require.hpp"

namespace closures {
namespace {

using Link = Diagram::Link;

struct Walk {
    size_t state;  // among the goals, or in a level
    Natural number;
    Choice choice;
    std::vector<bool> coins = {};  // one for each doubling
};

// All have the same length.
struct Numbers {
    Numbers(size_t count, size_t length) : words(length), all(count * length) {}
    Bits operator[](size_t i) { return {&all[i * words], words}; }

    size_t words;
    std::vector<Word> all;
};

class WayBack {
public:
    WayBack(const Record& record, std::vector<Natural> numbers, Workers& workers)
        : record_(record), workers_(workers), goals_(record.passes.back().key_words, 1) {
        goals_.number(BitSet(goals_.words()).data());
        goal_values_.push_back(record.total);
        for (Natural& number : numbers)
            walks_.push_back(
                {0, std::move(number), {std::vector(record.core.size(), Fate::kForced), {}}});
    }

    std::vector<Choice> walk() && {
        for (size_t pass = record_.passes.size(); pass-- > 0;) undo(record_.passes[pass]);
        std::vector<Choice> choices(walks_.size());
        workers_.for_each(walks_.size(), workers_.threads(), [&](size_t, size_t i) {
            workers_.check();
            toss_for_the_settled(walks_[i]);
            choices[i] = std::move(walks_[i].choice);
        });
        return choices;
    }

private:
    // The one that the links into this level decide, or -1.
    int element_of(const RecordedPass& pass, size_t level) const {
        return level <= pass.steps.size() ? record_.order[pass.first_step + level - 1] : -1;
    }

    ConstBits weight(int element, const Link& link) const {
        return element < 0 ? one_ : record_.core.weights[element].of(link.fate);
    }

    void add_along(const Link& link, int element, Numbers& before, Bits sum) {
        const Bits value = before[link.from];
        if (!link.doublings && is_one(weight(element, link)))
            return add(sum.data(), value.data(), sum.size());
        term_.assign(sum.size(), 0);
        add_product(term_, value, weight(element, link));
        double_repeatedly(term_, link.doublings);
        add(sum.data(), term_.data(), sum.size());
    }

    // Of the states that lead to goals. None is larger than that of its goal.
    std::vector<Numbers> values_in(const Retrace& retrace, const RecordedPass& pass) {
        const Diagram& diagram = retrace.diagram();
        size_t words = pass.value_words;
        for (const Natural& value : goal_values_) words = std::max(words, value.size());
        std::vector<Numbers> values;
        for (size_t level = 0; level < diagram.size(); ++level) {
            workers_.check();
            Numbers& own = values.emplace_back(diagram[level].states.size(), words);
            for (size_t state = 0; !level && state < diagram[0].states.size(); ++state)
                std::copy_n(retrace.value(state).begin(), pass.value_words, own[state].begin());
            for (const Link& link : diagram[level].links)
                add_along(link, element_of(pass, level), values[level - 1], own[link.to]);
        }
        return values;
    }

    // Those into the states of the walks, in a sequence that depends on nothing but their keys.
    std::vector<Link> links_to_the_walks(const Diagram& diagram, size_t level) const {
        std::vector<bool> is_visited(diagram[level].states.size());
        for (const Walk& walk : walks_) is_visited[walk.state] = true;
        std::vector<Link> links;
        for (const Link& link : diagram[level].links)
            if (is_visited[link.to]) links.push_back(link);
        const KeyIndex& before = diagram[level - 1].states;
        std::sort(links.begin(), links.end(), [&](const Link& a, const Link& b) {
            if (a.to != b.to || a.from == b.from)
                return std::pair(a.to, a.fate) < std::pair(b.to, b.fate);
            return std::lexicographical_compare(before.key(a.from), before.key(a.from + 1),
                                                before.key(b.from), before.key(b.from + 1));
        });
        return links;
    }

    void step_back(Retrace& retrace, size_t level, int element, Numbers& before) {
        const Diagram& diagram = retrace.diagram();
        const std::vector<Link> links = links_to_the_walks(diagram, level);
        Numbers starts(links.size(), before.words);  // the first number of each link
        for (size_t i = 1; i < links.size(); ++i) {
            if (links[i].to != links[i - 1].to) continue;
            std::copy_n(starts[i - 1].begin(), starts.words, starts[i].begin());
            add_along(links[i - 1], element, before, starts[i]);
        }
        for (Walk& walk : walks_) {
            const Link& link =
                *--std::partition_point(links.begin(), links.end(), [&](const Link& l) {
                    return l.to == walk.state ? !is_less(walk.number, starts[&l - links.data()])
                                              : l.to < walk.state;
                });
            take_away(walk.number, starts[&link - links.data()]);
            walk.state = link.from;
            if (element >= 0) {
                undo_decision(element, link, walk);
                continue;
            }
            const auto turns = retrace.automorphisms(diagram[level - 1].states.key(link.from),
                                                     diagram[level].states.key(link.to));
            for (size_t i = turns.size(); i-- > 0;) move_fates(*turns[i], walk.choice.fates);
        }
    }

    void undo_decision(int element, const Link& link, Walk& walk) const {
        walk.choice.fates[element] = link.fate;
        for (size_t i = 0; i < link.doublings; ++i) walk.coins.push_back(take_bit(walk.number));
        const ConstBits radix = weight(element, link);
        put_digit(walk.choice.rest, radix, take_digit(walk.number, radix));
    }

    void undo(const RecordedPass& pass) {
        Retrace retrace(record_, pass, goals_, workers_);
        const Diagram& diagram = retrace.diagram();
        std::vector<Numbers> values = values_in(retrace, pass);
        for (Walk& walk : walks_) {
            const Natural& expected = goal_values_[walk.state];
            const std::ptrdiff_t state = diagram.last().states.find(goals_.key(walk.state));
            require(state >= 0 && !is_less(values.back()[state], expected) &&
                        !is_less(expected, values.back()[state]),
                    "the way back finds all that has gone into a state");
            walk.state = state;
        }
        for (size_t level = diagram.size() - 1; level > 0; --level) {
            workers_.check();
            step_back(retrace, level, element_of(pass, level), values[level - 1]);
        }
        goals_.reset(pass.key_words, walks_.size()), goal_values_.clear();
        for (Walk& walk : walks_) {
            const ConstBits value = trimmed(retrace.value(walk.state));
            walk.state = goals_.number(diagram[0].states.key(walk.state));
            if (walk.state == goal_values_.size())
                goal_values_.emplace_back(value.begin(), value.end());
        }
    }

    // A settled element has been marked as forced, and its two fates were counted by a doubling.
    void toss_for_the_settled(Walk& walk) const {
        const Rules& rules = record_.rules;
        BitSet dead(rules.kills.words());
        size_t tosses = 0;
        for (int x : record_.order) {
            bool is_free = rules.always_free[x];
            for (int e = rules.first_edge[x]; e < rules.first_edge[x + 1]; ++e)
                is_free |= !has(dead, e);
            Fate& fate = walk.choice.fates[x];
            require(is_free || fate == Fate::kForced, "what is forced is chosen");
            if (is_free && fate == Fate::kForced)
                fate = walk.coins.at(tosses++) ? Fate::kFree : Fate::kOut;
            if (fate != Fate::kOut) unite(dead, rules.kills[x]);
        }
        require(tosses == walk.coins.size() && walk.number.empty(), "a number is used up");
    }

    const Record& record_;
    Workers& workers_;
    std::vector<Walk> walks_;
    KeyIndex goals_;  // the states of the walks, between two passes
    std::vector<Natural> goal_values_;
    const Natural one_{1};
    Natural term_;
};

}  // namespace

std::vector<Choice> choices_on_the_way_back(const Record& record, std::vector<Natural> numbers,
                                            Workers& workers) {
    return WayBack(record, std::move(numbers), workers).walk();
}

}  // namespace closures
