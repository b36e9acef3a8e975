#include "cnf/checks.hpp"
#include "diagnosis/best_first.hpp"
#include "diagnosis/observations.hpp"
#include "python/bindings.hpp"
#include "python/naturals.hpp"

namespace kbc {
namespace {

void bind_best_first(nb::module_& module) {
  nb::class_<BestFirst>(module, "BestFirst")
      .def("__init__",
           [](BestFirst* self, const Flat& atoms, const std::vector<nb::int_>& numbers,
              uint32_t variables) {
             expect(atoms.size() == numbers.size() && variables <= kMaxVariables,
                    "one cost per atom");
             std::vector<BestFirst::Cost> costs(variables, 1);
             const nb::int_* number = numbers.data();
             for (Var var : checked_variables(atoms, variables)) {
               Natural limbs = checked_natural(*number++);
               expect(limbs.size() == 1 || limbs.size() == 2, "a cost is out of range");
               limbs.resize(2);
               costs[var] = DoubleLimb{limbs[1]} << 64 | limbs[0];
             }
             new (self) BestFirst(std::move(costs));
           })
      .def("add",
           [](BestFirst& search, const Flat& clause) {
             std::vector<Lit> lits = checked_literals(clause, search.variables());
             if (normalise(lits)) search.add(lits);
           })
      .def("run",
           [](BestFirst& search, uint64_t effort, nb::handle budget) {
             return unlocked(budget, [&](Budget& b) { return search.run(effort, b); });
           })
      .def("faults",
           [](const BestFirst& search) {
             nb::list atoms;
             for (Var var : search.faults()) atoms.append(to_dimacs(literal(var)));
             return atoms;
           })
      .def_prop_ro("bound", [](const BestFirst& search) {
        Natural limbs{static_cast<uint64_t>(search.bound()),
                      static_cast<uint64_t>(search.bound() >> 64)};
        trim(limbs);
        return python_natural(limbs);
      });
}

}  // namespace

void bind_observations(nb::module_& module) {
  bind_best_first(module);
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
