#include "cnf/checks.hpp"
#include "diagnosis/conflicts.hpp"
#include "diagnosis/kernel.hpp"
#include "diagnosis/lean.hpp"
#include "diagnosis/lrat.hpp"
#include "diagnosis/race.hpp"
#include "diagnosis/trace.hpp"
#include "python/bindings.hpp"
#include "search/improver.hpp"

namespace kbc {
namespace {

using Rules = std::vector<uint32_t>;

// `owners` gives each constraint's rule: kAlways if it is hard, and kNever to leave it out.
constexpr int64_t kAlways = -1, kNever = -2;

Groups make_groups(const Cnf& cnf, const std::vector<int64_t>& owners) {
  expect(cnf.definitions + owners.size() == cnf.clauses.size(), "one owner per constraint");
  Groups groups;
  groups.variables = cnf.variables;
  std::vector<Group> group_of_rule;
  std::vector<Lit> clause;
  for (uint32_t c = 0; c < cnf.clauses.size(); ++c) {
    const int64_t rule = c < cnf.definitions ? kAlways : owners[c - cnf.definitions];
    expect(rule >= kNever && rule < kMaxVariables, "no such rule");
    clause.assign(cnf.clauses[c].begin(), cnf.clauses[c].end());
    if (rule == kNever || !normalise(clause)) continue;
    groups.clauses.add(clause);
    if (rule >= int64_t(group_of_rule.size())) group_of_rule.resize(rule + 1, kHard);
    if (rule != kAlways && group_of_rule[rule] == kHard) {
      group_of_rule[rule] = groups.size();
      groups.rules.push_back(static_cast<uint32_t>(rule));
    }
    groups.group_of.push_back(rule == kAlways ? kHard : group_of_rule[rule]);
  }
  return groups;
}

int64_t owner_of(const Groups& groups, Group group) {
  return group == kHard ? kAlways : int64_t{groups.rules[group]};
}

GroupSet groups_of(const Groups& groups, Rules rules) {
  std::sort(rules.begin(), rules.end());
  GroupSet result;
  for (Group group = 0; group < groups.size(); ++group)
    if (std::binary_search(rules.begin(), rules.end(), groups.rules[group]))
      result.push_back(group);
  return result;
}

// A solver's model may have further variables, or lack the last ones, which are then false.
Model model_from(const Flat& literals, uint32_t variables) {
  Model model;
  for (Var var = 0; var < variables; ++var)
    model.push_back(literal(var, var >= literals.size() || literals[var] < 0));
  return model;
}

// Returns the answer, or None if the effort ran out; and a model, or else the rules of a core.
nb::tuple solve_groups(const Groups& groups, uint64_t effort, nb::handle budget) {
  std::optional<bool> answer;
  Model model;
  GroupSet core;
  unlocked(budget, [&](Budget& b) {
    BlamingSolver solver(groups);
    b.within(effort, [&] { answer = solver.solve_without(kNone, {}, b); });
    model = solver.model();
    for (Group group = 0; answer == false && group < groups.size(); ++group)
      if (solver.blames(group)) core.push_back(group);
  });
  if (answer == true) return nb::make_tuple(answer, dimacs_list(model));
  return nb::make_tuple(answer, groups.rules_of(core));
}

std::optional<Rules> core_of_proof(const Groups& groups, const nb::bytes& proof) {
  const std::string_view text(proof.c_str(), proof.size());
  const auto used = unlocked(nb::none(), [&](Budget& b) {
    return clauses_in_proof(groups.clauses, groups.variables, text, b);
  });
  if (!used) return std::nullopt;
  return groups.select(*used).rules;
}

// Translates a model of the groups' own variables to those of the caller.
nb::list named_model(const Groups& groups, const Flat& literals) {
  Model model = model_from(literals, groups.variables);
  for (Lit& lit : model) lit = groups.named(lit);
  return dimacs_list(model);
}

// Takes a model in the caller's numbering. A variable that it lacks is false.
void accept_model(Shrinker& shrinker, const Flat& literals, uint64_t effort, nb::handle budget) {
  expect(shrinker.tried() != kNone, "the core is minimal");
  std::vector<Lit> named = checked_literals(literals, kMaxVariables);
  std::sort(named.begin(), named.end());
  const Groups& groups = shrinker.groups();
  Model model;
  for (Var var = 0; var < groups.variables; ++var)
    model.push_back(
        literal(var, !std::binary_search(named.begin(), named.end(), groups.named(literal(var)))));
  unlocked(budget, [&](Budget& b) { shrinker.accept_model(model, effort, b); });
}

void bind_groups(nb::module_& module) {
  nb::class_<Groups>(module, "Groups")
      .def("__init__",
           [](Groups* self, const Cnf& cnf, const std::vector<int64_t>& owners) {
             new (self) Groups(make_groups(cnf, owners));
           })
      .def_ro("rules", &Groups::rules)
      .def_ro("variables", &Groups::variables)
      .def_prop_ro("size", [](const Groups& groups) { return groups.clauses.items.size(); })
      .def_prop_ro("clause_count", [](const Groups& groups) { return groups.clauses.size(); })
      .def("keeping", [](const Groups& groups,
                         const Rules& rules) { return groups.keeping(groups_of(groups, rules)); })
      .def("clauses",
           [](const Groups& groups) {
             nb::list result;
             for (uint32_t c = 0; c < groups.clauses.size(); ++c) {
               const Group group = groups.group_of[c];
               result.append(
                   nb::make_tuple(owner_of(groups, group), dimacs_list(groups.clauses[c])));
             }
             return result;
           })
      .def("__reduce__",
           [](nb::handle self) {
             const Groups& groups = nb::cast<const Groups&>(self);
             std::vector<int64_t> owners;
             for (Group group : groups.group_of) owners.push_back(owner_of(groups, group));
             const Cnf cnf{groups.variables, groups.variables, 0, groups.clauses};
             return nb::make_tuple(self.type(), nb::make_tuple(Cnf(cnf), std::move(owners)));
           })
      .def("solve", solve_groups)
      .def("core_of_proof", core_of_proof)
      .def("named", named_model)
      .def("lean_parts",
           [](const Groups& groups, bool is_refuted, nb::handle budget) {
             return unlocked(budget, [&](Budget& b) { return lean_parts(groups, is_refuted, b); });
           })
      .def("triage", [](const Groups& groups, nb::handle budget) {
        Triage sorted = unlocked(budget, [&](Budget& b) { return triage(groups, b); });
        nb::list lists[2];
        for (bool is_slow : {false, true})
          for (Triage::Troubled& each : is_slow ? sorted.slow : sorted.inconsistent)
            lists[is_slow].append(nb::make_tuple(std::move(each.groups), each.suspects));
        return nb::make_tuple(dimacs_list(sorted.model), lists[0], lists[1]);
      });
}

// Returns the answer, or None if the effort ran out; and the effort that it took.
std::pair<std::optional<bool>, uint64_t> run_race(Race& race, const Rules& absent, uint64_t effort,
                                                  nb::handle budget) {
  const GroupSet groups = groups_of(race.groups(), absent);
  return unlocked(budget, [&](Budget& b) {
    std::optional<bool> answer;
    b.within(effort, [&] { answer = race.solve(groups, b); });
    return std::pair(answer, b.spent());
  });
}

void bind_race(nb::module_& module) {
  nb::class_<Race>(module, "Race")
      .def("__init__",
           [](Race* self, const Groups& groups, uint64_t seed) {
             new (self) Race(groups, seed, brief_effort(groups), true);
           })
      .def("solve", run_race)
      .def("start_from",
           [](Race& race, const Flat& literals, nb::handle budget) {
             const std::vector<Lit> lits = checked_literals(literals, kMaxVariables);
             unlocked(budget, [&](Budget& b) { race.start_from(lits, b); });
           })
      .def("model", [](const Race& race) { return dimacs_list(race.model()); })
      .def("core", &Race::core)
      .def_prop_ro("is_led_by_search", &Race::is_led_by_search)
      .def_prop_ro("has_search_won", &Race::has_search_won)
      .def_prop_ro("is_gaining", &Race::is_gaining);
}

nb::tuple trace_by_rule(const Groups& groups, std::optional<uint32_t> tabu_length, bool weights,
                        uint64_t seed, uint64_t tries, uint64_t flips, nb::handle budget) {
  const WalkTrace trace = unlocked(budget, [&](Budget& native) {
    return record_trace(groups, {tabu_length, weights, seed}, tries, flips, native);
  });
  std::vector<uint64_t> by_group(groups.size()), by_literal(groups.literals());
  for (uint32_t c = 0; c < groups.clauses.size(); ++c) {
    if (groups.group_of[c] != kHard) by_group[groups.group_of[c]] += trace.clauses[c];
    for (Lit lit : groups.clauses[c]) by_literal[lit] += trace.clauses[c];
  }
  return nb::make_tuple(by_group, by_literal, trace.flips, trace.found_model);
}

void bind_shrinker(nb::module_& module) {
  nb::class_<Shrinker>(module, "Shrinker")
      .def(nb::init<Groups>())
      .def("run",
           [](Shrinker& shrinker, uint64_t effort, nb::handle budget) {
             return unlocked(budget, [&](Budget& b) { return shrinker.run(effort, b); });
           })
      .def_prop_ro("tried",
                   [](const Shrinker& shrinker) {
                     expect(shrinker.tried() != kNone, "the core is minimal");
                     return shrinker.groups().rules[shrinker.tried()];
                   })
      .def_prop_ro("undecided", &Shrinker::undecided)
      .def("accept_model", accept_model)
      .def("accept_core",
           [](Shrinker& shrinker, const Rules& rules) {
             shrinker.accept_core(groups_of(shrinker.groups(), rules));
           })
      .def("core",
           [](const Shrinker& shrinker) { return shrinker.groups().rules_of(shrinker.core()); });
}

void bind_improver(nb::module_& module) {
  nb::class_<Improver>(module, "Improver")
      .def("__init__",
           [](Improver* self, const Groups& groups, std::vector<int64_t> costs, uint64_t seed) {
             expect(costs.size() == groups.size(), "one cost per rule");
             for (int64_t cost : costs)
               expect(cost > 0 && cost < INT64_MAX / groups.size(), "a cost is out of range");
             new (self) Improver(groups, std::move(costs), seed);
           })
      .def("run",
           [](Improver& improver, uint64_t effort, int64_t goal, nb::handle budget) {
             unlocked(budget, [&](Budget& b) { improver.run(effort, goal, b); });
           })
      .def("offer",
           [](Improver& improver, const Flat& literals) {
             const Model model = model_from(literals, improver.groups().variables);
             const auto offer = [&](Budget& b) { return improver.offer(model, b); };
             return improver.groups().rules_of(locked(nb::none(), offer));
           })
      .def("minimise",
           [](Improver& improver, const Flat& literals, nb::handle budget) {
             const Model model = model_from(literals, improver.groups().variables);
             unlocked(budget, [&](Budget& b) { improver.minimise(model, b); });
           })
      .def("best", [](const Improver& improver) { return optional_list(improver.best()); })
      .def_prop_ro("cost", &Improver::cost);
}

}  // namespace

void bind_diagnosis(nb::module_& module) {
  bind_groups(module);
  bind_race(module);
  bind_shrinker(module);
  bind_improver(module);
  module.attr("ALWAYS") = kAlways;
  module.attr("NEVER") = kNever;
  module.def("record_trace", trace_by_rule, "groups"_a, "tabu_length"_a.none(), "weights"_a,
             "seed"_a, "tries"_a, "flips"_a, "budget"_a);

  nb::class_<ConflictFinder>(module, "ConflictFinder")
      .def(nb::init<Groups>())
      .def("next",
           [](ConflictFinder& finder, uint64_t effort, nb::handle budget) {
             return unlocked(budget, [&](Budget& b) { return finder.next(effort, b); });
           })
      .def_prop_ro("proposal", &ConflictFinder::proposal)
      .def("accept", &ConflictFinder::accept, "conflict"_a.none());

  nb::class_<FixFinder>(module, "FixFinder")
      .def(nb::init<Groups, uint64_t>())
      .def("next", [](FixFinder& finder, const Rules& spared, nb::handle budget) {
        return unlocked(budget, [&](Budget& b) -> std::optional<Rules> {
          std::vector<Lit> selectors;
          for (Group group : groups_of(finder.groups(), spared))
            selectors.push_back(finder.selector(group));
          if (!finder.seek(selectors, b)) return std::nullopt;
          return finder.groups().rules_of(finder.improve({}, b));
        });
      });

  nb::class_<KernelSearch>(module, "KernelSearch")
      .def(nb::init<Groups, uint64_t>())
      .def("start",
           [](KernelSearch& search, const Rules& conflict, nb::handle budget) {
             const GroupSet members = groups_of(search.groups(), conflict);
             unlocked(budget, [&](Budget& b) { search.start(members, b); });
           })
      .def("run",
           [](KernelSearch& search, uint64_t effort, nb::handle budget) {
             return unlocked(budget, [&](Budget& b) {
               search.run(effort, b);
               return b.spent();
             });
           })
      .def("focus",
           [](KernelSearch& search, const Rules& targets, const Rules& out) {
             search.focus(groups_of(search.groups(), targets), groups_of(search.groups(), out));
           })
      .def("members", &KernelSearch::members)
      .def("undecided", &KernelSearch::undecided);
}

}  // namespace kbc
