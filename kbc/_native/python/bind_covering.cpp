#include "covering/sampler.hpp"
#include "python/bindings.hpp"

namespace kbc {

void bind_covering(nb::module_& module) {
  nb::class_<Sampler>(module, "Sampler")
      .def("__init__",
           [](Sampler* self, const Cnf& cnf, const Flat& values, uint32_t strength, uint64_t seed) {
             expect(strength > 0, "the strength must be positive");
             new (self) Sampler(cnf, checked_literals(values, cnf.atoms), strength, seed);
           })
      .def("build",
           [](Sampler& sampler, nb::handle budget) {
             unlocked(budget, [&](Budget& b) { sampler.build(b); });
           })
      .def("shrink",
           [](Sampler& sampler, nb::handle budget) {
             unlocked(budget, [&](Budget& b) { sampler.shrink(b); });
           })
      .def("rows", [](const Sampler& sampler) {
        nb::list rows;
        for (const Model& row : sampler.rows()) rows.append(dimacs_list(row));
        return rows;
      });
}

}  // namespace kbc
