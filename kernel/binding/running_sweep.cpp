// A sweep that Python can run, save, fill and cut into pieces.
#include <nanobind/stl/shared_ptr.h>

#include <deque>

#include "binding/conversions.hpp"
#include "engines/sweep.hpp"
#include "grading/sizes.hpp"
#include "numbering/recorder.hpp"
#include "numbering/shares.hpp"
#include "numbering/way_back.hpp"

namespace closures::binding {
namespace {

struct Sink : nb::object {
    NB_OBJECT(Sink, object, "collections.abc.Callable[[bytes], object]", PyCallable_Check)
};

struct Data : nb::object {
    NB_OBJECT(Data, object, "bytes | bytearray | memoryview", PyObject_CheckBuffer)
};

// Bytes, or a view of what has come over the network, without a copy.
class Buffer {
public:
    explicit Buffer(nb::handle object) {
        if (PyObject_GetBuffer(object.ptr(), &view_, PyBUF_SIMPLE)) throw nb::python_error();
    }
    Buffer(const Buffer&) = delete;
    ~Buffer() { PyBuffer_Release(&view_); }

    Bytes bytes() const {
        return {static_cast<const char*>(view_.buf), static_cast<size_t>(view_.len)};
    }

private:
    Py_buffer view_;
};

// To be used on the thread that made it, and closed: a traceback must not keep its memory and
// files.
class RunningSweep {
public:
    RunningSweep(const Plan& plan, const Position& start, size_t memory_limit,
                 const nb::bytes& scratch, size_t disk_limit, size_t threads, Poll poll,
                 std::optional<size_t> memory_of_a_record)
        : poll_(std::move(poll)),
          workers_(polling_workers(threads, poll_)),
          disk_(scratch.size() ? new Disk{{scratch.c_str(), scratch.size()}, disk_limit} : nullptr),
          record_(memory_of_a_record ? new Record(plan, *memory_of_a_record, disk_) : nullptr) {
        if (record_) {
            require(!plan.core.digit_words && !start.step, "only a whole plain count is recorded");
            auto counts = std::make_unique<Counts>(plan.core);
            survey_ = std::make_unique<Recorder>(*record_, *counts), values_ = std::move(counts);
        } else if (plan.core.digit_words) {
            values_ = std::make_unique<Sizes>(plan);
        } else {
            values_ = std::make_unique<Counts>(plan.core);
        }
        sweep_.emplace(plan, start, *values_, *survey_, memory_limit, disk_.get(), workers_);
    }

    auto record() const { return record_ ? std::optional(record_) : std::nullopt; }

    Sweep& sweep() { return sweep_.value(); }
    void close() { sweep_.reset(), survey_.reset(), values_.reset(), record_.reset(); }

    // It does some work, and goes on until it has met so many states, a layer has so many records,
    // or the time is up.
    void advance(double seconds, double most_states, double most_records) {
        const Moment pause = after_seconds(seconds);
        const WithoutGil released;
        while (!sweep().is_finished() && !sweep().has_ended_its_round() && sweep().advance(pause))
            if (sweep().states_met() >= most_states ||
                (most_records < HUGE_VAL && layer(0).records() >= most_records))
                break;
    }

    nb::int_ finish() {
        return to_python([&] {
            const WithoutGil released;
            const Natural total = sweep().finish();
            if (record_) record_->total = total;
            return total;
        }());
    }

    auto layers() {
        std::vector<std::tuple<size_t, size_t, size_t, size_t, size_t>> found;
        if (!sweep_) return found;
        for (const auto& [layer, steps_ahead] : sweep().stored())
            found.emplace_back(steps_ahead, layer->key_words(), layer->value_words(),
                               layer->sum_bits(), layer->records());
        return found;
    }

    void write(size_t index, Sink sink) {
        std::vector<Word> run;
        auto flush = [&] { call(sink, bytes_of(run)), run.clear(); };
        for (size_t bucket = 0; bucket < layer(index).buckets(); ++bucket)
            for (ConstBits part : layer(index).parts(bucket, reader_)) {
                run.insert(run.end(), part.begin(), part.end());
                if (run.size() >= kWordsOfARun) flush();
            }
        if (!run.empty()) flush();
    }

