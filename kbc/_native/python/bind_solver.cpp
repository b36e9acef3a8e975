#include "cdcl/solver.hpp"
#include "cnf/checks.hpp"
#include "python/bindings.hpp"

namespace kbc {
namespace {

// A solver as Python holds it, with the effort that its last question took.
struct MeteredSolver : Solver {
  using Solver::Solver;

  uint64_t spent = 0;
};

void add_clauses(MeteredSolver& solver, const Flat& flat, uint32_t variables) {
  expect(variables <= kMaxVariables, "too many variables");
  Rows<Lit> clauses;
  append_flat(clauses, flat, variables);
  while (solver.variables() < variables) solver.add_variable();
  for (uint32_t c = 0; c < clauses.size(); ++c) solver.add_clause(clauses[c]);
}

std::optional<bool> solve_with_effort(MeteredSolver& solver, const Flat& assumptions,
                                      uint64_t effort, nb::handle budget) {
  const std::vector<Lit> assumed = checked_literals(assumptions, solver.variables());
  return unlocked(budget, [&](Budget& native) {
    std::optional<bool> answer;
    native.within(effort, [&] { answer = solver.solve(native, assumed); });
    solver.spent = native.spent();
    return answer;
  });
}

bool satisfies_any(const MeteredSolver& solver, const std::vector<Flat>& cubes) {
  const Model& model = solver.model();
  const auto is_true = [&](Dimacs dimacs) {
    return holds(model, checked_literal(dimacs, static_cast<uint32_t>(model.size())));
  };
  return std::any_of(cubes.begin(), cubes.end(), [&](const Flat& cube) {
    return std::all_of(cube.begin(), cube.end(), is_true);
  });
}

}  // namespace

void bind_solver(nb::module_& module) {
  nb::class_<MeteredSolver>(module, "Solver")
      .def(nb::init<const Cnf&>(), nb::call_guard<Unlocked>())
      .def("add", add_clauses)
      .def("solve", solve_with_effort)
      .def_ro("spent", &MeteredSolver::spent)
      .def("model", [](const MeteredSolver& solver) { return dimacs_list(solver.model()); })
      .def("core", [](const MeteredSolver& solver) { return dimacs_list(solver.core()); })
      .def("satisfies_any", satisfies_any)
      .def("prefer",
           [](MeteredSolver& solver, const Flat& literals) {
             for (Lit lit : checked_literals(literals, solver.variables())) solver.prefer(lit);
           })
      .def("statistics", [](const MeteredSolver& solver) {
        const Solver::Statistics counted = solver.statistics();
        nb::dict statistics;
        statistics["restarts"] = counted.restarts;
        statistics["conflicts"] = counted.conflicts;
        statistics["decisions"] = counted.decisions;
        statistics["propagations"] = counted.propagations;
        return statistics;
      });
}

}  // namespace kbc
