// The listing of systems, and of their classes.
#include "binding/conversions.hpp"
#include "listing/lister.hpp"

namespace closures::binding {
namespace {

nb::list take_systems(Lister& lister, size_t most, nb::handle poll) {
    std::vector<char> systems;
    const size_t count =
        without_gil(1, poll, [&](Workers& workers) { return lister.take(most, systems, workers); });
    nb::list found;
    for (size_t i = 0; i < count; ++i)
        found.append(
            nb::bytes(systems.data() + i * (systems.size() / count), systems.size() / count));
    return found;
}

void make_table(GroupTable* place, Indices higher_twin, const std::vector<Permutation>& generators,
                size_t most_members, nb::handle poll) {
    without_gil(1, poll, [&](Workers& workers) {
        new (place) GroupTable(std::move(higher_twin), generators, most_members, workers);
    });
}

}  // namespace

void bind_listing(nb::module_& module) {
    nb::class_<ListedOrder>(module, "ListedOrder").def(nb::init<std::vector<Indices>>());

    nb::class_<GroupTable>(module, "GroupTable")
        .def("__init__", make_table)
        .def_prop_ro("is_complete", &GroupTable::is_complete)
        .def("first_image", [](const GroupTable& table, const nb::bytes& set) {
            const std::vector<char> image = table.first_image({set.c_str(), set.size()});
            return nb::bytes(image.data(), image.size());
        });

    nb::class_<Lister>(module, "Lister")
        .def(nb::init<const ListedOrder&, const Indices&, const Indices&,
                      const std::vector<Demand>&, Indices, const GroupTable*>(),
             nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none(),
             nb::keep_alive<1, 2>(), nb::keep_alive<1, 7>())
        .def_prop_ro("is_done", &Lister::is_done)
        .def("take", take_systems);
}

}  // namespace closures::binding
