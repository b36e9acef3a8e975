// What the bind_*.cpp files share. Only they and module.cpp know of Python.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "cnf/checks.hpp"
#include "encoding/tseitin.hpp"
#include "parse/formulas.hpp"
#include "python/interpreter.hpp"
#include "support/budget.hpp"
#include "support/pool.hpp"

namespace kbc {

namespace nb = nanobind;
using namespace nb::literals;

using Flat = std::vector<Dimacs>;  // literals as Python passes them

// Tells whether the work may go on. `budget` is a kbc.Budget or None; Ctrl-C works with either.
inline bool may_go_on(nb::handle budget, uint64_t progress) {
  if (in_python(PyErr_CheckSignals)) throw nb::python_error();
  const auto poll = [&] { return PyObject_CallMethod(budget.ptr(), "poll", "K", progress); };
  return budget.is_none() || nb::cast<bool>(checked_call(poll));
}

// Runs `work(Budget&)` without the GIL.
template <class Work>
auto unlocked(nb::handle budget, Work work) {
  Unlocked unlock;
  Budget native([&](uint64_t progress) {
    return unlock.locked([&] { return may_go_on(budget, progress); });
  });
  return work(native);
}

// Runs `work(Budget&)` with the GIL, for what is nearly always quicker than winning that back.
// Otherwise the other threads have their turn at each poll.
template <class Work>
auto locked(nb::handle budget, Work work) {
  Budget native([&](uint64_t progress) {
    {
      const Unlocked turn;
    }
    return may_go_on(budget, progress);
  });
  return work(native);
}

// Text that comes from Python is valid UTF-8, and is only ever cut between characters.
inline nb::str python_text(std::string_view text) { return nb::str(text.data(), text.size()); }

// Returns the UTF-8 of a string, which lives as long as that does. A lone surrogate has none.
inline std::optional<std::string_view> utf8_of(nb::handle text) {
  if (!PyUnicode_Check(text.ptr())) return std::nullopt;
  Py_ssize_t size;
  const char* const data = PyUnicode_AsUTF8AndSize(text.ptr(), &size);
  if (data) return std::string_view(data, size);
  PyErr_Clear();
  return std::nullopt;
}

// Appends the literals of a list or a tuple of plain integers in range. Declines anything else, and
// may then have appended some.
inline bool read_plain_literals(nb::handle clause, uint32_t variables, std::vector<Dimacs>& out) {
  if (!PyList_CheckExact(clause.ptr()) && !PyTuple_CheckExact(clause.ptr())) return false;
  for (Py_ssize_t i = 0; i < PySequence_Fast_GET_SIZE(clause.ptr()); ++i) {
    PyObject* const item = PySequence_Fast_GET_ITEM(clause.ptr(), i);
    if (!PyLong_CheckExact(item)) return false;
    int overflow;
    const long value = PyLong_AsLongAndOverflow(item, &overflow);
    if (overflow || !in_range(value, variables)) return false;
    out.push_back(static_cast<Dimacs>(value));
  }
  return true;
}

inline Wire checked_wire(const Xag& xag, Wire wire) {
  expect(xag.has(wire), "there is no such wire");
  return wire;
}

// An encoder as Python holds it, with the budget that it works under.
struct BudgetedEncoder : Encoder {
  BudgetedEncoder(Xag& xag, uint32_t variables, nb::object limit)
      : Encoder(xag, variables), budget(std::move(limit)) {}

  nb::object budget;
};

// A reader as Python holds it, with working memory for any thread that is in the middle of a call.
struct SharedReader : FormulaReader {
  using FormulaReader::FormulaReader;

  Pool<Scratch> scratch;
};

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
void bind_encoding(nb::module_& module);
void bind_scanners(nb::module_& module);
void bind_cells(nb::module_& module);
void bind_language(nb::module_& module);
void bind_compilation(nb::module_& module);
void bind_diagnosis(nb::module_& module);
void bind_probing(nb::module_& module);
void bind_maxsat(nb::module_& module);
void bind_inference(nb::module_& module);
void bind_observations(nb::module_& module);
void bind_counting(nb::module_& module);
void bind_configuration(nb::module_& module);
void bind_covering(nb::module_& module);
void bind_search(nb::module_& module);
void bind_solver(nb::module_& module);
void bind_query(nb::module_& module);
void bind_formula_queries(nb::module_& module);

}  // namespace kbc
