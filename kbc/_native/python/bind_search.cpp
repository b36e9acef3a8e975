#include <map>

#include "cdcl/refuter.hpp"
#include "cnf/checks.hpp"
#include "python/bindings.hpp"
#include "search/davis_putnam.hpp"
#include "search/dependent_walk.hpp"
#include "search/gate_walk.hpp"
#include "search/gsat.hpp"
#include "search/mac.hpp"
#include "search/tsat.hpp"

namespace kbc {
namespace {

using Sum = std::tuple<Flat, std::vector<int64_t>, int64_t>;  // literals, weights, bound
using Forbidden = std::pair<std::vector<Var>, std::vector<std::vector<uint32_t>>>;

// Whether the search finished, and what it found. Its statistics stay readable either way.
template <class Work>
auto attempt(nb::handle budget, Work work) {
  using Found = decltype(work(std::declval<Budget&>()));
  try {
    return std::pair<bool, Found>(true, unlocked(budget, work));
  } catch (const Stopped&) {
    return std::pair<bool, Found>(false, std::nullopt);
  }
}

template <class Search>
nb::tuple walk(Search search, uint64_t tries, uint64_t flips, nb::handle budget) {
  const auto [finished, model] = attempt(budget, [&](Budget& b) -> std::optional<Model> {
    if (!seek_model(search, tries, flips, b)) return std::nullopt;
    return search.state().model();
  });
  return nb::make_tuple(optional_list(model), search.flips());
}

Inequalities inequalities(const Cnf& cnf, const std::vector<Sum>& more) {
  const Cnf clean = normalised(cnf);
  Rows<Term> sums{{}, clean.clauses.bounds};
  for (Lit lit : clean.clauses.items) sums.items.push_back({lit, 1});
  std::vector<int64_t> bounds(sums.size(), 1);
  for (const auto& [literals, weights, bound] : more) {
    expect(literals.size() == weights.size(), "one weight per literal");
    for (size_t i = 0; i < literals.size(); ++i) {
      expect(weights[i] > 0, "a weight is not positive");
      sums.items.push_back({checked_literal(literals[i], cnf.variables), weights[i]});
    }
    std::stable_sort(sums.items.begin() + sums.bounds.back(), sums.items.end(),
                     [](const Term& a, const Term& b) { return a.weight > b.weight; });
    sums.close();
    bounds.push_back(bound);
  }
  return Inequalities(cnf.variables, std::move(sums), std::move(bounds));
}

void bind_davis_putnam(nb::module_& module) {
  nb::class_<DavisPutnam>(module, "DavisPutnam")
      .def(
          "__init__",
          [](DavisPutnam* self, const Cnf& cnf, const std::vector<Sum>& sums,
             const std::vector<Flat>& symmetries, std::optional<uint64_t> trace_seed, bool pauses) {
            expect(sums.empty() || !trace_seed, "the trace is for clauses");
            Rows<Lit> moves;
            for (const Flat& row : symmetries) {
              expect(row.size() % 2 == 0, "a variable has no image");
              moves.add(checked_literals(row, cnf.variables));
            }
            new (self) DavisPutnam(inequalities(cnf, sums), Orbits(cnf.variables, std::move(moves)),
                                   trace_seed, pauses);
          },
          "cnf"_a, "sums"_a, "symmetries"_a, "trace_seed"_a.none(), "pauses"_a)
      .def("solve",
           [](DavisPutnam& search, const Flat& symmetric, nb::handle budget) {
             const std::vector<Lit> lits = checked_literals(symmetric, search.sums().variables());
             for (Lit lit : lits) expect(search.sums().value(lit) == 0, "a literal is not open");
             const auto status = unlocked(budget, [&](Budget& b) { return search.solve(lits, b); });
             return status == DavisPutnam::kPaused ? std::nullopt
                                                   : std::optional(status == DavisPutnam::kModel);
           })
      .def("model", [](const DavisPutnam& search) { return dimacs_list(search.model()); })
      .def("rest",
           [](const DavisPutnam& search) {
             expect(search.is_paused(), "the search has not paused");
             const Inequalities& sums = search.sums();
             std::vector<Sum> rest;
             for (uint32_t sum = 0; sum < sums.size(); ++sum) {
               if (sums.is_satisfied(sum)) continue;
               auto& [literals, weights, bound] = rest.emplace_back();
               bound = sums.missing(sum);
               for (const auto [lit, weight] : sums.terms(sum)) {
                 if (sums.value(lit) != 0) continue;
                 literals.push_back(to_dimacs(lit));
                 weights.push_back(std::min(weight, bound));
               }
             }
             return std::pair(to_dimacs(search.failed()), rest);
           })
      .def("statistics", [](const DavisPutnam& search) {
        const auto& counted = search.statistics();
        nb::dict statistics;
        statistics["decisions"] = counted.decisions;
        statistics["conflicts"] = counted.conflicts;
        statistics["partition_cuts"] = counted.partition_cuts;
        statistics["symmetry_cuts"] = counted.symmetry_cuts;
        statistics["flips"] = counted.flips;
        return statistics;
      });
}

Network network_of(const std::vector<uint32_t>& sizes, const std::vector<Forbidden>& constraints) {
  Network network(sizes);
  std::map<std::pair<Var, Var>, std::vector<bool>> barred;
  for (const auto& [scope, tuples] : constraints) {
    expect(scope.size() == 1 || (scope.size() == 2 && scope[0] < scope[1]), "a bad scope");
    const Var x = scope[0], y = scope.back();
    expect(y < sizes.size(), "no such variable");
    std::vector<bool>* const table = x == y ? nullptr : &barred[{x, y}];
    if (table) table->resize(size_t{sizes[x]} * sizes[y]);
    for (const auto& tuple : tuples) {
      expect(tuple.size() == scope.size() && tuple[0] < sizes[x] && tuple.back() < sizes[y],
             "no such value");
      if (table)
        (*table)[size_t{tuple[0]} * sizes[y] + tuple[1]] = true;
      else if (network.has(x, tuple[0]))
        network.remove(x, tuple[0]);
    }
  }
  for (const auto& entry : barred) {
    const size_t width = sizes[entry.first.second];
    network.constrain(entry.first.first, entry.first.second,
                      [&](uint32_t a, uint32_t b) { return !entry.second[a * width + b]; });
  }
  return network;
}

nb::tuple mac(const std::vector<uint32_t>& sizes, const std::vector<Forbidden>& constraints,
              bool probes, nb::handle budget) {
  Mac search(network_of(sizes, constraints), probes);
  const auto [finished, values] = attempt(budget, [&](Budget& b) { return search.solve(b); });
  const auto& counted = search.statistics();
  nb::dict statistics;
  statistics["decisions"] = counted.decisions;
  statistics["conflicts"] = counted.conflicts;
  statistics["singletons"] = counted.singletons;
  statistics["doubletons"] = counted.doubletons;
  if (probes) statistics["probes"] = counted.probes;
  return nb::make_tuple(finished, values, statistics);
}

void bind_refuter(nb::module_& module) {
  nb::class_<Refuter>(module, "Refuter")
      .def(nb::init<uint32_t>())
      .def("add",
           [](Refuter& refuter, const Flat& clause) {
             refuter.add(checked_literals(clause, refuter.variables()));
           })
      .def("solve",
           [](Refuter& refuter, nb::handle budget) -> nb::object {
             if (!unlocked(budget, [&](Budget& b) { return refuter.solve(b); })) return nb::none();
             return dimacs_list(refuter.model());
           })
      .def("lemmas",
           [](const Refuter& refuter) {
             return Cnf{refuter.variables(), refuter.variables(), 0, refuter.lemmas()};
           })
      .def("chains", [](const Refuter& refuter, nb::handle budget) {
        const Rows<uint32_t> rows = unlocked(budget, [&](Budget& b) { return refuter.chains(b); });
        std::vector<std::vector<uint32_t>> result;
        for (uint32_t row = 0; row < rows.size(); ++row)
          result.emplace_back(rows[row].begin(), rows[row].end());
        return result;
      });
}

}  // namespace

void bind_search(nb::module_& module) {
  module.def("tsat", [](const Groups& groups, uint64_t seed, uint64_t tries, uint64_t flips,
                        nb::handle budget) {
    return walk(Tsat(groups, {std::nullopt, false, seed}), tries, flips, budget);
  });
  module.def("gsat",
             [](const Groups& groups, uint64_t seed, uint64_t tries, uint64_t flips,
                nb::handle budget) { return walk(Gsat(groups, seed), tries, flips, budget); });
  module.def("tsat_with_dependencies", [](const Groups& groups, uint64_t seed, uint64_t tries,
                                          uint64_t flips, nb::handle budget) {
    return walk(DependentWalk(groups, seed), tries, flips, budget);
  });
  module.def("tsat_on_gates", [](const Cnf& cnf, const std::vector<Sum>& sums, uint64_t seed,
                                 uint64_t tries, uint64_t flips, nb::handle budget) {
    return walk(GateWalk(inequalities(cnf, sums), seed), tries, flips, budget);
  });
  bind_davis_putnam(module);
  module.def("mac", mac);
  bind_refuter(module);
}

}  // namespace kbc
