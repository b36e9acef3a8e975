// What the bind_*.cpp files share. Only they and module.cpp know of Python.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "cnf/cnf.hpp"
#include "python/interpreter.hpp"
#include "support/budget.hpp"

namespace kbc {

namespace nb = nanobind;
using namespace nb::literals;

using Flat = std::vector<Dimacs>;  // literals as Python passes them

// Runs `work(Budget&)` without the GIL. `budget` is a kbc.Budget or None; Ctrl-C works with either.
template <class Work>
auto unlocked(nb::handle budget, Work work) {
  Unlocked unlock;
  Budget native([&](uint64_t progress) {
    return unlock.locked([&] {
      if (in_python(PyErr_CheckSignals)) throw nb::python_error();
      const auto poll = [&] { return PyObject_CallMethod(budget.ptr(), "poll", "K", progress); };
      return budget.is_none() || nb::cast<bool>(checked_call(poll));
    });
  });
  return work(native);
}

inline nb::list dimacs_list(Lits lits) {
  nb::list result;
  for (Lit lit : lits) result.append(to_dimacs(lit));
  return result;
}

inline nb::object optional_list(const std::optional<std::vector<Lit>>& lits) {
  return lits ? nb::object(dimacs_list(*lits)) : nb::none();
}

// Raises the error that the function `what` of kbc.errors makes.
[[noreturn]] void reject(const char* what, nb::handle culprit, uint32_t atoms);
// The attribute `name` of kbc.errors.
nb::object from_errors(const char* name);
// Appends the literals of any iterable of integers. Zeros pass only as `padding`.
void read_literals(nb::handle clause, uint32_t atoms, bool padding, std::vector<Dimacs>& out);

void bind_clauses(nb::module_& module);
void bind_compilation(nb::module_& module);
void bind_diagnosis(nb::module_& module);
void bind_inference(nb::module_& module);
void bind_counting(nb::module_& module);
void bind_search(nb::module_& module);
void bind_solver(nb::module_& module);
void bind_query(nb::module_& module);

}  // namespace kbc
