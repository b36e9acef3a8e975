// The hot path: CompiledBase.entails_clause is the method bound here, with no Python in between.
#include <nanobind/ndarray.h>

#include "forms/dnnf/diverse_models.hpp"
#include "preprocess/presolver.hpp"
#include "python/bindings.hpp"
#include "query/entailer.hpp"
#include "query/possible_literals.hpp"

namespace kbc {

nb::object from_errors(const char* name) {
  return checked_call([] { return PyImport_ImportModule("kbc.errors"); }).attr(name);
}

void reject(const char* what, nb::handle culprit, uint32_t atoms) {
  const nb::object make = from_errors(what);
  const nb::object error =
      checked_call([&] { return PyObject_CallFunction(make.ptr(), "OI", culprit.ptr(), atoms); });
  PyErr_SetObject(error.type().ptr(), error.ptr());
  throw nb::python_error();
}

void read_literals(nb::handle clause, uint32_t atoms, bool padding, std::vector<Dimacs>& out) {
  const auto read = [&](nb::handle item) {
    const long value = in_python([&] { return PyLong_AsLong(item.ptr()); });
    const bool failed = value == -1 && PyErr_Occurred();
    if (failed) PyErr_Clear();
    if (failed || PyBool_Check(item.ptr()) || !(in_range(value, atoms) || (padding && value == 0)))
      reject("not_a_literal", item, atoms);
    out.push_back(static_cast<Dimacs>(value));
  };
  if (PyList_CheckExact(clause.ptr())) {
    for (Py_ssize_t i = 0; i < PyList_GET_SIZE(clause.ptr()); ++i)
      read(nb::borrow(PyList_GET_ITEM(clause.ptr(), i)));
    return;
  }
  // A mapping would give its keys and lose their values, and bytes would pass for small literals.
  const bool misleads =
      PyType_HasFeature(Py_TYPE(clause.ptr()), Py_TPFLAGS_MAPPING) || PyBytes_Check(clause.ptr());
  const nb::object items =
      nb::steal(misleads ? nullptr : in_python([&] { return PyObject_GetIter(clause.ptr()); }));
  if (!items) {
    PyErr_Clear();
    reject("not_a_clause", clause, atoms);
  }
  while (PyObject* item = in_python([&] { return PyIter_Next(items.ptr()); }))
    read(nb::steal(item));
  if (PyErr_Occurred()) throw nb::python_error();
}

namespace {

// The usual clause, a short list of plain integers, is read without allocating. 0 if it is not one.
template <size_t N>
size_t read_short_clause(const Entailer& entailer, PyObject* clause, Dimacs (&out)[N]) {
  if (!PyList_CheckExact(clause) && !PyTuple_CheckExact(clause)) return 0;
  const size_t size = PySequence_Fast_GET_SIZE(clause);
  if (size > N) return 0;
  for (size_t i = 0; i < size; ++i) {
    PyObject* item = PySequence_Fast_GET_ITEM(clause, i);
    if (!PyLong_CheckExact(item)) return 0;
    int overflow;
    const long value = PyLong_AsLongAndOverflow(item, &overflow);
    if (overflow || !in_range(value, entailer.reduction().atoms)) return 0;
    out[i] = static_cast<Dimacs>(value);
  }
  return size;
}

bool entails(const Entailer& entailer, nb::handle clause, nb::handle budget) {
  constexpr size_t kShortClause = 64;  // longer than nearly every query, and small for the stack
  Dimacs few[kShortClause];
  std::vector<Dimacs> many;
  Span<Dimacs> lits(few, read_short_clause(entailer, clause.ptr(), few));
  if (lits.empty()) {
    read_literals(clause, entailer.reduction().atoms, false, many);
    lits = many;
  }
  if (const std::optional<bool> answer = entailer.look_up(lits)) return *answer;
  return unlocked(budget, [&](Budget& native) { return entailer.decide(lits, native); });
}

using Matrix = nb::ndarray<const Dimacs, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using Answers = nb::ndarray<bool, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

void entails_matrix(const Entailer& entailer, Matrix rows, Answers answers, nb::handle budget) {
  expect(answers.size() == rows.shape(0), "one answer per row");
  try {
    unlocked(budget, [&](Budget& native) {
      entailer.entails_all({rows.data(), nullptr, rows.shape(1), rows.shape(0), answers.data()},
                           native);
    });
  } catch (const NoSuchLiteral& error) {
    reject("not_a_literal", nb::int_(error.value), entailer.reduction().atoms);
  }
}

void entails_lists(const Entailer& entailer, nb::list lists, Answers answers, nb::handle budget) {
  Rows<Dimacs> rows;
  for (nb::handle clause : lists) {
    read_literals(clause, entailer.reduction().atoms, true, rows.items);
    rows.close();
  }
  expect(answers.size() == rows.size(), "one answer per row");
  unlocked(budget, [&](Budget& native) {
    entailer.entails_all({rows.items.data(), rows.bounds.data(), 0, rows.size(), answers.data()},
                         native);
  });
}

// Returns whether the work is finished, whether there is a model, the flags, and the work.
nb::tuple find_possible(const PossibleLiterals& finder, const std::vector<Flat>& cubes,
                        uint64_t effort, nb::handle budget) {
  Rows<Lit> rows;
  for (const Flat& cube : cubes) rows.add(checked_literals(cube, finder.atoms()));
  const auto [outcome, work] = unlocked(budget, [&](Budget& native) {
    PossibleLiterals::Outcome found = finder.find(rows, effort, native);
    return std::pair(std::move(found), native.spent());
  });
  const nb::bytes flags(outcome.flags.data(), outcome.flags.size());
  return nb::make_tuple(outcome.is_finished, outcome.has_model, flags, work);
}

}  // namespace

void bind_query(nb::module_& module) {
  nb::class_<Entailer>(module, "Entailer")
      .def(
          "__init__",
          [](Entailer* self, const Reduction& reduction, uint32_t number, std::vector<Table> tables,
             const Presolver* presolver, std::optional<uint64_t> seed) {
            const Unlocked unlock;
            const FormEntry& form = form_numbered(number);
            std::optional<Index> index;
            if (presolver && seed) {
              const Dnnf circuit = form.circuit(reduction, tables);
              index = Index{bank_from_circuit(reduction, circuit, *seed), presolver->lemmas()};
            } else if (presolver) {
              index = Index{presolver->bank().trimmed(), presolver->lemmas()};
            }
            new (self) Entailer(reduction, form, std::move(tables), std::move(index));
          },
          "reduction"_a, "form"_a, "tables"_a, "index"_a.none(), "bank_seed"_a = nb::none())
      .def("extend_index",
           [](Entailer& entailer, const Cnf& cnf, nb::handle budget) {
             unlocked(budget, [&](Budget& native) { entailer.extend_index(cnf, native); });
           })
      .def_static("from_bytes",
                  [](nb::bytes bytes) {
                    Reader in({bytes.c_str(), bytes.size()});
                    const Unlocked unlock;
                    return Entailer::read(in);
                  })
      .def("to_bytes",
           [](const Entailer& entailer) {
             Writer out;
             entailer.write(out);
             return nb::bytes(out.bytes.data(), out.bytes.size());
           })
      .def_prop_ro("reduction", &Entailer::reduction)
      .def_prop_ro("form", [](const Entailer& entailer) { return entailer.form().number; })
      .def_prop_ro("tables", &Entailer::tables)
      .def_prop_ro("size", &Entailer::size)
      .def(
          "entails_clause",
          [](const Entailer& entailer, nb::handle clause) {
            return entails(entailer, clause, nb::handle(Py_None));
          },
          nb::arg().none(),
          "Say whether every model satisfies a clause of DIMACS literals.\n\n"
          "See help(kbc.CompiledBase.entails_clause).")
      .def("entails_within", entails)
      .def("entails_matrix", entails_matrix, "rows"_a.noconvert(), "answers"_a, "budget"_a)
      .def("entails_lists", entails_lists);

  nb::class_<PossibleLiterals>(module, "PossibleLiterals")
      .def(nb::init<const Cnf&>(), nb::call_guard<Unlocked>())
      .def(nb::init<const Entailer&>(), nb::keep_alive<1, 2>(), nb::call_guard<Unlocked>())
      .def_prop_ro("clauses", &PossibleLiterals::clauses)
      .def("find", find_possible);
}

}  // namespace kbc
