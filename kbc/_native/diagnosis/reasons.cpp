#include "diagnosis/reasons.hpp"

#include "diagnosis/conflicts.hpp"

namespace kbc {

std::optional<std::vector<uint32_t>> Reasons::find(const Rows<Lit>& cubes, const GroupSet& among,
                                                   Budget& budget) {
  std::vector<uint8_t> is_in_core(groups_.size());
  std::vector<Lit> lits;
  for (uint32_t i = 0; i < cubes.size(); ++i) {
    lits.assign(cubes[i].begin(), cubes[i].end());
    for (Group group : among) lits.push_back(solver_.selector(group));
    if (solver_.solve(budget, lits)) return std::nullopt;
    for (Lit lit : solver_.core())
      if (variable(lit) >= groups_.variables) is_in_core[variable(lit) - groups_.variables] = true;
  }

  // The cores are shrunk together, against hard clauses which say that some cube holds.
  Groups clash{groups_.variables + cubes.size(), {}, {}, groups_.rules};
  const auto add = [&](Lits clause, Group group) {
    clash.clauses.add(clause);
    clash.group_of.push_back(group);
  };
  for (uint32_t c = 0; c < groups_.clauses.size(); ++c)
    if (const Group group = groups_.group_of[c]; group == kHard || is_in_core[group])
      add(groups_.clauses[c], group);
  lits.clear();
  for (uint32_t i = 0; i < cubes.size(); ++i) {
    lits.push_back(literal(groups_.variables + i));
    for (Lit lit : cubes[i]) {
      const Lit pair[] = {lit, negate(lits.back())};
      add({pair, 2}, kHard);
    }
  }
  add(lits, kHard);
  budget.spend(groups_.clauses.size());
  return shrink_to_conflict(clash.filtered([](uint32_t) { return true; }), budget);
}

}  // namespace kbc
