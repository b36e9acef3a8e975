// TSAT with the dependencies that unit propagation finds (after Brisoux, Grégoire and Saïs).
//
// A flip takes along every literal that it implies, so a chain of implications or equivalences
// moves in one step. A literal whose propagation fails is false in every model, and is kept so.
#pragma once

#include "search/tsat.hpp"

namespace kbc {

class DependentWalk : public Tsat {
 public:
  DependentWalk(const Groups& groups, uint64_t seed)
      : Tsat(groups, {std::nullopt, false, seed}), propagator_(groups.variables) {
    for (uint32_t c = 0; c < groups.clauses.size(); ++c) propagator_.add_clause(groups.clauses[c]);
  }

  void restart(Budget& budget) {
    Tsat::restart(budget);
    if (!has_probed_) probe(budget);
    follow(0, budget);
  }

  // Returns false at a model, and where propagation shows that there is none.
  bool step(Budget& budget) {
    const Var var = propagator_.inconsistent() ? kNone : choose(budget);
    if (var == kNone) return false;
    const Lit lit = negate(state().model()[var]);
    const size_t facts = propagator_.trail().size();
    assert(propagator_.is_open(lit));
    if (propagator_.assume({&lit, 1}))
      follow(facts, budget);
    else
      rule_out(lit, budget);
    propagator_.backtrack(0);
    return true;
  }

 private:
  void probe(Budget& budget) {
    for (Lit lit = 0; lit < groups_.literals() && !propagator_.inconsistent(); ++lit) {
      if (propagator_.is_open(lit) && propagator_.refutes({&lit, 1})) rule_out(lit, budget);
      budget.spend(1 + propagator_.take_work());
    }
    has_probed_ = true;
  }

  void rule_out(Lit lit, Budget& budget) {
    const size_t facts = propagator_.trail().size();
    const Lit fact = negate(lit);
    propagator_.add_clause({&fact, 1});
    follow(facts, budget);
  }

  // Makes the literals of the trail true, from this place on.
  void follow(size_t start, Budget& budget) {
    for (Lit lit : Lits(propagator_.trail()).from(start)) {
      if (!holds(state().model(), lit)) flip(variable(lit), budget);
      if (propagator_.level() == 0) scores_[variable(lit)].flipped_at = kFrozen;
    }
    budget.spend(propagator_.take_work());
  }

  Propagator propagator_;
  bool has_probed_ = false;
};

}  // namespace kbc
