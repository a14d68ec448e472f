#include "engines/thin_sweep.hpp"

#include <array>
#include <map>

#include "planning/thin_schedule.hpp"

namespace closures {
namespace {

constexpr int kMostMembers = 31;  // a decision adds one more

using Members = std::uint32_t;
static_assert(kMostMembers < 8 * sizeof(Members));

template <class Visit>
void for_each_bit(std::uint32_t bits, Visit visit) {
    for (; bits; bits &= bits - 1) visit(std::countr_zero(bits));
}

struct ThinState {
    std::array<Members, kMostSlots> slots{};
    std::array<Members, kMostMembers + 1> above{};  // strictly
    Members size = 0;

    bool operator<(const ThinState& other) const {
        return std::memcmp(this, &other, sizeof other) < 0;
    }

    Members above_any(Members members) const {
        Members all = 0;
        for_each_bit(members, [&](int m) { all |= above[m]; });
        return all;
    }

    void transfer(const std::vector<ThinStep::Transfer>& transfers, std::uint32_t freed) {
        for (const auto& [from, to] : transfers) {
            slots[to] |= slots[from];
            slots[to] &= ~above_any(slots[to]);
        }
        for_each_bit(freed, [&](int slot) { slots[slot] = 0; });
    }

    void choose(int slot) {
        above[size] = slots[slot] | above_any(slots[slot]);
        slots[slot] = Members{1} << size++;
    }

    // Forgets members that no slot holds, and all but two of those that nothing tells apart. The
    // rest are numbered by their place, so that equal states look equal.
    ThinState normalised() const {
        struct Place {
            Members slots = 0, above = 0, below = 0;
            Word hash = 0;
            int member = 0;
        };
        std::array<Place, kMostMembers + 1> places;
        Members held = 0;
        for (int slot = 0; slot < kMostSlots; ++slot) {
            held |= slots[slot];
            for_each_bit(slots[slot], [&](int m) { places[m].slots |= 1u << slot; });
        }
        for_each_bit(held, [&](int m) {
            places[m].member = m;
            for_each_bit(places[m].above = above[m] & held, [&](int higher) {
                places[higher].below |= Members{1} << m;
                places[higher].hash += mix(places[m].slots);
                places[m].hash += mix(~Word{places[higher].slots});
            });
        });
        size_t count = 0;
        for_each_bit(held, [&](int m) {
            const Place place = places[m];
            auto is_twin = [&](const Place& other) {
                return other.slots == place.slots && other.above == place.above &&
                       other.below == place.below;
            };
            if (std::count_if(places.begin(), places.begin() + count, is_twin) < 2)
                places[count++] = place;
        });
        std::sort(places.begin(), places.begin() + count, [](const Place& a, const Place& b) {
            return std::pair(a.slots, a.hash) < std::pair(b.slots, b.hash);
        });
        ThinState state;
        state.size = static_cast<Members>(count);
        for (size_t m = 0; m < count; ++m) {
            for_each_bit(places[m].slots, [&](int slot) { state.slots[slot] |= Members{1} << m; });
            for (size_t higher = 0; higher < count; ++higher)
                state.above[m] |= (places[m].above >> places[higher].member & 1) << higher;
        }
        return state;
    }
};

void add_weighted(Natural& sum, const Natural& value, const Natural& weight) {
    if (!is_one(weight))
        sum = plus_product(std::move(sum), value, weight);
    else if (sum.empty())
        sum.reserve(value.size() + 2), sum = value;
    else
        sum = plus(std::move(sum), value);
}

}  // namespace

std::optional<Natural> count_if_thin(const Core& core, double most_states, size_t memory_limit,
                                     Workers& workers) {
    const auto steps = thin_schedule(core, workers);
    if (!steps) return {};
    std::map<ThinState, Natural> layer{{ThinState{}, {1}}};
    size_t done = 0;
    for (const ThinStep& step : *steps) {
        workers.set_fraction_done(static_cast<double>(done++) / steps->size());
        const Weights& weights = core.weights[step.element];
        std::map<ThinState, Natural> next;
        for (const auto& [old_state, value] : layer) {
            workers.check();
            const size_t bytes =
                (layer.size() + next.size()) * (sizeof(ThinState) + 64 + 8 * value.size());
            if (--most_states < 0 || old_state.size > kMostMembers || bytes > memory_limit)
                return {};
            ThinState out = old_state;
            out.transfer(step.before, step.freed_before);
            ThinState in = out;
            in.choose(step.slot);
            const bool is_free = std::has_single_bit(out.slots[step.slot]);
            for (ThinState* state : {&out, &in}) {
                const Natural& weight = state == &out ? weights.out
                                        : is_free     ? weights.free
                                                      : weights.forced;
                if (weight.empty() || (state == &out && !is_free)) continue;
                state->transfer(step.after, step.freed_after);
                add_weighted(next[state->normalised()], value, weight);
            }
        }
        layer = std::move(next);
    }
    return layer.empty() ? Natural{} : layer.begin()->second;
}

}  // namespace closures
