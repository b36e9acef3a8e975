#include "cnf/checks.hpp"
#include "forms/covers/tractable.hpp"
#include "python/bindings.hpp"

namespace kbc {
namespace {

Cnf make_cnf(uint32_t atoms, uint32_t variables, const std::vector<Dimacs>& definitions,
             const std::vector<Dimacs>& constraints) {
  expect(atoms <= variables && variables <= kMaxVariables, "too many variables");
  Cnf cnf{atoms, variables, 0, {}};
  append_flat(cnf.clauses, definitions, variables);
  cnf.definitions = cnf.clauses.size();
  append_flat(cnf.clauses, constraints, variables);
  return cnf;
}

std::vector<Dimacs> flatten(const Cnf& cnf, uint32_t start, uint32_t end) {
  std::vector<Dimacs> flat;
  for (uint32_t c = start; c < end; ++c) {
    for (Lit lit : cnf.clauses[c]) flat.push_back(to_dimacs(lit));
    flat.push_back(0);
  }
  return flat;
}

// Makes room for new atoms behind the first `kept`, by moving every later variable up.
Cnf with_new_atoms(Cnf cnf, uint32_t kept, uint32_t count) {
  expect(kept <= cnf.atoms && count <= kMaxVariables - cnf.variables, "too many variables");
  cnf.atoms += count;
  cnf.variables += count;
  for (Lit& lit : cnf.clauses.items)
    if (variable(lit) >= kept) lit += 2 * count;
  return cnf;
}

// Keeps the constraints whose flags are set, and the helpers that they need, which close ranks.
Cnf keeping(const Cnf& cnf, const std::vector<bool>& flags) {
  expect(flags.size() == cnf.clauses.size() - cnf.definitions, "each constraint needs a flag");
  Rows<Lit> kept;
  for (uint32_t c = 0; c < flags.size(); ++c)
    if (flags[c]) kept.add(cnf.clauses[cnf.definitions + c]);
  const Cnf clean = normalised(cnf);
  const Rows<uint32_t> defining = defining_clauses(clean);
  const std::vector<bool> needed = needed_variables(clean, defining, kept.items);
  Cnf result{cnf.atoms, 0, 0, {}};
  std::vector<Var> numbers(cnf.variables);
  for (Var var = 0; var < cnf.variables; ++var) {
    if (var >= cnf.atoms && !needed[var]) continue;
    numbers[var] = result.variables++;
    for (uint32_t c : defining[var]) result.clauses.add(clean.clauses[c]);
  }
  result.definitions = result.clauses.size();
  for (uint32_t c = 0; c < kept.size(); ++c) result.clauses.add(kept[c]);
  for (Lit& lit : result.clauses.items) lit = literal(numbers[variable(lit)], is_negative(lit));
  return result;
}

// Clauses that come from Python one at a time, before the number of variables is known.
struct ClauseList {
  explicit ClauseList(uint32_t limit) : bound(std::min(limit, kMaxVariables)) {}

  uint32_t bound, highest = 0;
  Flat flat;
};

bool add_plain_clause(ClauseList& list, nb::handle clause) {
  const size_t start = list.flat.size();
  if (!read_plain_literals(clause, list.bound, list.flat)) return list.flat.resize(start), false;
  for (size_t i = start; i < list.flat.size(); ++i)
    list.highest = std::max<uint32_t>(list.highest, std::abs(list.flat[i]));
  list.flat.push_back(0);
  return true;
}

}  // namespace

void bind_clauses(nb::module_& module) {
  nb::class_<Cnf>(module, "Cnf")
      .def(
          "__init__",
          [](Cnf* self, uint32_t atoms, uint32_t variables, const Flat& definitions,
             const Flat& constraints) {
            new (self) Cnf(make_cnf(atoms, variables, definitions, constraints));
          },
          "atoms"_a, "variables"_a, "definitions"_a, "constraints"_a)
      .def_ro("atoms", &Cnf::atoms)
      .def_ro("variables", &Cnf::variables)
      .def_ro("definition_count", &Cnf::definitions)
      .def("definitions", [](const Cnf& cnf) { return flatten(cnf, 0, cnf.definitions); })
      .def("constraints",
           [](const Cnf& cnf) { return flatten(cnf, cnf.definitions, cnf.clauses.size()); })
      .def("keeping", keeping)
      .def("with_new_atoms", with_new_atoms)
      .def("__len__", [](const Cnf& cnf) { return cnf.clauses.size(); })
      .def("__getitem__",
           [](const Cnf& cnf, size_t c) {
             if (c >= cnf.clauses.size()) throw nb::index_error();
             return dimacs_list(cnf.clauses[c]);
           })
      .def("__reduce__",
           [](nb::handle self) {
             return nb::make_tuple(
                 self.type(),
                 nb::make_tuple(self.attr("atoms"), self.attr("variables"),
                                self.attr("definitions")(), self.attr("constraints")()));
           })
      .def("classes", [](const Cnf& cnf, nb::handle budget) {
        return unlocked(budget, [&](Budget& native) {
          const Cnf clean = normalised(cnf);
          return Remainder(clean, native).classify();
        });
      });

  nb::class_<ClauseList>(module, "ClauseList")
      .def(nb::init<uint32_t>())
      .def("add", add_plain_clause, nb::arg().none())
      .def_ro("highest", &ClauseList::highest)
      .def("cnf", [](const ClauseList& list, uint32_t variables) {
        return make_cnf(variables, variables, {}, list.flat);
      });
}

}  // namespace kbc
