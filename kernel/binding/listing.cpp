// The listing of systems, and of their classes.
#include "binding/conversions.hpp"
#include "listing/lister.hpp"

namespace closures::binding {
namespace {

auto take_systems(Lister& lister, size_t most, Poll poll) {
    std::vector<char> systems;
    const size_t count =
        without_gil(1, poll, [&](Workers& workers) { return lister.take(most, systems, workers); });
    nb::typed<nb::list, nb::bytes> found;
    for (size_t i = 0; i < count; ++i)
        found.append(
            nb::bytes(systems.data() + i * (systems.size() / count), systems.size() / count));
    return found;
}

void make_table(GroupTable* place, Indices higher_twin, const std::vector<Permutation>& generators,
                size_t most_members, Poll poll) {
    without_gil(1, poll, [&](Workers& workers) {
        new (place) GroupTable(std::move(higher_twin), generators, most_members, workers);
    });
}

nb::bytes first_image(const GroupTable& table, const nb::bytes& set) {
    const std::vector<char> image = table.first_image({set.c_str(), set.size()});
    return nb::bytes(image.data(), image.size());
}

}  // namespace

void bind_listing(nb::module_& module) {
    nb::class_<ListedOrder>(module, "ListedOrder")
        .def(nb::init<std::vector<Indices>>(), "covers"_a);

    nb::class_<GroupTable>(module, "GroupTable")
        .def("__init__", make_table, "higher_twin"_a, "generators"_a, "most_members"_a, "poll"_a)
        .def_prop_ro("is_complete", &GroupTable::is_complete)
        .def("first_image", first_image, "members"_a);

    nb::class_<Lister>(module, "Lister")
        .def(nb::init<const ListedOrder&, const Indices&, const Indices&,
                      const std::vector<DemandRows>&, Indices, const GroupTable*, const Indices&>(),
             "order"_a, "containing"_a, "avoiding"_a, "demands"_a, "leaders"_a, "group"_a.none(),
             "sizes"_a, nb::keep_alive<1, 2>(), nb::keep_alive<1, 7>())
        .def_prop_ro("is_done", &Lister::is_done)
        .def("take", take_systems, "most"_a, "poll"_a);
}

}  // namespace closures::binding