    // A layer for `add`.
    void open(size_t steps_ahead, size_t key_words, size_t sum_bits, size_t records) {
        opened_ = &sweep().open(steps_ahead, key_words, sum_bits, records);
    }

    void add(Data data, size_t value_words) {
        if (!sweep_ || !opened_) throw std::invalid_argument("no layer is open");
        const Buffer buffer(data);
        const WithoutGil released;
        const Arrival part{buffer.bytes(), value_words};
        pour({&part, 1}, *opened_, 1, workers_);
    }

    void begin_round(const std::vector<std::pair<Data, size_t>>& parts, size_t key_words,
                     size_t sum_bits, std::optional<size_t> last_step, size_t all_records,
                     size_t next_pieces, BitSet cut_bits) {
        std::deque<Buffer> buffers;
        std::vector<Arrival> arrivals;
        for (const auto& [data, value_words] : parts)
            arrivals.push_back({buffers.emplace_back(data).bytes(), value_words});
        const WithoutGil released;
        sweep().begin_round({last_step.value_or(SIZE_MAX), all_records, next_pieces, cut_bits},
                            arrivals, key_words, sum_bits);
        pieces_ = next_pieces;
    }

    std::vector<nb::bytes> cut() {
        const Cut cut = [&] {
            const WithoutGil released;
            return sweep().cut();
        }();
        std::vector<nb::bytes> parts;
        for (size_t piece = 0; piece < pieces_; ++piece) {
            PyObject* const made = PyBytes_FromStringAndSize(nullptr, cut.bytes(piece));
            if (!made) throw nb::python_error();
            char* const room =
                PyBytes_AsString(parts.emplace_back(nb::steal<nb::bytes>(made)).ptr());
            const WithoutGil released;
            cut.write(piece, room, workers_);
        }
        return parts;
    }

    nb::bytes sample(size_t count) { return bytes_of(layer(0).sample(count)); }

private:
    static constexpr size_t kWordsOfARun = 1 << 15;

    const Layer& layer(size_t index) { return *sweep().stored().at(index).layer; }

