// GSAT with a random walk (Selman, Kautz and Cohen, 1993).
//
// Half the steps flip a variable of a falsified clause. The others flip the one that gains most of
// all the variables, which takes a pass over them.
#pragma once

#include <utility>

#include "search/walk.hpp"

namespace kbc {

class Gsat : public Walk {
 public:
  using Walk::Walk;

  // False if the assignment is a model, or if an empty clause was drawn.
  bool step(Budget& budget) {
    const std::vector<uint32_t>& falsified = state().falsified();
    if (falsified.empty()) return false;
    const Lits clause = groups_.clauses[falsified[random_.below(falsified.size())]];
    if (clause.empty()) return false;
    flip(random_.coin() ? variable(clause[random_.below(clause.size())]) : greediest(budget),
         budget);
    return true;
  }

 private:
  Var greediest(Budget& budget) {
    int64_t best = INT64_MIN;
    for (Var var = 0; var < groups_.variables; ++var) {
      if (scores_[var].gain < best) continue;
      if (std::exchange(best, scores_[var].gain) != scores_[var].gain) ties_.clear();
      ties_.push_back(var);
    }
    budget.spend(groups_.variables / 4);
    return ties_[random_.below(ties_.size())];
  }

  std::vector<Var> ties_;
};

}  // namespace kbc
