// The table of the tuning, for tests and benchmarks to read and to depart from.
#include "support/tuning.hpp"

#include "binding/conversions.hpp"
#include "support/rehearsal.hpp"

namespace closures::binding {
namespace {

template <class Type>
struct Setting {
    const char* name;
    Type Tuning::* place;
    Type least, most;
    const char* reason;
};

template <class Visit>
void for_each_setting(Visit visit) {
#define SETTING(Type, name, usual, least, most, reason) \
    visit(Setting<Type>{#name, &Tuning::name, least, most, reason});
#include "support/tuning_table.hpp"
#undef SETTING
}

// Settings that are not named get their usual values. After an error nothing has changed.
void tune(const nb::typed<nb::dict, nb::str, double>& given) {
    Tuning wanted;
    const nb::object unknown = given.attr("copy")();
    for_each_setting([&]<class Type>(const Setting<Type>& setting) {
        if (!given.contains(setting.name)) return;
        const nb::object asked = unknown.attr("pop")(setting.name);
        Type& value = wanted.*setting.place;
        if (nb::try_cast(asked, value, std::is_floating_point_v<Type>) && setting.least <= value &&
            value <= setting.most)
            return;
        throw nb::value_error(nb::str("{} must be {} from {} to {}, not {!r}")
                                  .format(setting.name,
                                          std::is_integral_v<Type> ? "an integer" : "a number",
                                          setting.least, setting.most, asked)
                                  .c_str());
    });
    if (nb::len(unknown))
        throw nb::value_error(nb::str("there is no setting {!r}").format(*unknown.begin()).c_str());
    tuning = wanted;
}

// For each job of the call: the seconds of each thread, and its locks.
auto rehearse(const nb::typed<nb::callable, nb::object()>& call) {
    const struct Ending {
        ~Ending() { rehearsal.reset(); }
    } ending;
    rehearsal.emplace();
    call();
    std::vector<std::pair<std::vector<double>, size_t>> jobs;
    for (const auto& [seconds, locks] : *rehearsal) jobs.emplace_back(seconds, locks);
    return jobs;
}

}  // namespace

void bind_tuning(nb::module_& module) {
    nb::list table;
    for_each_setting([&](const auto& setting) {
        table.append(nb::make_tuple(setting.name, Tuning{}.*setting.place, setting.least,
                                    setting.most, setting.reason));
    });
    module.attr("TUNING") = nb::tuple(table);
    module.def("tune", tune, "settings"_a);
    module.def("rehearse", rehearse, "call"_a);
}

}  // namespace closures::binding
