// The search that the three covers share (Boufkhad, Grégoire, Marquis, Mazure and Saïs,
// "Tractable Cover Compilations", 1997).
//
// The paper walks a Davis-Putnam tree and tests each branch against the members so far. Here each
// member is excluded by clauses instead, so propagation and learning prune exactly the branches
// whose models are all covered, and every member is grown from a model that is not.
#pragma once

#include "cdcl/solver.hpp"
#include "forms/form.hpp"

namespace kbc {

// `grower.grow(model, solver)` stores a member that covers the model, then excludes its models from
// the solver; `grower.rows()` gives the members. The search stops early, with what it has, when the
// budget runs out or `max_members` have been grown.
template <class Grower>
Table search_cover(const Cnf& cnf, Grower& grower, uint64_t max_members, Budget& budget) {
  Solver solver(cnf);
  bool complete = false;
  try {
    for (uint64_t grown = 0;; ++grown) {
      // Solving comes before the limit, since the last member allowed may complete the cover.
      complete = !solver.solve(budget);
      if (complete || grown >= max_members) break;
      // The grower may have added variables of its own, which are no part of the model.
      const Model model(solver.model().begin(), solver.model().begin() + cnf.variables);
      grower.grow(model, solver);
      budget.progress = grown + 1;
    }
  } catch (const Stopped&) {
    // The members so far are a partial cover.
  }
  return {grower.rows(), complete};
}

inline void exclude(Lits term, Solver& solver) {
  std::vector<Lit> clause;
  for (Lit lit : term) clause.push_back(negate(lit));
  solver.add_clause(clause);
}

// Appends to the open row.
inline void push_literals(Rows<Dimacs>& rows, Lits lits) {
  for (Lit lit : lits) rows.items.push_back(to_dimacs(lit));
}

// Returns the order in which to try dropping a model's literals: helpers first, then those that
// satisfy the fewest clauses, since the others are more likely to stand in for them.
template <class ClausesWith>
std::vector<Lit> dropping_order(const Cnf& cnf, const Model& model, ClausesWith clauses_with) {
  // A key has the rank in its high half and the literal in its low half.
  std::vector<uint64_t> keys;
  for (Lit lit : model) {
    const uint64_t rank = cnf.is_helper(lit) ? 0 : clauses_with(lit).size() + uint64_t{1};
    keys.push_back(rank << 32 | lit);
  }
  std::sort(keys.begin(), keys.end());
  return {keys.begin(), keys.end()};  // Narrowing keeps the low halves.
}

}  // namespace kbc
