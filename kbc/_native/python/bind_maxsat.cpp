#include "maxsat/maxsat.hpp"
#include "python/bindings.hpp"
#include "python/naturals.hpp"

namespace kbc {
namespace {

Weight checked_weight(const nb::int_& number) { return Weight(checked_natural(number)); }

}  // namespace

void bind_maxsat(nb::module_& module) {
  nb::class_<MaxSat>(module, "MaxSat")
      .def("__init__",
           [](MaxSat* self, const Groups& groups, const std::vector<nb::int_>& numbers) {
             expect(numbers.size() == groups.size(), "one weight per rule");
             std::vector<Weight> weights;
             for (const nb::int_& number : numbers) weights.push_back(checked_weight(number));
             new (self) MaxSat(groups, std::move(weights));
           })
      .def("run",
           [](MaxSat& solver, uint64_t effort, nb::handle budget) {
             return unlocked(budget, [&](Budget& b) { return solver.run(effort, b); });
           })
      .def("know_of",
           [](MaxSat& solver, const nb::int_& cost) { solver.know_of(checked_weight(cost)); })
      .def("add",
           [](MaxSat& solver, const Flat& clause) {
             solver.add(checked_literals(clause, solver.hard_clauses().variables));
           })
      .def("selectors", [](const MaxSat& solver) { return dimacs_list(solver.selectors()); })
      .def("hard_clauses", [](const MaxSat& solver) { return solver.hard_clauses(); })
      .def("model",
           [](const MaxSat& solver) {
             expect(solver.best().has_value(), "there is no model yet");
             return dimacs_list(Lits(solver.best()->model).first(solver.hard_clauses().variables));
           })
      .def_prop_ro("cost",
                   [](const MaxSat& solver) {
                     return solver.best() ? python_natural(solver.best()->cost.limbs())
                                          : nb::none();
                   })
      .def_prop_ro("bound",
                   [](const MaxSat& solver) { return python_natural(solver.bound().limbs()); });
}

}  // namespace kbc
