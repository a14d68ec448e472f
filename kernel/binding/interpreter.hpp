// Letting go of the GIL, taking it back, and calling Python.
//
// While Python exits, it ends any other thread that wants the GIL by unwinding its stack, which C++
// answers by aborting the process. Such a thread is stopped here instead, as Python 3.14 does.
#pragma once

#include <nanobind/nanobind.h>
#include <unistd.h>

namespace closures::binding {

namespace nb = nanobind;

// `job` throws nothing, so only the end of the thread can leave it in another way than by
// returning.
template <class Job>
[[gnu::noinline]] void or_stop_for_good(Job job) {
    struct Guard {
        ~Guard() {
            while (!has_returned) pause();
        }
        bool has_returned = false;
    } guard;
    job();
    guard.has_returned = true;
}

class WithoutGil {
public:
    WithoutGil() = default;
    WithoutGil(const WithoutGil&) = delete;
    ~WithoutGil() {
        or_stop_for_good([&] { PyEval_RestoreThread(state_); });
    }

private:
    PyThreadState* state_ = PyEval_SaveThread();
};

class WithGil {
public:
    WithGil() {
        or_stop_for_good([&] { state_ = PyGILState_Ensure(); });
    }
    WithGil(const WithGil&) = delete;
    ~WithGil() { PyGILState_Release(state_); }

private:
    PyGILState_STATE state_;
};

// It lets signal handlers run first.
template <class... Arguments>
nb::object call(nb::handle function, Arguments... arguments) {
    const nb::tuple given = nb::make_tuple(arguments...);
    PyObject* result = nullptr;
    or_stop_for_good([&] {
        if (!PyErr_CheckSignals()) result = PyObject_CallObject(function.ptr(), given.ptr());
    });
    if (!result) throw nb::python_error();
    return nb::steal(result);
}

}  // namespace closures::binding
