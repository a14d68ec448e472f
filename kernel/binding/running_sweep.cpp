// A sweep that Python can run, save, fill and cut into pieces.
#include <nanobind/stl/shared_ptr.h>

#include "binding/conversions.hpp"
#include "engines/sweep.hpp"
#include "numbering/way_back.hpp"
#include "storage/pieces.hpp"

namespace closures::binding {
namespace {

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
                 const nb::bytes& scratch, size_t disk_limit, size_t threads, nb::object poll,
                 std::optional<size_t> memory_of_a_record)
        : poll_(std::move(poll)),
          workers_(polling_workers(threads, poll_)),
          disk_(scratch.size() ? new Disk{{scratch.c_str(), scratch.size()}, disk_limit} : nullptr),
          record_(memory_of_a_record ? new Record(plan, *memory_of_a_record, disk_) : nullptr) {
        sweep_.emplace(plan, start, memory_limit, disk_.get(), workers_, record_.get());
    }

    std::shared_ptr<Record> record() const { return record_; }

    Sweep& sweep() { return sweep_.value(); }
    void close() { sweep_.reset(), record_.reset(); }

    // It does some work, and goes on until it has met so many states, a layer has so many records,
    // or the time is up.
    void advance(double seconds, double most_states, double most_records) {
        const Moment pause = after_seconds(seconds);
        const WithoutGil released;
        while (!sweep().is_finished() && sweep().advance(pause))
            if (sweep().states_met() >= most_states ||
                (most_records < HUGE_VAL && layer(0).records() >= most_records))
                break;
    }

    nb::object finish() {
        return to_python([&] {
            const WithoutGil released;
            return sweep().finish();
        }());
    }

    nb::list layers() {
        nb::list found;
        if (!sweep_) return found;
        for (const auto& [layer, steps_ahead] : sweep().stored())
            found.append(nb::make_tuple(steps_ahead, layer->key_words(), layer->value_words(),
                                        layer->sum_bits(), layer->records()));
        return found;
    }

    void write(size_t index, nb::handle sink) {
        std::vector<Word> run;
        auto flush = [&] { call(sink, bytes_of(run)), run.clear(); };
        for (size_t bucket = 0; bucket < layer(index).buckets(); ++bucket)
            for (ConstBits part : layer(index).parts(bucket, reader_)) {
                run.insert(run.end(), part.begin(), part.end());
                if (run.size() >= kWordsOfARun) flush();
            }
        if (!run.empty()) flush();
    }

    // The piece, with its numbers of buckets and of records, and its checksum.
    nb::tuple cut(size_t index, size_t count) {
        if (index >= count) throw std::invalid_argument("there is no such piece");
        const Piece piece(layer(0), index, count);
        const nb::object data = nb::steal(PyBytes_FromStringAndSize(nullptr, piece.bytes()));
        if (!data.is_valid()) throw nb::python_error();
        char* const room = PyBytes_AsString(data.ptr());
        Word checksum;
        {
            const WithoutGil released;
            checksum = piece.write(room);
        }
        return nb::make_tuple(data, piece.buckets(), piece.records(), checksum);
    }

    // A layer for `add`. It can be cut into so many pieces, unless that is 0.
    void open(size_t steps_ahead, size_t key_words, size_t sum_bits, size_t records,
              size_t pieces) {
        opened_ = &sweep().open(steps_ahead, key_words, sum_bits, records, 0,
                                pieces ? buckets_to_cut(pieces, records) : 1);
    }

    void open_for_pieces(size_t key_words, size_t value_words, size_t sum_bits, size_t buckets,
                         size_t all_records) {
        opened_ = &sweep().open(false, key_words,
                                std::max(sum_bits, 64 * value_words / sweep().coefficients()), 0,
                                all_records, buckets);
        opened_->tighten_sum_bits(sum_bits);
    }

    std::optional<Word> take_piece(nb::handle piece, size_t value_words, size_t buckets,
                                   size_t shared) {
        if (!sweep_ || !opened_) throw std::invalid_argument("no layer is open");
        const Buffer buffer(piece);
        const WithoutGil released;
        return add_piece(*opened_, buffer.bytes(), value_words, buckets, shared);
    }