    nb::object poll_;
    Workers workers_;
    std::shared_ptr<Disk> disk_;
    std::shared_ptr<Record> record_;
    std::unique_ptr<Values> values_;
    std::unique_ptr<Survey> survey_ = std::make_unique<Survey>();
    std::optional<Sweep> sweep_;
    BucketReader reader_;
    Layer* opened_ = nullptr;
    size_t pieces_ = 1;
};

void translate(const std::exception_ptr& failure, void*) try {
    std::rethrow_exception(failure);
} catch (const DiskError& error) {
    // The second argument is the number of bytes that were needed by then.
    PyErr_SetObject(PyExc_OSError, nb::make_tuple(error.number, error.bytes_needed).ptr());
} catch (const DamagedFile& error) {
    const std::string text =
        "a file in the scratch folder " + error.folder +
        " is damaged: what was read from it is not what had been written. The disk or the memory "
        "may be faulty; start again with another folder as scratch";
    const nb::object decoded = nb::steal(PyUnicode_DecodeFSDefault(text.c_str()));
    if (decoded.is_valid()) PyErr_SetObject(PyExc_OSError, nb::make_tuple(EIO, decoded).ptr());
}

Word checksum_of_part(Data part, size_t threads, Poll poll) {
    const Buffer buffer(part);
    return without_gil(threads, poll,
                       [&](Workers& workers) { return checksum_of(buffer.bytes(), workers); });
}

auto round_after(const Plan& plan, const Position& position, const nb::bytes& sample, size_t steps,
                 size_t pieces, double most_growth) {
    const size_t key_words = key_words_for(position.frontier.bits());
    std::vector<Word> keys(sample.size() / sizeof(Word) / key_words * key_words);
    std::copy_n(sample.c_str(), keys.size() * sizeof(Word), reinterpret_cast<char*>(keys.data()));
    const WithoutGil released;
    const Course course =
        course_after(plan, position, {std::move(keys), key_words}, steps, pieces, most_growth);
    return std::pair(course.steps, course.kept_bits);
}

void seek(Position& position, size_t step, int settling_from, Poll poll) {
    without_gil(1, poll, [&](Workers& workers) { position.seek(step, settling_from, workers); });
}

auto choices_of_record(const Record& record, const std::vector<nb::int_>& numbers, size_t threads,
                       Poll poll) {
    return choices_in(record, record.core, record.total, choices_on_the_way_back, numbers, threads,
                      poll);
}

// For each element in the caller's sequence: its orbit, and its share when left out and forced.
auto shares_of_record(const Record& record, size_t memory_limit, size_t threads, Poll poll) {
    const std::vector<FateShares> shares = without_gil(threads, poll, [&](Workers& workers) {
        return shares_of_the_fates(record, memory_limit, workers);
    });
    std::vector<std::tuple<int, nb::int_, nb::int_>> found(shares.size());
    for (size_t x = 0; x < shares.size(); ++x)
        found[record.core.original[x]] =
            std::tuple(record.orbits[x], to_python(shares[x].out), to_python(shares[x].forced));
    return found;
}

}  // namespace

void bind_sweep(nb::module_& module) {
    nb::register_exception_translator(translate);
    module.def("checksum_of", checksum_of_part, "part"_a, "threads"_a, "poll"_a);

    nb::class_<SlabKeeper>(module, "SlabKeeper").def(nb::init<>());

    nb::class_<Position>(module, "Position")
        .def(nb::init<const Plan&>(), "plan"_a, nb::keep_alive<1, 2>())
        .def_prop_ro("layout", [](const Position& position) { return position.frontier.layout(); })
        .def("can_seek", &Position::can_seek, "step"_a, "settling_from"_a)
        .def("seek", seek, "step"_a, "settling_from"_a, "poll"_a);
    module.def("round_after", round_after, "plan"_a, "position"_a, "sample"_a, "steps"_a,
               "pieces"_a, "most_growth"_a);

    // In the stub, a member that is called `bytes` hides that type from those that follow it.
    nb::class_<Record>(module, "Record")
        .def("choices", choices_of_record, "numbers"_a, "threads"_a, "poll"_a)
        .def("shares", shares_of_record, "memory_limit"_a, "threads"_a, "poll"_a)
        .def_prop_ro("bytes",
                     [](const Record& record) { return record.archive.bytes_in_memory(); });

    nb::class_<RunningSweep>(module, "Sweep")
        .def(nb::init<const Plan&, const Position&, size_t, const nb::bytes&, size_t, size_t, Poll,
                      std::optional<size_t>>(),
             "plan"_a, "start"_a, "memory_limit"_a, "scratch"_a, "disk_limit"_a, "threads"_a,
             "poll"_a, "memory_of_a_record"_a.none(), nb::keep_alive<1, 2>())
        .def("record", &RunningSweep::record)
        .def("place",
             [](RunningSweep& run) {
                 return std::tuple(run.sweep().step(), run.sweep().settling_from(),
                                   run.sweep().layout());
             })
        .def("widths", [](RunningSweep& run) { return run.sweep().widths(); })
        .def("progress",
             [](RunningSweep& run) {
                 const Sweep& sweep = run.sweep();
                 return std::tuple(sweep.step(), sweep.states_met(), sweep.record_bytes(),
                                   sweep.bytes());
             })
        .def("is_finished", [](RunningSweep& run) { return run.sweep().is_finished(); })
        .def("keep_buckets_whole", [](RunningSweep& run) { run.sweep().keep_buckets_whole(); })
        .def("finish", &RunningSweep::finish)
        .def("advance", &RunningSweep::advance, "seconds"_a, "most_states"_a, "most_records"_a)
        .def("layers", &RunningSweep::layers)
        .def("write", &RunningSweep::write, "index"_a, "sink"_a)
        .def("begin_round", &RunningSweep::begin_round, "parts"_a, "key_words"_a, "sum_bits"_a,
             "last_step"_a.none(), "all_records"_a, "next_pieces"_a, "cut_bits"_a)
        .def("cut", &RunningSweep::cut)
        .def("sample", &RunningSweep::sample, "count"_a)
        .def("open", &RunningSweep::open, "steps_ahead"_a, "key_words"_a, "sum_bits"_a, "records"_a)
        .def("add", &RunningSweep::add, "data"_a, "value_words"_a)
        .def("close", &RunningSweep::close);
}

}  // namespace closures::binding
