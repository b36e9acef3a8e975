// Finds a model of a cube by changing a known model only where the cube disturbs it.
//
// A solver gives every variable a value, which in a large, loose base is nearly all of its work.
// Here a variable that propagation leaves open keeps its old value, so only the clauses that have
// lost a true literal need a look. It never backtracks: failing proves nothing.
#pragma once

#include <cassert>
#include <vector>

#include "cdcl/propagator.hpp"
#include "support/budget.hpp"

namespace kbc {

class ModelExtender {
 public:
  // `model` must satisfy `cnf`.
  ModelExtender(const Cnf& cnf, Model model) : model_(std::move(model)) {
    // Propagation alone sees to a binary clause, once one of its literals is false.
    for (uint32_t c = 0; c < cnf.clauses.size(); ++c)
      if (cnf.clauses[c].size() > 2) long_.add(cnf.clauses[c]);
    // Each longer clause is guarded by one literal that the model makes true, and needs a look only
    // if that literal becomes false.
    std::vector<Lit> guards;
    for (uint32_t c = 0; c < long_.size(); ++c) {
      const Lits lits = long_[c];
      const Lit* guard =
          std::find_if(lits.begin(), lits.end(), [this](Lit x) { return holds(model_, x); });
      assert(guard != lits.end());
      guards.push_back(*guard);
    }
    guarded_ = grouped_by(guards, cnf.literals());
  }

  // Returns true if it finds a model of `cube`. `values` must have the same clauses and be at level
  // 0, and may be left at a higher level.
  bool extends(Lits cube, Propagator& values, Budget& budget) const {
    assert(values.level() == 0);
    const size_t start = values.trail().size();
    bool is_possible = values.assume(cube);
    size_t work = 0;
    for (size_t head = start; is_possible && head < values.trail().size(); ++head)
      for (uint32_t c : guarded_[negate(values.trail()[head])]) {
        work += 2;
        is_possible = mend(long_[c], values);
        if (!is_possible) break;
      }
    budget.spend(work + values.take_work());
    return is_possible;
  }

 private:
  // Makes some literal true for good, if possible one that the old model has too.
  bool mend(Lits clause, Propagator& values) const {
    if (std::any_of(clause.begin(), clause.end(), [&](Lit x) { return values.is_true(x); }))
      return true;
    for (bool is_old : {true, false})
      for (const Lit& lit : clause)
        if (values.is_open(lit) && holds(model_, lit) == is_old && values.assume({&lit, 1}))
          return true;
    return false;
  }

  const Model model_;
  Rows<Lit> long_;
  Rows<uint32_t> guarded_;
};

}  // namespace kbc
