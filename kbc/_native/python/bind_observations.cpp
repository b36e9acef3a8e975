#include "cnf/checks.hpp"
#include "diagnosis/observations.hpp"
#include "python/bindings.hpp"

namespace kbc {

void bind_observations(nb::module_& module) {
  nb::class_<Observations>(module, "Observations")
      .def("__init__",
           [](Observations* self, const Cnf& cnf, const Flat& abnormal,
              const std::vector<Flat>& observations) {
             expect(!observations.empty(), "there is no observation");
             Rows<Lit> cubes;
             for (const Flat& cube : observations) cubes.add(checked_literals(cube, cnf.variables));
             new (self) Observations(cnf, checked_variables(abnormal, cnf.atoms), std::move(cubes));
           })
      .def("conflicts",
           [](Observations& seen, const Flat& faults, size_t most, nb::handle budget) {
             const std::vector<Var> parts = checked_variables(faults, seen.variables());
             const Rows<Lit> clauses =
                 unlocked(budget, [&](Budget& b) { return seen.conflicts(parts, most, b); });
             nb::list result;
             for (uint32_t c = 0; c < clauses.size(); ++c) result.append(dimacs_list(clauses[c]));
             return result;
           })
      .def("predictions",
           [](Observations& seen, const Flat& faults, uint32_t observation, const Flat& probes,
              nb::handle budget) {
             expect(observation < seen.size(), "there is no such observation");
             const std::vector<Var> parts = checked_variables(faults, seen.variables());
             const std::vector<Lit> lits = checked_literals(probes, seen.variables());
             return unlocked(
                 budget, [&](Budget& b) { return seen.predictions(parts, observation, lits, b); });
           })
      .def("determine", [](Observations& seen, const Flat& atoms, nb::handle budget) {
        const std::vector<Var> variables = checked_variables(atoms, seen.variables());
        return unlocked(budget, [&](Budget& b) { return seen.determine(variables, b); });
      });
}

}  // namespace kbc
