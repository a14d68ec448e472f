#include "engines/sweep.hpp"

#include <cmath>
#include <utility>

#include "storage/merger.hpp"
#include "support/tuning.hpp"

namespace closures {
namespace {

// For lookup tables. A tiny limit does not take them away.
constexpr double kLeastTableBytes = 4 << 20, kMostTableBytes = 64 << 20;

size_t longest_record(const Plan& plan, const Frontier& frontier, const Values& values) {
    size_t bits = 128;  // pieces that are put together add to the bound
    for (int x = 0; x < plan.core.size(); ++x) bits += values.growth_by(x) + 2;
    return key_words_for(frontier.most_bits()) + values.most_coefficients() * words_for(bits);
}

}  // namespace

Sweep::Sweep(const Plan& plan, Position start, Values& values, Survey& survey, size_t memory_limit,
             Disk* disk, Workers& workers)
    : plan_(plan),
      values_(values),
      survey_(survey),
      workers_(workers),
      position_(std::move(start)),
      step_(position_.step),
      layout_(position_.frontier.layout()),
      symmetry_(plan.core, plan.symmetries),
      memory_(memory_limit, longest_record(plan, position_.frontier, values), disk,
              workers.threads()),
      layer_(new_layer(position_, 1, 1, 1)),
      navigator_(plan, values.leap_limits()) {
    const Word first[] = {0, 1};
    layer_.add(first, 1);
    survey_layer();
}

Layer Sweep::new_layer(const Position& position, size_t key_words, size_t sum_bits, size_t records,
                       size_t threads) {
    return Layer(memory_, key_words, sum_bits, records, threads, 1, values_.coefficients(position));
}

// Values that arrive are not cut up, so they need all their bits.
Layer Sweep::next_layer(size_t key_words, size_t sum_bits, size_t records, const Course& course,
                        bool is_for_a_cut) {
    is_cut_ = is_for_a_cut;
    Layer next(memory_, key_words, sum_bits, records, locals_.size(),
               is_cut_ ? Cut::fewest_buckets(round_.next_pieces) : 1,
               values_.coefficients(position_), due_.sum_bits ? 0 : values_.doubted_bits(records));
    if (is_cut_) require(round_.cut_bits.size() == key_words, "a cut has the bits of its layer");
    if (is_cut_ || course.steps) next.tell_apart_by(is_cut_ ? round_.cut_bits : course.kept_bits);
    return next;
}

Layer& Sweep::open(size_t steps_ahead, size_t key_words, size_t sum_bits, size_t records) {
    if (steps_ahead ? steps_ahead > position_.steps - step_
                    : key_words != key_words_for(position_.frontier.bits()))
        throw std::invalid_argument("these states belong to another step");
    if (steps_ahead) {
        Position there = position_;
        there.seek(step_ + steps_ahead, there.settling_from, workers_);
        return arrivals_.expect(there.step, new_layer(there, key_words, sum_bits, records));
    }
    layer_.release(0);
    return layer_ = new_layer(position_, key_words, sum_bits, records);
}

void Sweep::begin_round(Round round, std::span<const Arrival> parts, size_t key_words,
                        size_t sum_bits) {
    if (round.last_step < step_) throw std::invalid_argument("this round is over");
    round_ = std::move(round);
    const size_t records = records_in(parts, key_words), threads = workers_.threads();
    pieces_ = std::max((round_.all_records + 1.0) / (records + 1.0), 1.0);
    open(0, key_words, sum_bits, 0) = new_layer(position_, key_words, sum_bits, records, threads);
    locals_.resize(threads);
    if (step_ && step_ < round_.last_step && may_leap(records)) {
        const Sample sample(sample_of(parts, key_words, Navigator::sample_size(records)),
                            key_words);
        course_ = leap_for(sample, records, sum_bits);
        if (course_.steps) layer_.tell_apart_by(course_.kept_bits);
    }
    pour(parts, layer_, threads, workers_);
}

Cut Sweep::cut() {
    require(pass_ == Pass::kNone, "a layer is cut between two steps");
    if (round_.next_pieces > 1 && !is_cut_) {
        require(cuts_here(), "a layer is cut where its round ends");
        begin_reducing(), reduce(Moment::max());
    }
    return Cut(layer_, round_.next_pieces);
}

std::vector<Sweep::Stored> Sweep::stored() const {
    if (is_torn_) return {};
    std::vector<Stored> layers{{&layer_, 0}};
    if (next_) layers.push_back({&*next_, position_.step - step_});
    for (const auto& [step, layer] : arrivals_.by_step()) layers.push_back({&layer, step - step_});
    return layers;
}

// Each thread holds a bucket while it merges it, and more writers make for larger buckets. So
// where the memory is tight, fewer threads work; likewise for a leap that has counted on more room.
void Sweep::begin_pass(size_t next_words) {
    size_t threads = std::min(workers_.threads(), (layer_.buckets() + 2) / 2);
    const size_t bucket_words = layer_.records() * layer_.stride() / layer_.buckets();
    const double room = memory_.room_for_merging();
    const double leap =
        course_.steps && survey_.room(room) > room ? bytes_to_leap(layer_.records()) : 0;
    auto bytes_to_merge = [&] {
        const size_t next_bucket =
            next_words >> Layer::bucket_bits_for(memory_, next_words, threads);
        return Merger::bytes_for(std::max(bucket_words, next_bucket)) + leap;
    };
    while (threads > 1 && threads * bytes_to_merge() > room) --threads;
    values_.begin_pass(layer_, threads);
    locals_.resize(threads);
    for (Local& local : locals_) local.states_met.assign(1 + course_.steps + kPadding, 0);
}

// The visit empties a bucket, so after a pause the workers simply go over all of them again.
template <class Visit>
bool Sweep::run_pass(Moment pause, Visit visit) {
    std::atomic<bool> is_paused{false};
    workers_.for_each(layer_.buckets(), locals_.size(), [&](size_t worker, size_t bucket) {
        if (is_paused || layer_.is_empty(bucket)) return;
        try {
            visit({layer_, *next_, bucket, worker, steps_,
                   std::span(plan_.route.order).subspan(step_), course_, locals_[worker].states_met,
                   keeps_buckets_whole_ ? nullptr : &workers_});
        } catch (...) {
            is_torn_ = true;
            throw;
        }
        if (pause < Moment::max() && Moment::clock::now() >= pause) is_paused = true;
    });
    return !is_paused;
}

void Sweep::end_pass() {
    layer_ = *std::exchange(next_, std::nullopt);
    pass_ = Pass::kNone;
    bytes_ = memory_.used(), record_bytes_ = layer_.stride() * sizeof(Word);
}

void Sweep::survey_layer() {
    const size_t largest_sample = Navigator::sample_size(layer_.records() * growth_ahead());
    survey_.meet(layer_, largest_sample, [&](const Workers::Task& task) {
        begin_pass(0);
        workers_.for_each(layer_.buckets(), locals_.size(), [&](size_t worker, size_t bucket) {
            workers_.check();
            task(worker, bucket);
        });
    });
}

// How many times more records the next layer is expected to have.
double Sweep::growth_ahead() const {
    if (!course_.steps) return 1.25;
    const std::vector<double>& planned = plan_.route.widths;
    const double change = planned[step_ + course_.steps - 1] / std::max(planned[step_ - 1], 1.0);
    return std::min(change, course_.growth * 1.25);
}

// The buckets of a leap are uneven: one part may be as large as the geometric mean of the layer and
// of the usual part.
double Sweep::bytes_to_leap(double states) const {
    const double bucket =
        std::sqrt(tuning.largest_part * states) + layer_.records() / layer_.buckets();
    return values_.bytes_to_leap(bucket, layer_.stride());
}

// A leap would pass a layer that is ahead.
bool Sweep::may_leap(double states) const {
    return arrivals_.are_over() && states >= tuning.fewest_states_to_leap &&
           locals_.size() * bytes_to_leap(states) <= survey_.room(memory_.room_for_merging());
}

Course Sweep::leap_for(const Sample& sample, double states, size_t sum_bits) {
    const Reach reach = Reach::of_a_leap(states, round_.last_step - position_.step);
    return navigator_.course(position_, sample, sum_bits, reach);
}

// The sample stands before the latest step, and so it does afterwards.
void Sweep::add_step(Sample& sample) {
    if (!steps_.empty()) sample.follow(steps_.back(), batch_);
    const int x = plan_.route.order[position_.step];
    Decision decision = position_.advance();
    decision.merges_fates = values_.merges_fates(x);
    Transition& step = steps_.emplace_back(std::move(decision), plan_.core.weights[x]);
    sample.prune(step, batch_);
    // Settling may have begun since the course was set, and bring more than it has allowed for.
    if (course_.steps) step.keep_first_settlings(values_.leap_limits().most_settlings);
    // No element settles twice, since no image is taken on the way.
    added_bits_ += values_.growth_by(x);
    for (const Settling& settling : step.settlings())
        added_bits_ += !has(settled_, settling.element), set_bit(settled_, settling.element);
}

void Sweep::look_for_images(size_t records) {
    const size_t table_bytes =
        std::clamp(survey_.room(memory_.limit() / 16), kLeastTableBytes, kMostTableBytes);
    const SymmetryStage few = symmetry_.look(position_.frontier, records, table_bytes, workers_);
    survey_.note_steps(step_, steps_, few, position_.frontier.bits());
    steps_.back().reduce_by(few.images);
    takes_images_ = !few.images.empty();
}

void Sweep::begin_deciding() {
    const size_t records = survey_.records(layer_), all_records = pieces_ * records;
    due_ = arrivals_.due_at(step_ + 1);
    // States that are ahead were made without it, or it would have begun already. And all
    // pieces of a round must have the same bits.
    if (position_.settling_from == Position::kNever && arrivals_.are_over() &&
        round_.last_step == Round().last_step && all_records >= tuning.fewest_records_to_settle)
        position_.settling_from = static_cast<int>(step_);
    const double next_states = records * growth_ahead();
    const size_t next_records = next_states + due_.records;
    begin_pass(next_records * layer_.stride());
    const bool is_sampled = all_records >= tuning.fewest_records_to_settle / 4;
    Sample sample(survey_.sample(layer_, is_sampled ? Navigator::sample_size(next_states) : 0),
                  layer_.key_words());
    steps_.clear(), settled_.assign(words_for(plan_.core.size()), 0), added_bits_ = 0;
    while (steps_.size() < std::max<size_t>(course_.steps, 1)) add_step(sample);
    // States of different pieces are about to meet, so all pieces must take the same images.
    const bool ends_a_round = position_.step == round_.last_step;
    if (ends_a_round) symmetry_.start_afresh();
    look_for_images(ends_a_round ? round_.all_records : all_records);
    // No value exceeds the sum of all, so this many bits cannot overflow.
    const size_t sum_bits = due_.sum_bits_with(layer_.sum_bits() + added_bits_);
    next_course_ = {};
    if (may_leap(next_states)) {
        sample.follow(steps_.back(), batch_);
        next_course_ = leap_for(sample, next_states, sum_bits);
    }
    pass_ = Pass::kDeciding;
    next_ = next_layer(steps_.back().key_words(), sum_bits, next_records, next_course_,
                       cuts_here() && !symmetry_.may_need_a_pass());
    arrivals_.join(position_.step, *next_, is_torn_, workers_);
}

void Sweep::end_deciding() {
    next_->tighten_sum_bits(due_.sum_bits_with(values_.bits_of_the_new_sum(added_bits_)));
    end_pass();
    widths_.resize(widths_.size() + steps_.size());
    const std::span<size_t> widths = std::span(widths_).last(steps_.size());
    for (size_t step = 0; step < widths.size(); ++step)
        for (const Local& local : locals_) widths[step] += local.states_met[step];
    step_ = position_.step, layout_ = position_.frontier.layout();
    steps_.clear(), course_ = std::move(next_course_);
    survey_layer();
    survey_.revise(widths);
    for (size_t width : widths) states_met_ += width;
    representative_ = symmetry_.representative(position_.frontier, pieces_ * widths.back(),
                                               pieces_ * survey_.records(layer_));
    if (takes_images_) symmetry_.patience.fewest_states = HUGE_VAL;
    if (representative_) begin_reducing();
}

// Without a representative, the pass only merges the records and sorts them anew.
void Sweep::begin_reducing() {
    begin_pass(layer_.records() * layer_.stride());
    if (representative_) {
        Representative::Scratch scratch;
        representative_->prepare(scratch);
        survey_.note_representative(*representative_, symmetry_.stages(), scratch,
                                    position_.frontier.bits());
        for (Local& local : locals_) local.images = scratch;
    }
    pass_ = Pass::kReducing;
    next_ =
        next_layer(layer_.key_words(), layer_.sum_bits(), layer_.records(), course_, cuts_here());
}

bool Sweep::reduce(Moment pause) {
    const bool is_over = run_pass(pause, [&](const Errand& errand) {
        values_.reduce(errand, [&](Word* keys, size_t count, size_t stride) {
            if (representative_)
                representative_->apply(keys, count, stride, locals_[errand.worker].images);
        });
    });
    if (is_over) end_pass(), representative_.reset(), survey_layer();
    return is_over;
}

bool Sweep::advance(Moment pause) {
    if (pass_ == Pass::kNone) begin_deciding();
    if (pass_ == Pass::kDeciding) {
        if (!run_pass(pause, [&](const Errand& errand) { values_.decide(errand); })) return false;
        end_deciding();
    }
    return pass_ == Pass::kNone || reduce(pause);
}

Natural Sweep::finish() {
    while (!is_finished()) advance();
    require(arrivals_.are_over(), "every layer that was ahead has been taken in");
    Natural total;
    BucketReader reader;
    for (size_t bucket = 0; bucket < layer_.buckets(); ++bucket)
        for (ConstBits part : layer_.parts(bucket, reader))
            for (size_t at = layer_.key_words(); at < part.size(); at += layer_.stride())
                values_.add_to_total(part.subspan(at, layer_.value_words()),
                                     layer_.coefficients(), total);
    return total;
}

}  // namespace closures
