#include "cnf/checks.hpp"
#include "forms/covers/tractable.hpp"
#include "parse/dimacs.hpp"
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

  using Token = DimacsScan::Token;
  nb::class_<Token>(module, "DimacsToken")
      .def_ro("line", &Token::line)
      .def_ro("offset", &Token::offset)
      .def_ro("text", &Token::text);

  nb::class_<DimacsScan>(module, "DimacsScan")
      .def(
          "__init__",
          [](DimacsScan* self, nb::bytes text, uint32_t bound) {
            const std::string_view view(text.c_str(), text.size());
            const Unlocked unlock;
            new (self) DimacsScan(scan_dimacs(view, bound));
          },
          "text"_a, "bound"_a)
      .def_ro("lines", &DimacsScan::lines)
      .def_ro("comments", &DimacsScan::comments)
      .def_ro("headers", &DimacsScan::headers)
      .def_ro("unreadable", &DimacsScan::unreadable)
      .def_ro("too_high", &DimacsScan::too_high)
      .def_ro("highest", &DimacsScan::highest)
      .def_ro("open_lines", &DimacsScan::open_lines)
      .def_ro("first_open_line", &DimacsScan::first_open_line)
      .def_ro("percent_line", &DimacsScan::percent_line)
      .def_ro("last_is_open", &DimacsScan::last_is_open)
      .def_prop_ro("last_is_empty",
                   [](const DimacsScan& scan) {
                     return scan.clauses.size() && scan.clauses[scan.clauses.size() - 1].empty();
                   })
      .def("cnf", [](const DimacsScan& scan, uint32_t variables, uint32_t clauses) {
        expect(scan.highest <= variables && variables <= kMaxVariables, "too many variables");
        expect(clauses <= scan.clauses.size(), "too many clauses");
        Cnf cnf{variables, variables, 0, scan.clauses};
        cnf.clauses.bounds.resize(clauses + 1);
        cnf.clauses.items.resize(cnf.clauses.bounds.back());
        return cnf;
      });
}

}  // namespace kbc
