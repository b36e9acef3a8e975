#include "diagnosis/probing.hpp"
#include "diagnosis/projection.hpp"
#include "diagnosis/reasons.hpp"
#include "python/bindings.hpp"

namespace kbc {
namespace {

using RuleNumbers = std::vector<uint32_t>;

Rows<Lit> checked_cubes(const std::vector<Flat>& cubes, const Groups& groups) {
  Rows<Lit> rows;
  for (const Flat& cube : cubes) rows.add(checked_literals(cube, groups.variables));
  return rows;
}

// Returns the groups that stand for these rules, or else those that stand for the others.
GroupSet groups_for(const Groups& groups, RuleNumbers rules, bool are_wanted) {
  std::sort(rules.begin(), rules.end());
  GroupSet result;
  for (Group group = 0; group < groups.size(); ++group)
    if (std::binary_search(rules.begin(), rules.end(), groups.rules[group]) == are_wanted)
      result.push_back(group);
  return result;
}

std::vector<bool> possible_cubes(Prober& prober, const std::vector<Flat>& given,
                                 nb::handle budget) {
  expect(prober.is_started(), "there is no model to start from");
  const Rows<Lit> cubes = checked_cubes(given, prober.groups());
  return unlocked(budget, [&](Budget& native) {
    std::vector<bool> answers;
    for (uint32_t i = 0; i < cubes.size(); ++i)
      answers.push_back(prober.is_possible(cubes[i], native));
    return answers;
  });
}

RuleNumbers implied_rules(Prober& prober, const RuleNumbers& rules, nb::handle budget) {
  expect(prober.is_started(), "there is no model to start from");
  return unlocked(budget, [&](Budget& native) {
    return prober.groups().rules_of(
        prober.implied(groups_for(prober.groups(), rules, true), native));
  });
}

template <bool kAreWanted>
std::optional<RuleNumbers> find_reasons(Reasons& reasons, const std::vector<Flat>& given,
                                        const RuleNumbers& rules, nb::handle budget) {
  const Rows<Lit> cubes = checked_cubes(given, reasons.groups());
  return unlocked(budget, [&](Budget& native) {
    return reasons.find(cubes, groups_for(reasons.groups(), rules, kAreWanted), native);
  });
}

nb::list projected_clauses(const Groups& groups, const Flat& atoms, nb::handle budget) {
  const std::vector<Var> kept = checked_variables(atoms, groups.variables);
  const Rows<Lit> clauses = unlocked(budget, [&](Budget& native) {
    return projected(groups.clauses, groups.variables, kept, native);
  });
  nb::list result;
  for (uint32_t c = 0; c < clauses.size(); ++c) result.append(dimacs_list(clauses[c]));
  return result;
}

}  // namespace

void bind_probing(nb::module_& module) {
  nb::class_<Prober>(module, "Prober")
      .def(nb::init<Groups>())
      .def("start",
           [](Prober& prober, nb::handle budget) {
             return unlocked(budget, [&](Budget& native) { return prober.start(native); });
           })
      .def("possible", possible_cubes)
      .def("implied", implied_rules);
  nb::class_<Reasons>(module, "Reasons")
      .def(nb::init<Groups>())
      .def("among", find_reasons<true>)
      .def("without", find_reasons<false>);
  module.def("projected", projected_clauses);
}

}  // namespace kbc
