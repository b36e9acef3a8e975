#include <cstring>

#include "cnf/checks.hpp"
#include "forms/covers/carver.hpp"
#include "forms/covers/hyper.hpp"
#include "forms/covers/prime.hpp"
#include "forms/dnnf/cubes.hpp"
#include "forms/dnnf/top_down.hpp"
#include "preprocess/long_clauses.hpp"
#include "preprocess/presolver.hpp"
#include "preprocess/reduction.hpp"
#include "preprocess/tables.hpp"
#include "python/bindings.hpp"

namespace kbc {
namespace {

template <void (Presolver::*step)(Budget&)>
bool run_step(Presolver& presolver, nb::handle budget, uint64_t effort) {
  return unlocked(budget, [&](Budget& native) {
    try {
      return native.within(effort, [&] { (presolver.*step)(native); });
    } catch (const Stopped&) {
      return false;
    }
  });
}

template <Table (*cover)(const Cnf&, uint64_t, Budget&)>
Table run_cover(const Cnf& cnf, uint64_t max_members, nb::handle budget) {
  return unlocked(budget, [&](Budget& native) { return cover(cnf, max_members, native); });
}

// Returns the table, the variables that it ranges over, and the work that it took.
std::tuple<Table, std::vector<Dimacs>, uint64_t> compile_ddnnf(
    const Cnf& cnf, const std::optional<Flat>& kept, const Flat& counted, uint64_t effort,
    size_t cache_bytes, size_t circuit_bytes, nb::handle budget, std::optional<uint64_t> unit,
    const Flat& bits) {
  const std::vector<Var> in_order = checked_variables(bits, cnf.atoms);
  std::vector<Role> roles(cnf.variables, kept ? Role::kHidden : Role::kKept);
  for (Var var : checked_variables(counted, cnf.variables)) roles[var] = Role::kCounted;
  if (kept)
    for (Var var : checked_variables(*kept, cnf.variables)) roles[var] = Role::kKept;
  return unlocked(budget, [&](Budget& native) {
    Traced traced = compile_top_down(Problem::of(cnf, std::move(roles), in_order),
                                     {effort, cache_bytes, circuit_bytes, unit}, native);
    std::vector<Dimacs> range;
    for (Var var : traced.counted) range.push_back(to_dimacs(literal(var)));
    return std::tuple(std::move(traced.table), std::move(range), native.spent());
  });
}

void bind_reduction(nb::module_& module) {
  nb::class_<Component>(module, "Component")
      .def_ro("cnf", &Component::cnf)
      .def_prop_ro("variables",
                   [](const Component& component) {
                     nb::list variables;
                     for (Var var : component.variables) variables.append(var + 1);
                     return variables;
                   })
      .def_prop_ro("atoms", [](const Component& component) {
        nb::list atoms;
        for (Var i = 0; i < component.cnf.atoms; ++i) atoms.append(component.variables[i] + 1);
        return atoms;
      });

  nb::class_<Reduction>(module, "Reduction")
      .def(
          "__init__",
          [](Reduction* self, const Cnf& cnf, const Presolver& presolver, nb::handle simplify) {
            unlocked(simplify, [&](Budget& budget) {
              const auto backbone =
                  presolver.consistent() == true ? presolver.backbone() : std::vector<Lit>();
              new (self)
                  Reduction(Reduction::of(cnf, presolver.consistent(), backbone, presolver.ties(),
                                          simplify.is_none() ? nullptr : &budget));
            });
          },
          "cnf"_a, "presolver"_a, "simplify"_a.none())
      .def_static("unreduced", &Reduction::unreduced)
      .def_ro("atoms", &Reduction::atoms)
      .def_ro("consistent", &Reduction::consistent)
      .def_ro("components", &Reduction::components)
      .def("restored", &Reduction::restored)
      .def("backbone",
           [](const Reduction& reduction) {
             nb::list result;
             for (Lit lit = 0; lit < 2 * reduction.atoms; ++lit)
               if (reduction.image(lit) == kTrue) result.append(to_dimacs(lit));
             return result;
           })
      .def("equivalents", [](const Reduction& reduction) {
        nb::dict result;
        for (Var atom = 0; atom < reduction.atoms; ++atom)
          if (const Lit image = reduction.images[atom]; variable(image) < atom)
            result[nb::int_(atom + 1)] = to_dimacs(image);
        return result;
      });
}

template <class T>
nb::bytes bytes_of(const std::vector<T>& items) {
  return nb::bytes(items.data(), items.size() * sizeof(T));
}

template <class T>
std::vector<T> items_of(const nb::bytes& bytes) {
  std::vector<T> items(bytes.size() / sizeof(T));
  if (!items.empty()) std::memcpy(items.data(), bytes.data(), items.size() * sizeof(T));
  return items;
}

void bind_cubes(nb::module_& module) {
  module.def("split_into_cubes", [](const Cnf& cnf, size_t count, nb::handle budget) {
    nb::list cubes;
    for (const auto& cube :
         unlocked(budget, [&](Budget& b) { return split_into_cubes(cnf, count, b); }))
      cubes.append(dimacs_list(cube));
    return cubes;
  });
  module.def(
      "conditioned",
      [](const Cnf& cnf, const Flat& cube) {
        return conditioned(cnf, checked_literals(cube, cnf.variables));
      },
      nb::call_guard<Unlocked>());
  nb::class_<Joiner>(module, "Joiner")
      .def(nb::init<uint32_t>())
      .def("add_circuit",
           [](Joiner& joiner, const Table& table, nb::handle budget) {
             return unlocked(budget, [&](Budget& b) { return joiner.add_circuit(table, b); });
           })
      .def("add_fork",
           [](Joiner& joiner, const std::vector<std::pair<Dimacs, uint32_t>>& given) {
             std::vector<std::pair<Lit, uint32_t>> branches;
             for (const auto& [decision, below] : given)
               branches.emplace_back(checked_literal(decision, joiner.joined().range), below);
             return joiner.add_fork(branches);
           })
      .def_prop_ro("bytes",
                   [](const Joiner& joiner) { return 4 * joiner.joined().nodes.items.size(); })
      .def("table", [](const Joiner& joiner) { return Table{joiner.joined().to_rows(), true}; });
}

}  // namespace

void bind_compilation(nb::module_& module) {
  nb::class_<Presolver>(module, "Presolver")
      .def(nb::init<const Cnf&, uint64_t>(), nb::call_guard<Unlocked>())
      .def("decide", run_step<&Presolver::decide>, "budget"_a, "effort"_a = UINT64_MAX)
      .def("find_backbone", run_step<&Presolver::find_backbone>, "budget"_a,
           "effort"_a = UINT64_MAX)
      .def("find_equivalents",
           [](Presolver& presolver, const Cnf& cnf, nb::handle budget) {
             unlocked(budget, [&](Budget& native) {
               try {
                 presolver.find_equivalents(cnf, native);
               } catch (const Stopped&) {
                 // What it has found so far stays true.
               }
             });
           })
      .def("fill_bank", run_step<&Presolver::fill_bank>, "budget"_a, "effort"_a = UINT64_MAX);
  module.def("fit_for_compiling", [](const Cnf& cnf, nb::handle budget) {
    return unlocked(budget, [&](Budget& native) {
      try {
        return with_short_clauses(with_tables_as_tries(cnf, native));
      } catch (const Stopped&) {
        return cnf;
      }
    });
  });
  bind_reduction(module);
  bind_cubes(module);

  nb::class_<Table>(module, "Table")
      .def(
          "__init__",
          [](Table* self, const std::vector<std::vector<Dimacs>>& rows, bool complete) {
            Table table{{}, complete};
            for (const auto& row : rows) table.rows.add(row);
            new (self) Table(std::move(table));
          },
          "rows"_a, "complete"_a)
      .def_ro("complete", &Table::complete)
      .def_prop_ro("bytes", [](const Table& table) { return 4 * table.rows.items.size(); })
      .def("__getstate__",
           [](const Table& table) {
             return std::tuple(bytes_of(table.rows.items), bytes_of(table.rows.bounds),
                               table.complete);
           })
      .def("__setstate__",
           [](Table* self, const std::tuple<nb::bytes, nb::bytes, bool>& state) {
             const auto& [items, bounds, complete] = state;
             new (self) Table{{items_of<Dimacs>(items), items_of<uint32_t>(bounds)}, complete};
           })
      .def("__len__", [](const Table& table) { return table.rows.size(); })
      .def("__getitem__", [](const Table& table, size_t i) {
        if (i >= table.rows.size()) throw nb::index_error();
        return std::vector<Dimacs>(table.rows[i].begin(), table.rows[i].end());
      });

  module.def("compile_ddnnf", compile_ddnnf, "cnf"_a, "kept"_a.none(), "counted"_a, "effort"_a,
             "cache_bytes"_a, "circuit_bytes"_a, "budget"_a, "unit"_a = nb::none(),
             "bits"_a = Flat());
  module.def("prime_cover", run_cover<prime_cover>);
  module.def("hyper_cover", run_cover<hyper_cover>);
  module.def("carver_cover", [](const Cnf& cnf, const std::vector<Classes>& classes,
                                uint64_t max_members, nb::handle budget) {
    return unlocked(
        budget, [&](Budget& native) { return carver_cover(cnf, classes, max_members, native); });
  });
}

}  // namespace kbc
