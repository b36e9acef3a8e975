// Ranks the variables for a search that goes down a tree decomposition, one subtree after another.
#pragma once

#include "decomposition/decomposer.hpp"

namespace kbc {

class Guide {
 public:
  Guide(const Cnf& cnf, uint64_t effort, Budget& budget);

  Decomposer& decomposer() { return decomposer_; }
  // Returns how many times the decomposition's width fits into the graph.
  double narrowness() const;
  // Returns how much each variable's place speaks for deciding it early. The scale is that of its
  // number of clauses.
  std::vector<double> places() const;
  // Returns the variables, with those of each subtree together.
  std::vector<Var> order() const;

 private:
  uint32_t variables_;
  Decomposer decomposer_;
};

}  // namespace kbc
