#include "diagnosis/fixes.hpp"

#include <cassert>

namespace kbc {

FixFinder::FixFinder(Groups groups, uint64_t seed)
    : groups_(std::move(groups)),
      solver_(groups_),
      near_(groups_),
      dominance_(groups_, near_, solver_),
      known_(groups_.size()),
      random_(seed) {}

bool FixFinder::seek(Lits cube, Budget& budget) {
  // Starting from the last assignment, with every group preferred, leaves little to improve.
  solver_.scramble(random_);
  for (Lit lit : near_.model()) solver_.prefer(lit);
  for (Group group = 0; group < groups_.size(); ++group) solver_.prefer(solver_.selector(group));
  for (Var var = groups_.variables + groups_.size(); var < solver_.variables(); ++var)
    solver_.prefer(literal(var, true));
  if (!solver_.solve(budget, cube)) return false;
  near_.move_to(solver_.model(), budget);
  return true;
}

bool FixFinder::is_promising(const GroupSet& falsified, Budget& budget) {
  assert(std::is_sorted(falsified.begin(), falsified.end()));
  if (falsified.empty() || falsified.back() == kHard) return false;
  marks_.reset(groups_.size());
  for (Group group : falsified) marks_.add(group);
  const auto is_falsified = [this](Group group) { return marks_.has(group); };
  for (Group group : falsified) {
    budget.spend(1 + known_[group].size());
    const Rows<Group>& sets = known_[group];
    for (uint32_t i = 0; i < sets.size(); ++i)
      if (std::all_of(sets[i].begin(), sets[i].end(), is_falsified)) return false;
  }
  return true;
}

void FixFinder::descend(Lits cube, Budget& budget) {
  assert(std::is_sorted(cube.begin(), cube.end()));
  const auto breaks = [this](uint32_t c) { return near_.satisfying(c) == 1; };
  const std::vector<uint32_t> falsified = near_.falsified();  // Flips change the original.
  for (uint32_t c : falsified)
    for (Lit lit : groups_.clauses[c]) {
      if (near_.satisfying(c)) break;
      if (std::binary_search(cube.begin(), cube.end(), negate(lit))) continue;
      const Span<uint32_t> others = near_.clauses_with(negate(lit));
      if (std::none_of(others.begin(), others.end(), breaks)) near_.flip(variable(lit), budget);
    }
}

void FixFinder::bar(const GroupSet& groups) {
  std::vector<Lit> clause;
  for (Group group : groups) clause.push_back(solver_.selector(group));
  solver_.add_clause(clause);
}

void FixFinder::learn_from_model(const GroupSet& falsified, Budget& budget) {
  const Model worse = near_.model();
  near_.move_to(solver_.model(), budget);
  const GroupSet left = near_.falsified_groups();
  for (Group group : falsified)
    if (!std::binary_search(left.begin(), left.end(), group))
      dominance_.learn(worse, falsified, near_.model(), group, budget);
}

GroupSet FixFinder::improve(Lits cube, Budget& budget) {
  GroupSet falsified;
  std::vector<Lit> assumptions;
  for (bool improved = true; improved;) {
    descend(cube, budget);
    falsified = near_.falsified_groups();
    assert(!falsified.empty() && falsified.back() != kHard);
    bar(falsified);
    // The groups are inconsistent, so giving up just one is minimal without a proof.
    if (falsified.size() == 1) break;
    assumptions.assign(cube.begin(), cube.end());
    auto next = falsified.begin();
    for (Group group = 0; group < groups_.size(); ++group) {
      if (next != falsified.end() && *next == group) {
        solver_.prefer(solver_.selector(group));
        ++next;
      } else {
        assumptions.push_back(solver_.selector(group));
      }
    }
    for (Lit lit : near_.model()) solver_.prefer(lit);
    improved = solver_.solve(budget, assumptions);
    if (!improved && !cube.empty()) {
      // The set is a fix only if nothing improves it, with or without the cube.
      improved = solver_.solve(budget, Lits(assumptions).from(cube.size()));
      cube = {};
      if (improved && learns_) learn_from_model(falsified, budget);
    }
    if (improved) near_.move_to(solver_.model(), budget);
  }
  remember(falsified);
  return falsified;
}

void FixFinder::remember(const GroupSet& groups) {
  assert(!groups.empty());
  // A superset holds all the groups, so it finds the set under any. The shortest list is cheapest.
  const auto fewer = [this](Group a, Group b) { return known_[a].size() < known_[b].size(); };
  known_[*std::min_element(groups.begin(), groups.end(), fewer)].add(groups);
}

void FixFinder::enforce(Group group) {
  solver_.enforce(group, true);
  dominance_.ignore(group);
}

void FixFinder::rule_out(const GroupSet& falsified) {
  bar(falsified);
  remember(falsified);
}

}  // namespace kbc
