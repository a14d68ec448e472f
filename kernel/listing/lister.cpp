#include "listing/lister.hpp"

#include <climits>

namespace closures {
namespace {

// After so much work, what has been found is handed over.
constexpr size_t kWorkOfABatch = 1 << 21;

}  // namespace

ListedOrder::ListedOrder(std::vector<Indices> upper_covers)
    : covers(std::move(upper_covers)), up(covers.size(), covers.size()) {
    for (size_t x = covers.size(); x-- > 0;) {
        set_bit(up[x], x);
        for (int u : covers[x]) unite(up[x], up[u]);
    }
}

Lister::Lister(const ListedOrder& order, const Indices& containing, const Indices& avoiding,
               const std::vector<DemandRows>& demands, Indices leaders, const GroupTable* group,
               const Indices& sizes)
    : order_(order),
      is_required_(order.covers.size()),
      is_avoided_(is_required_),
      chosen_(is_required_),
      leaders_(std::move(leaders)),
      closure_(chosen_.size()),
      most_(sizes.at(sizes.size() - 1)),
      size_from_(chosen_.size() + 1),
      allowed_below_{0},
      required_below_{0},
      demands_on_(chosen_.size()),
      members_(words_for(chosen_.size())),
      group_(group),
      images_(group ? group->members() : 0, chosen_.size()) {
    for (int size : sizes) next_size_.resize(size + 1, size);
    for (int x : containing) is_required_.at(x) = true;
    for (int x : avoiding) is_avoided_.at(x) = true;
    for (size_t x = 0; x < chosen_.size(); ++x) {
        allowed_below_.push_back(allowed_below_[x] + !is_avoided_[x]);
        required_below_.push_back(required_below_[x] +
                                  (is_required_[x] || order.covers[x].empty()));
    }
    for (const DemandRows& demand : demands) {
        const int number = static_cast<int>(demands_.size());
        Test& test = demands_.emplace_back(Test{INT_MAX, sparse(demand.at(0)), {}});
        for (int x : demand[0]) test.lowest_closed = std::min(test.lowest_closed, x);
        for (size_t i = 0; i < demand.size(); ++i) {
            if (i) test.all_open.push_back(sparse(demand[i]));
            for (int x : demand[i])
                if (Indices& on = demands_on_.at(x); on.empty() || on.back() != number)
                    on.push_back(number);
        }
        // The set that is decided last is the likeliest to end a test at once.
        std::sort(test.all_open.begin(), test.all_open.end());
    }
}

Lister::SparseSet Lister::sparse(Indices elements) {
    std::sort(elements.rbegin(), elements.rend());
    SparseSet set;
    for (size_t x : elements) {
        if (set.empty() || set.back().first != x / 64) set.emplace_back(x / 64, 0);
        set.back().second |= Word{1} << x % 64;
    }
    return set;
}

// Notes the fate, and says whether the size and every demand can still be met by the elements
// below.
bool Lister::may_take(int x, bool is_chosen) {
    chosen_[x] = is_chosen;
    size_from_[x] = size_from_[x + 1] + is_chosen;
    if (is_too_large(x, size_from_[x]) ||
        size_from_[x] + allowed_below_[x] < next_size_[size_from_[x] + required_below_[x]])
        return false;
    if (demands_.empty()) return true;
    std::fill_n(members_.begin(), x / 64, 0);
    members_[x / 64] = (members_[x / 64] >> x % 64 >> 1 << 1 | is_chosen) << x % 64;
    auto is_met = [&](const SparseSet& set) {
        return std::any_of(set.begin(), set.end(),
                           [&](const auto& word) { return members_[word.first] & word.second; });
    };
    for (int number : demands_on_[x]) {
        const Test& test = demands_[number];
        if (test.lowest_closed >= x && !is_met(test.some_closed) &&
            std::all_of(test.all_open.begin(), test.all_open.end(), is_met))
            return false;
    }
    return true;
}

// If it is, its closure is noted. The least of some elements has the lowest number.
bool Lister::is_free(int x) {
    const Indices& upper = order_.covers[x];
    if (upper.empty()) return false;
    int least = closure_[upper[0]];
    for (int u : upper) least = std::min(least, closure_[u]);
    for (int u : upper)
        if (!has(order_.up[least], closure_[u])) return false;
    return closure_[x] = least, true;
}

// Read's orderly method. The first system of a class leaves out the greatest set, as a binary
// number; and that stays the greatest of its images when its lowest members are dropped.
bool Lister::may_leave_out(int x) const {
    if (!group_) return true;
    if (const int twin = group_->higher_twin(x); twin >= 0 && chosen_[twin]) return false;
    const std::span<const std::uint16_t> moved = group_->images_of(x);
    auto word = [&](size_t member, size_t w) {
        return images_[member][w] | Word{moved[member] / 64 == w} << moved[member] % 64;
    };
    for (size_t member = 1; member < moved.size(); ++member) {
        size_t w = images_.words() - 1;
        while (w && word(member, w) == word(0, w)) --w;
        if (word(member, w) > word(0, w)) return false;
    }
    return true;
}

void Lister::flip_images(int x) {
    const std::span<const std::uint16_t> moved = group_->images_of(x);
    for (size_t member = 0; member < moved.size(); ++member)
        flip_bit(images_[member], moved[member]);
}

// Chooses as little as possible. Closure systems are closed under intersection, so if that forces
// an avoided element or too many, then so does any other choice, and the alternatives on the way
// are dropped.
bool Lister::complete(int below, Workers& workers) {
    size_t worth_trying = alternatives_.size();
    for (int x = below - 1; x >= 0; --x) {
        if (x % 64 == 63 && below > 128) workers.check();
        const bool is_led = leaders_[x] != x;
        bool is_out = is_free(x) && (is_led ? !chosen_[leaders_[x]] : !is_required_[x]);
        if (is_out && !(may_take(x, false) && may_leave_out(x))) {
            if (is_led) return false;
            is_out = false, worth_trying = alternatives_.size();
        }
        if (!is_out && (is_avoided_[x] || is_too_large(x, size_from_[x + 1] + 1)))
            return alternatives_.resize(worth_trying), false;
        if (!is_out && !choose(x)) return false;
        if (is_out && !is_led && !is_avoided_[x]) alternatives_.push_back(x);
        if (is_out && group_) left_out_.push_back(x), flip_images(x);
    }
    return true;
}

size_t Lister::take(size_t most, std::vector<char>& systems, Workers& workers) {
    size_t found = 0;
    for (size_t work = 0, checked = 0; found < most && work < kWorkOfABatch;) {
        int x = static_cast<int>(chosen_.size());
        if (has_started_) {
            if (alternatives_.empty()) break;
            if (work > checked + kWorkOfABatch / 64) workers.check(), checked = work;
            x = alternatives_.back(), alternatives_.pop_back();
            for (; !left_out_.empty() && left_out_.back() <= x; left_out_.pop_back())
                flip_images(left_out_.back());
            if (++work, !choose(x)) continue;
        }
        has_started_ = true, work += (1 + x) * (group_ ? group_->members() : 1);
        if (complete(x, workers))
            systems.insert(systems.end(), chosen_.begin(), chosen_.end()), ++found;
    }
    return found;
}

}  // namespace closures
