// The models of a circuit within limits on any number of sums: some model, the cheapest, and either
// of those with each literal.
//
// The relaxation settles most questions by itself, and branch and bound does the rest. That takes
// exponential time at worst, so each object keeps what it has found if the budget ends its work.
#pragma once

#include "configuration/branching.hpp"

namespace kbc {

// Looks for a model that keeps the rows, and with `minimizes` for the cheapest in the first row.
class LimitedSearch {
 public:
  LimitedSearch(Knapsack knapsack, bool minimizes)
      : knapsack_(std::move(knapsack)), minimizes_(minimizes) {}

  void run(Budget& budget);

  // These are in the first row, without its offset. Once `run` has ended, they are equal; or
  // without `minimizes`, there is a total if there is a model.
  Amount total = kNoModel, bound = 0;
  std::vector<Lit> term;  // the model of that total
  Mix mix;                // the best that the relaxation found

 private:
  bool offer(const std::vector<Lit>& literals, const Totals& totals);
  void close_the_gap(BranchAndBound& branching, Budget& budget);

  Knapsack knapsack_;
  const bool minimizes_;
};

// Finds, for each literal of a representative, the total of a model that has it, or kNoModel. With
// `minimizes` that is the least total. It must be given a model of the knapsack.
std::vector<Amount> limited_by_literal(const Knapsack& knapsack, bool minimizes,
                                       const LimitedSearch& whole, Budget& budget);

}  // namespace kbc
