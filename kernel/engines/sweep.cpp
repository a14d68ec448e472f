#include "engines/sweep.hpp"

#include <cmath>
#include <utility>

#include "engines/scatter.hpp"
#include "support/require.hpp"
#include "support/tuning.hpp"

namespace closures {
namespace {

constexpr size_t kWordsBetweenChecks = 1 << 13;
// For lookup tables. A tiny limit does not take them away.
constexpr size_t kLeastTableBytes = 4 << 20, kMostTableBytes = 64 << 20;
// A recorded sweep learns from so many states which ties between images are worth exploring.
constexpr size_t kStatesToLearnFrom = 256;

size_t longest_record(const Plan& plan, const std::optional<Sizes>& sizes) {
    size_t value_bits = 128;  // pieces that are put together add to the bound
    for (const Weights& weights : plan.core.weights) value_bits += growth(weights) + 2;
    return key_words_for(plan.rules.edges.size()) +
           (sizes ? sizes->longest_value() : words_for(value_bits));
}

}  // namespace

Sweep::Sweep(const Plan& plan, Position start, size_t memory_limit, Disk* disk, Workers& workers,
             Record* record)
    : plan_(plan),
      workers_(workers),
      record_(record),
      position_(std::move(start)),
      step_(position_.step),
      layout_(position_.frontier.layout()),
      symmetry_(plan.core, plan.symmetries),
      sizes_(plan.core.digit_words ? std::optional<Sizes>(plan) : std::nullopt),
      memory_(memory_limit, longest_record(plan, sizes_), disk, workers.threads()),
      layer_(new_layer(position_, 1, 1, 1, 1)),
      navigator_(plan) {
    const Word first[] = {0, 1};
    layer_.add(first, 1);
    if (record_) record_layer();
}

Layer Sweep::new_layer(const Position& position, size_t key_words, size_t sum_bits, size_t records,
                       size_t fewest_buckets) {
    return Layer(memory_, key_words, sum_bits, records, 1, fewest_buckets,
                 sizes_ ? sizes_->coefficients(position) : 1);
}

// In a wide layer hardly any value comes near the sum of all. Those that do, in a count by size,
// are cut up: at worst that adds half as many records again.
Layer Sweep::next_layer(size_t key_words, size_t sum_bits, size_t records) {
    const size_t doubted_bits =
        sizes_ && !bits_ahead_
            ? std::max<size_t>(std::bit_width(records / 8), tuning.fewest_doubted_bits)
            : 0;
    return Layer(memory_, key_words, sum_bits, records, locals_.size(), fewest_buckets_,
                 sizes_ ? sizes_->coefficients(position_) : 1, doubted_bits);
}

Layer& Sweep::open(size_t steps_ahead, size_t key_words, size_t sum_bits, size_t records,
                   size_t all_records, size_t fewest_buckets) {
    if (steps_ahead ? steps_ahead > position_.steps - step_
                    : key_words != key_words_for(position_.frontier.bits()))
        throw std::invalid_argument("these states belong to another step");
    if (steps_ahead) {
        require(!ahead_.contains(step_ + steps_ahead), "a layer is opened once");
        Position there = position_;
        there.seek(step_ + steps_ahead, there.settling_from, workers_);
        return ahead_.emplace(there.step, new_layer(there, key_words, sum_bits, records, 1))
            .first->second;
    }
    all_records_ = all_records;
    layer_.release(0);
    return layer_ = new_layer(position_, key_words, sum_bits, records, fewest_buckets);
}

std::vector<Sweep::Stored> Sweep::stored() const {
    if (is_torn_) return {};
    std::vector<Stored> layers{{&layer_, 0}};
    if (next_) layers.push_back({&*next_, position_.step - step_});
    for (const auto& [step, layer] : ahead_) layers.push_back({&layer, step - step_});
    return layers;
}

// Each thread holds a bucket while it merges it, and more writers make for larger buckets. So
// where the memory is tight, fewer threads work.
void Sweep::begin_pass(size_t next_words) {
    size_t threads = std::min(workers_.threads(), (layer_.buckets() + 2) / 2);
    const size_t bucket_words = layer_.records() * layer_.stride() / layer_.buckets();
    auto bytes_to_merge = [&] {
        const size_t next_bucket =
            next_words >> Layer::bucket_bits_for(memory_, next_words, threads);
        const double leap = record_ && course_.steps ? bytes_to_leap(layer_.records()) : 0;
        return Merger::bytes_for(std::max(bucket_words, next_bucket)) + leap;
    };
    while (threads > 1 && threads * bytes_to_merge() > memory_.room_for_merging()) --threads;
    for (size_t idle = threads; idle < locals_.size(); ++idle)
        memory_.refund(locals_[idle].merger.bytes() + locals_[idle].leaper.bytes() +
                       locals_[idle].graded.bytes());
    locals_.resize(threads);
    constexpr size_t padding = 16;  // keeps the workers' buffers off each other's cache lines
    for (Local& local : locals_) {
        local.total.assign(layer_.value_words() + padding, 0), local.graded.bound.clear();
        local.states_met.assign(1 + course_.steps + padding, 0);
    }
}

// The visit empties a bucket, so after a pause the workers simply go over all of them again.
template <class Visit>
bool Sweep::for_each_bucket(Moment pause, Visit visit) {
    std::atomic<bool> is_paused{false};
    workers_.for_each(layer_.buckets(), locals_.size(), [&](size_t worker, size_t bucket) {
        if (is_paused || layer_.is_empty(bucket)) return;
        try {
            visit(worker, locals_[worker], bucket);
        } catch (...) {
            is_torn_ = true;
            throw;
        }
        if (pause < Moment::max() && Moment::clock::now() >= pause) is_paused = true;
    });
    if (is_paused) return false;
    total_.clear();
    for (const Local& local : locals_)
        total_ = plus(std::move(total_), sizes_ ? local.graded.bound : local.total);
    return true;
}

// Merges the current layer, which is freed on the way, visits it in batches, and adds it up.
template <class Visit>
bool Sweep::read(size_t weight_words, Moment pause, Visit visit) {
    const size_t stride = layer_.stride();
    const size_t between_checks = 1 + kWordsBetweenChecks / (layer_.value_words() * weight_words);
    const size_t batch_size = std::min(Batch::kMostSources, between_checks);
    return for_each_bucket(pause, [&](size_t worker, Local& local, size_t bucket) {
        const Bits merged = local.merger.merge(layer_, bucket, local.total.data());
        layer_.release(bucket, worker);
        const size_t states = merged.size() / stride;
        for (size_t first = 0, checked = 0; first < states; first += batch_size) {
            visit(worker, local, &merged[first * stride], std::min(batch_size, states - first));
            if (first >= checked + between_checks && !keeps_buckets_whole_)
                workers_.check(), checked = first;
        }
        local.states_met[0] += states;
    });
}

void Sweep::end_pass() {
    layer_ = *std::exchange(next_, std::nullopt);
    pass_ = Pass::kNone;
    bytes_ = memory_.used(), record_bytes_ = layer_.stride() * sizeof(Word);
}

void Sweep::record_layer() {
    begin_pass(0);
    const size_t largest_sample = Navigator::sample_size(layer_.records() * growth_ahead());
    record_->add_layer(layer_, std::max(largest_sample, kStatesToLearnFrom));
    workers_.for_each(layer_.buckets(), locals_.size(), [&](size_t worker, size_t bucket) {
        workers_.check();
        Local& local = locals_[worker];
        record_->add_bucket(local.merger.merge(layer_, bucket, local.total.data()));
    });
}

// How many times more records the next layer is expected to have.
double Sweep::growth_ahead() const {
    if (!course_.steps) return 1.25;
    const std::vector<double>& planned = plan_.route.widths;
    const double change = planned[step_ + course_.steps - 1] / std::max(planned[step_ - 1], 1.0);
    return std::min(change, course_.growth * 1.25);
}

Sample Sweep::sample(size_t count) const {
    return Sample(record_ ? record_->sample(count) : layer_.sample(count), layer_.key_words());
}

void Sweep::take_in_what_is_ahead() {
    const auto found = ahead_.find(position_.step);
    if (found == ahead_.end()) return;
    Layer& ahead = found->second;
    if (ahead.key_words() != next_->key_words())
        throw std::invalid_argument("these states belong to another step");
    BucketReader reader;
    for (size_t bucket = 0; bucket < ahead.buckets(); ++bucket) {
        workers_.check();
        is_torn_ = true;
        for (ConstBits part : ahead.parts(bucket, reader)) next_->add(part, ahead.value_words());
        ahead.release(bucket);
        is_torn_ = false;
    }
    ahead_.erase(found);
}

// No value exceeds the sum of all, so this many bits cannot overflow.
size_t Sweep::sum_bits_after(size_t old_bits) const {
    const size_t new_bits = old_bits + added_bits_;
    return std::max(new_bits, bits_ahead_) + (bits_ahead_ > 0);
}

// The buckets of a leap are uneven: one part may be as large as the geometric mean of the layer and
// of the usual part.
double Sweep::bytes_to_leap(double states) const {
    const double bucket =
        std::sqrt(tuning.largest_part * states) + layer_.records() / layer_.buckets();
    return sizes_ ? bucket * layer_.stride() * sizeof(Word)
                  : Leaper::bytes_for(bucket, layer_.stride());
}

// A leap would pass a layer that is ahead.
bool Sweep::may_leap(double states) const {
    if (!is_whole_ || !ahead_.empty() || states < tuning.fewest_states_to_leap) return false;
    return record_ || locals_.size() * bytes_to_leap(states) <= memory_.room_for_merging();
}

void Sweep::add_step(Sample& sample, size_t records, bool is_last) {
    const int x = plan_.route.order[position_.step];
    weights_ = &plan_.core.weights[x];
    Decision decision = position_.advance();
    decision.merges_fates = plan_.core.is_plain(x) || (!sizes_ && weights_->out == weights_->free);
    Transition transition(std::move(decision), *weights_);
    sample.prune(transition, locals_[0].batch);
    // Settling may have begun since the course was set, and bring more than it has allowed for.
    if (course_.steps && !sizes_)
        transition.keep_first_settlings(Transition::kMostSettlingsOfAShift);
    // No element settles twice, since no image is taken on the way.
    added_bits_ += sizes_ ? sizes_->growth(x) : growth(*weights_);
    for (const Settling& settling : transition.settlings())
        added_bits_ += !has(settled_, settling.element), set_bit(settled_, settling.element);
    RecordedPass* const noted = record_ ? &record_->passes.back() : nullptr;
    if (noted) {
        noted->first_step = step_, noted->bits = position_.frontier.bits();
        noted->steps.push_back(transition.with_fates_apart());
    }
    if (is_last) {
        const size_t table_bytes =
            noted ? kMostTableBytes
                  : std::clamp(memory_.limit() / 16, kLeastTableBytes, kMostTableBytes);
        SymmetryStage few = symmetry_.look(position_.frontier, records, table_bytes, workers_);
        transition.reduce_by(few.images);
        takes_images_ = !few.images.empty();
        if (noted && takes_images_) noted->symmetry = {std::move(few)};
    } else {
        sample.follow(transition, locals_[0].batch);
    }
    steps_.push_back(std::move(transition));
}

void Sweep::begin_deciding() {
    const size_t records = std::max(this->records(), std::exchange(all_records_, 0));
    pieces_ = (records + 1.0) / (this->records() + 1.0);
    const size_t steps = std::max<size_t>(course_.steps, 1);
    const Layer* const ahead = ahead_.contains(step_ + 1) ? &ahead_.at(step_ + 1) : nullptr;
    bits_ahead_ = ahead ? ahead->sum_bits() : 0;
    // States that are ahead were made without it, or it would have begun already.
    if (position_.settling_from == Position::kNever && ahead_.empty() &&
        records >= tuning.fewest_records_to_settle)
        position_.settling_from = static_cast<int>(step_);
    const double next_states = this->records() * growth_ahead();
    const size_t next_records = next_states + (ahead ? ahead->records() : 0);
    begin_pass(next_records * layer_.stride());
    const bool is_sampled = records >= tuning.fewest_records_to_settle / 4;
    Sample sample = this->sample(is_sampled ? Navigator::sample_size(next_states) : 0);
    steps_.clear(), settled_.assign(words_for(plan_.core.size()), 0), added_bits_ = 0;
    while (steps_.size() < steps) add_step(sample, records, steps_.size() + 1 == steps);
    const size_t sum_bits = sum_bits_after(layer_.sum_bits());
    next_course_ = {};
    if (may_leap(next_states)) {
        sample.follow(steps_.back(), locals_[0].batch);
        next_course_ = navigator_.course(position_, sample, next_states, sum_bits);
    }
    pass_ = Pass::kDeciding;
    next_ = next_layer(steps_.back().key_words(), sum_bits, next_records);
    if (next_course_.steps) next_->tell_apart_by(next_course_.kept_bits);
    take_in_what_is_ahead();
}

GradedPass Sweep::graded_pass(std::span<const Transition> steps) const {
    return {*sizes_, steps, std::span(plan_.route.order).subspan(step_), course_.growth,
            memory_.room_for_merging() / locals_.size()};
}

bool Sweep::decide(Moment pause) {
    if (sizes_)
        return for_each_bucket(pause, [&](size_t worker, Local& local, size_t bucket) {
            local.graded.leap(layer_, bucket, graded_pass(steps_), *next_, worker,
                              local.states_met);
        });
    if (course_.steps)
        return for_each_bucket(pause, [&](size_t worker, Local& local, size_t bucket) {
            local.leaper.leap(layer_, bucket, steps_, course_.growth, *next_, worker,
                              local.total.data(), local.states_met);
        });
    const Transition& transition = steps_[0];
    const size_t key_words = layer_.key_words(), value_words = layer_.value_words();
    const size_t stride = layer_.stride(), doublings = transition.most_doublings();
    return read(words_for(growth(*weights_) + doublings), pause,
                [&](size_t worker, Local& local, const Word* records, size_t count) {
                    transition.expand(records, count, stride, local.batch);
                    scatter(transition, *weights_, local.batch, records + key_words, stride,
                            {local.total.data(), value_words}, *next_, worker);
                });
}

void Sweep::end_deciding() {
    if (sizes_) added_bits_ = 0;  // its total is a bound on what was written
    next_->tighten_sum_bits(sum_bits_after(bit_length(total_)));
    const size_t states_before = record_ ? records() : 0, first = widths_.size();
    end_pass();
    widths_.resize(first + steps_.size());
    for (size_t step = 0; step < steps_.size(); ++step)
        for (const Local& local : locals_) widths_[first + step] += local.states_met[step];
    step_ = position_.step, layout_ = position_.frontier.layout();
    course_ = std::move(next_course_);
    if (record_) record_layer();
    for (size_t step = 0; step < steps_.size(); ++step) {
        // What a leap meets depends on the merges that it misses.
        if (record_) widths_[first + step] = step ? (states_before + records()) / 2 : states_before;
        states_met_ += widths_[first + step];
    }
    representative_ =
        symmetry_.representative(position_.frontier, pieces_ * widths_.back(), pieces_ * records());
    if (takes_images_) symmetry_.patience.fewest_states = HUGE_VAL;
    if (representative_) begin_reducing();
}

void Sweep::begin_reducing() {
    begin_pass(layer_.records() * layer_.stride());
    Representative::Scratch scratch;
    representative_->prepare(scratch);
    if (record_) {
        std::vector<Word> keys = record_->sample(kStatesToLearnFrom);
        const size_t words = layer_.key_words();
        representative_->apply(keys.data(), keys.size() / words, words, scratch);
        scratch.is_learning = false;
        RecordedPass& noted = record_->passes.back();
        noted.symmetry = symmetry_.stages(), noted.lessons = scratch;
        noted.bits = position_.frontier.bits();
    }
    for (Local& local : locals_) local.images = scratch;
    pass_ = Pass::kReducing;
    next_ = next_layer(layer_.key_words(), layer_.sum_bits(), layer_.records());
    if (course_.steps) next_->tell_apart_by(course_.kept_bits);
}

bool Sweep::reduce(Moment pause) {
    if (sizes_)
        return for_each_bucket(pause, [&](size_t worker, Local& local, size_t bucket) {
            GradedPass pass = graded_pass({});
            pass.take_images = [&](Word* keys, size_t count) {
                representative_->apply(keys, count, layer_.key_words(), local.images);
            };
            local.graded.leap(layer_, bucket, pass, *next_, worker, {});
        });
    const size_t value_words = layer_.value_words(), stride = layer_.stride();
    return read(1, pause, [&](size_t worker, Local& local, Word* records, size_t count) {
        representative_->apply(records, count, stride, local.images);
        next_->add({records, count * stride}, value_words, worker);
    });
}

bool Sweep::advance(Moment pause) {
    if (pass_ == Pass::kNone) begin_deciding();
    if (pass_ == Pass::kDeciding) {
        if (!decide(pause)) return false;
        end_deciding();
    }
    if (pass_ == Pass::kReducing) {
        if (!reduce(pause)) return false;
        end_pass(), representative_.reset();
        if (record_) record_layer();
    }
    return true;
}

Natural Sweep::finish() {
    while (!is_finished()) advance();
    require(ahead_.empty(), "every layer that was ahead has been taken in");
    if (sizes_) return sizes_->total_of(layer_);
    begin_pass(0);
    // The last layer leaves nothing behind that could be saved.
    read(1, Moment::max(), [&](size_t, Local&, const Word*, size_t) { is_torn_ = true; });
    if (record_) record_->total = total_;
    return total_;
}

}  // namespace closures