    void add(nb::handle data, size_t value_words) {
        const Buffer buffer(data);
        const size_t stride = sweep_ && opened_ ? opened_->key_words() + value_words : 0;
        if (!stride || buffer.bytes().size() % (stride * sizeof(Word)))
            throw std::invalid_argument("these are no whole records");
        const WithoutGil released;
        // What has come over the network need not be aligned.
        std::vector<Word> run;
        for (Bytes rest = buffer.bytes(); !rest.empty();
             rest = rest.subspan(run.size() * sizeof(Word))) {
            run.resize(std::min(rest.size() / sizeof(Word), (kWordsOfARun / stride + 1) * stride));
            std::memcpy(run.data(), rest.data(), run.size() * sizeof(Word));
            opened_->add(run, value_words);
        }
    }

private:
    static constexpr size_t kWordsOfARun = 1 << 15;

    const Layer& layer(size_t index) { return *sweep().stored().at(index).layer; }

    nb::object poll_;
    Workers workers_;
    std::shared_ptr<Disk> disk_;
    std::shared_ptr<Record> record_;
    std::optional<Sweep> sweep_;
    BucketReader reader_;
    Layer* opened_ = nullptr;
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

}  // namespace

void bind_sweep(nb::module_& module) {
    nb::register_exception_translator(translate);
    module.def("checksum_of", [](nb::handle piece, size_t stride, size_t buckets) {
        return checksum_of(Buffer(piece).bytes(), stride, buckets);
    });

    nb::class_<Position>(module, "Position")
        .def(nb::init<const Plan&>(), nb::keep_alive<1, 2>())
        .def_prop_ro("layout", [](const Position& position) { return position.frontier.layout(); })
        .def("can_seek", &Position::can_seek)
        .def("seek", [](Position& position, size_t step, int settling_from, nb::handle poll) {
            without_gil(1, poll,
                        [&](Workers& workers) { position.seek(step, settling_from, workers); });
        });

    nb::class_<Record>(module, "Record")
        .def_prop_ro("bytes", [](const Record& record) { return record.archive.bytes_in_memory(); })
        .def("choices", [](const Record& record, const std::vector<nb::int_>& numbers,
                           size_t threads, nb::handle poll) {
            return choices_in(record, record.core, record.total, choices_on_the_way_back, numbers,
                              threads, poll);
        });

    nb::class_<RunningSweep>(module, "Sweep")
        .def(nb::init<const Plan&, const Position&, size_t, const nb::bytes&, size_t, size_t,
                      nb::object, std::optional<size_t>>(),
             nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg().none(), nb::keep_alive<1, 2>())
        .def("record", &RunningSweep::record)
        .def("place",
             [](RunningSweep& run) {
                 return nb::make_tuple(run.sweep().step(), run.sweep().settling_from(),
                                       run.sweep().layout());
             })
        .def("patience",
             [](RunningSweep& run) {
                 const Patience& p = run.sweep().patience();
                 return nb::make_tuple(p.last_order, p.fewest_states, p.last_cost, p.waited,
                                       p.idle_layers);
             })
        .def("take_patience",
             [](RunningSweep& run, double order, double states, size_t cost, size_t waited,
                size_t idle) { run.sweep().patience() = {order, states, cost, waited, idle}; })
        .def("widths", [](RunningSweep& run) { return run.sweep().widths(); })
        .def("progress",
             [](RunningSweep& run) {
                 const Sweep& sweep = run.sweep();
                 return nb::make_tuple(sweep.step(), sweep.states_met(), sweep.record_bytes(),
                                       sweep.bytes());
             })
        .def("is_finished", [](RunningSweep& run) { return run.sweep().is_finished(); })
        .def("keep_buckets_whole", [](RunningSweep& run) { run.sweep().keep_buckets_whole(); })
        .def("prepare_to_cut",
             [](RunningSweep& run, size_t pieces, size_t all_records) {
                 run.sweep().keep_buckets(buckets_to_cut(pieces, all_records));
             })
        .def("finish", &RunningSweep::finish)
        .def("advance", &RunningSweep::advance)
        .def("layers", &RunningSweep::layers)
        .def("write", &RunningSweep::write)
        .def("cut", &RunningSweep::cut)
        .def("open", &RunningSweep::open)
        .def("open_for_pieces", &RunningSweep::open_for_pieces)
        .def("take_piece", &RunningSweep::take_piece)
        .def("add", &RunningSweep::add)
        .def("close", &RunningSweep::close);
}

}  // namespace closures::binding
