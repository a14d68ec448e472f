#include "components/elimination.hpp"

#include "support/instructions.hpp"

namespace closures {
namespace {

constexpr size_t kMostBitsOfCount = 127, kMostBitsOfWeight = 52;
static_assert(kMostBitsOfCount < 8 * sizeof(DoubleWord));
static_assert((Word{1} << kMostBitsOfWeight) < FloatLanes::kExactBelow);

Word small(const Natural& weight) { return weight.empty() ? 0 : weight[0]; }

}  // namespace

bool Elimination::suits(Subproblem problem) const {
    if (problem.size() > kMostElements) return false;
    size_t bits = 0;
    for (size_t x = 0; x < problem.size(); ++x) {
        const size_t own = whole_.factors(problem.member(x)).bits;
        if (problem.member(x).role == Role::kLeftOut) continue;
        if (own > kMostBitsOfWeight) return false;
        bits += own;
    }
    return bits <= kMostBitsOfCount;
}

Natural Elimination::count(Subproblem problem, const EliminationOrder& order) {
    tables_.clear(), unread_.clear(), floats_used_ = integers_used_ = 0;
    choose_lanes(order);
    if ((has_demands_ = problem.has_demands())) demands_.read(problem, order.sequence(), in_lanes_);
    with_best_instructions([&]<class Instructions>(Instructions) {
        read_rules<Instructions>(problem);
        for (int x : order.sequence())
            if (remaining_ >> x & 1) sum_out<Instructions>(x);
    });
    const DoubleWord sum = total();
    Natural number{static_cast<Word>(sum), static_cast<Word>(sum >> 64)};
    number.resize(trimmed(number).size());
    return number;
}

void Elimination::choose_lanes(const EliminationOrder& order) {
    in_lanes_ = order.sequence();
    remaining_ = 0;
    for (int x : in_lanes_) remaining_ |= only_member(x);
    const auto end = in_lanes_.begin() + std::min<size_t>(kLaneElements, in_lanes_.size());
    std::partial_sort(in_lanes_.begin(), end, in_lanes_.end(),
                      [&](int x, int y) { return order.heat(x) > order.heat(y); });
    in_lanes_.erase(end, in_lanes_.end());
    for (int x : in_lanes_) remaining_ &= ~only_member(x);
}

LaneMask Elimination::lanes_with_none_of(Set set) const {
    LaneMask mask = kAllLanes;
    for (size_t i = 0; i < in_lanes_.size(); ++i)
        mask &= set >> in_lanes_[i] & 1 ? ~kLanesThatChoose[i] : kAllLanes;
    return mask;
}

LaneMask Elimination::lanes_with_all_of(Set set) const {
    LaneMask mask = kAllLanes;
    for (size_t i = 0; i < in_lanes_.size(); ++i)
        mask &= set >> in_lanes_[i] & 1 ? kLanesThatChoose[i] : kAllLanes;
    return mask;
}

Elimination::Table& Elimination::new_table(Set scope) {
    unread_.push_back(tables_.size());
    tables_.push_back({scope, floats_used_});
    floats_used_ += size_t{1} << size_of(scope);
    if (floats_.size() < floats_used_) floats_.resize(floats_used_);
    return tables_.back();
}

template <class Instructions>
void Elimination::read_rules(Subproblem problem) {
    const size_t words = problem.set_words();
    problem.for_each([&](size_t x, Member member, const Word* sets) {
        const Factors& factors = whole_.factors(member);
        const Word out = small(factors.weights.out), free = small(factors.weights.free);
        // Killers come first, so they are filled in by now.
        Element& element = elements_[x] = {0, 0, out, free};
        if (!member.sets) return;
        Set link = 0, common = ~Set{0};
        for (size_t s = 0; s < member.sets; ++s)
            link |= read_set(sets + s * words, words), common &= read_set(sets + s * words, words);
        if (has_implications(member, factors)) {
            element.forced_by = common, link &= ~common;
            const Word halves[] = {static_cast<Word>(common), static_cast<Word>(common >> 64)};
            for_each_member(halves, [&](int y) { elements_[y].forces |= only_member(x); });
            if (member.sets == 1) return;
        }
        // From here on its weights are in the table of its rule.
        element.out = element.chosen = 1;
        tabulate_rule<Instructions>(x, member, sets, words, link);
    });
}

template <class Instructions>
void Elimination::tabulate_rule(size_t x, Member member, const Word* sets, size_t words, Set link) {
    const Set own = member.role == Role::kUndecided ? only_member(x) : 0;
    const Set scope = (link | own) & remaining_;
    edges_.clear();
    for (size_t s = 0; s < member.sets; ++s) {
        const Set killers = read_set(sets + s * words, words) & link;
        edges_.emplace_back(bits_in<Instructions>(killers, scope), lanes_with_none_of(killers));
    }
    const Weights& weights = whole_.factors(member).weights;
    // The weight of being left out was taken when that was decided.
    const Word out = own ? small(weights.out) : 1;
    const Word free = small(weights.free), forced = small(weights.forced);
    const LaneMask may_be_chosen = member.role == Role::kLeftOut ? 0 : lanes_with_all_of(own);
    const size_t own_bit = bits_in<Instructions>(own, scope), start = new_table(scope).start;
    for (size_t entry = 0; entry < size_t{1} << size_of(scope); ++entry) {
        LaneMask is_free = 0;
        for (const auto& [killers, lanes] : edges_) is_free |= entry & killers ? 0 : lanes;
        const LaneMask is_chosen = ~entry & own_bit ? 0 : may_be_chosen;
        FloatLanes value = FloatLanes::only(is_free & ~is_chosen, out);
        value += FloatLanes::only(is_free & is_chosen, free);
        value += FloatLanes::only(~is_free & is_chosen, forced);
        floats_[start + entry] = value;
    }
}

template <class Instructions>
void Elimination::sum_out(int x) {
    Element& element = elements_[x];
    remaining_ &= ~only_member(x);
    const Set tested = has_demands_ ? demands_.elements(x) : 0;
    Set scope = (element.forced_by | element.forces | tested) & remaining_;
    inputs_.clear();
    std::erase_if(unread_, [&](int input) {
        if (!(tables_[input].scope >> x & 1)) return false;
        scope |= tables_[input].scope & remaining_;
        tables_[input].reader = tables_.size();
        inputs_.push_back(input);
        return true;
    });
    Table& table = new_table(scope);
    table.element = x;
    if (tested) table.masks = demands_.tabulate(x, scope);
    const FloatLanes sum = fill<Instructions>(table, floats_.data(), &Table::start);
    // In each lane the sum of all entries is at least the largest.
    for (int lane = 0; lane < kLanes; ++lane) table.is_exact &= sum[lane] < FloatLanes::kExactBelow;
}

// Multiplies the tables in `inputs_`, and adds up the two fates. Returns the sum of the entries.
template <class Instructions, class Lanes>
Lanes Elimination::fill(const Table& table, Lanes* pool, size_t Table::* start) {
    return table.masks ? fill_entries<Instructions, true>(table, pool, start)
                       : fill_entries<Instructions, false>(table, pool, start);
}

template <class Instructions, bool kHasMasks, class Lanes>
Lanes Elimination::fill_entries(const Table& table, Lanes* pool, size_t Table::* start) {
    const Element& element = elements_[table.element];
    const size_t inputs = inputs_.size(), width = size_of(table.scope);
    const Lanes* places[2 * kMostElements];
    size_t to_chosen[2 * kMostElements];
    // When counting up sets bit b of the entry's number and clears those below, the place in an
    // input moves by a fixed distance.
    moves_.resize(std::max(moves_.size(), (width + 1) * inputs));
    for (size_t i = 0; i < inputs; ++i) {
        const Table& input = tables_[inputs_[i]];
        places[i] = pool + input.*start;
        to_chosen[i] = bits_in<Instructions>(only_member(table.element), input.scope);
        const size_t shared = bits_in<Instructions>(input.scope, table.scope);
        for (size_t b = 0, below = 0; b <= width; ++b) {
            const size_t stride = (shared >> b & 1) << std::countr_one(below | to_chosen[i]);
            moves_[b * inputs + i] = stride - below;
            below |= stride;
        }
    }
    const size_t must_be_out = bits_in<Instructions>(element.forced_by, table.scope);
    const size_t must_be_chosen = bits_in<Instructions>(element.forces, table.scope);
    const Lanes out = Lanes::only(lanes_with_none_of(element.forced_by), element.out);
    const Lanes chosen = Lanes::only(lanes_with_all_of(element.forces), element.chosen);
    const LaneMask* const allowed = kHasMasks ? demands_.masks(*table.masks) : nullptr;
    Lanes sum{};
    Lanes* const entries = pool + table.*start;
    for (size_t entry = 0; entry < size_t{1} << width; ++entry) {
        Lanes value{};
        if (!(entry & must_be_out)) {
            value = out;
            if constexpr (kHasMasks) value.keep(allowed[2 * entry]);
            for (size_t i = 0; i < inputs; ++i) value *= *places[i];
        }
        if (!(~entry & must_be_chosen)) {
            Lanes if_chosen = chosen;
            if constexpr (kHasMasks) if_chosen.keep(allowed[2 * entry + 1]);
            for (size_t i = 0; i < inputs; ++i) if_chosen *= places[i][to_chosen[i]];
            value += if_chosen;
        }
        const std::ptrdiff_t* move = moves_.data() + std::countr_one(entry) * inputs;
        for (size_t i = 0; i < inputs; ++i) places[i] += move[i];
        entries[entry] = value, sum += value;
    }
    return sum;
}

// Gives a table its entries as integers: as they are, or computed again if they may be rounded.
void Elimination::convert(int index) {
    Table& table = tables_[index];
    const size_t size = size_t{1} << size_of(table.scope);
    table.integer_start = integers_used_;
    if (integers_.size() < (integers_used_ += size)) integers_.resize(integers_used_);
    if (table.is_exact) {
        std::transform(&floats_[table.start], &floats_[table.start] + size,
                       &integers_[table.integer_start], IntegerLanes::from);
        return;
    }
    Indices inputs;
    for (int input = 0; input < index; ++input)
        if (tables_[input].reader == index) convert(input), inputs.push_back(input);
    inputs_ = inputs;
    fill<Portable>(table, integers_.data(), &Table::integer_start);
}

// Only tables with one entry are left, and the elements in the lanes.
DoubleWord Elimination::total() {
    IntegerLanes product = IntegerLanes::only(kAllLanes, 1);
    if (has_demands_) product.keep(*demands_.masks(demands_.tabulate(DemandMasks::kLast, 0)));
    for (size_t i = 0; i < in_lanes_.size(); ++i) {
        const Element& element = elements_[in_lanes_[i]];
        IntegerLanes weights = IntegerLanes::only(
            ~kLanesThatChoose[i] & lanes_with_none_of(element.forced_by), element.out);
        weights += IntegerLanes::only(kLanesThatChoose[i], element.chosen);
        product *= weights;
    }
    for (int index : unread_) convert(index), product *= integers_[tables_[index].integer_start];
    DoubleWord sum = 0;
    for (size_t lane = 0; lane < size_t{1} << in_lanes_.size(); ++lane) sum += product.lanes[lane];
    return sum;
}

}  // namespace closures
