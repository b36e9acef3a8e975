// GSAT with a random walk (Selman, Kautz and Cohen, 1993).
//
// Half the steps flip a variable of a falsified clause. The others flip the one that gains most of
// all the variables, which takes a pass over them.
#pragma once

#include <vector>

#include "search/walk.hpp"

namespace kbc {

class Gsat : public Walk {
 public:
  using Walk::Walk;

  // Flips one variable. Returns false if the assignment is a model or an empty clause was drawn.
  bool step(Budget& budget) {
    const std::vector<uint32_t>& falsified = state().falsified();
    if (falsified.empty()) return false;
    const Lits clause = groups_.clauses[falsified[random_.below(falsified.size())]];
    if (clause.empty()) return false;
    const Var var =
        random_.coin() ? variable(clause[random_.below(clause.size())]) : greediest(budget);
    flip(var, budget);
    return true;
  }

 private:
  Var greediest(Budget& budget) {
    int64_t best = INT64_MIN;
    for (Var var = 0; var < groups_.variables; ++var) {
      if (scores_[var].gain < best) continue;
      if (scores_[var].gain != best) ties_.clear();
      best = scores_[var].gain;
      ties_.push_back(var);
    }
    budget.spend(groups_.variables / 4);
    return ties_[random_.below(ties_.size())];
  }

  std::vector<Var> ties_;
};

}  // namespace kbc
