// What a bag costs a search: an estimate of how many assignments to it have a model.
//
// Width alone takes that to be 2 to the power of its size. But k options that exclude each other
// have only k + 1 assignments, and a parent adds almost none to those of its children. So a
// variable that a value of r earlier ones in the bag can force multiplies the number by 1 + 1 / (1
// + r), which is exact for the first case and close for the second.
#pragma once

#include "decomposition/matrix.hpp"
#include "support/budget.hpp"

namespace kbc {

class Prices {
 public:
  // Spends about `effort` on finding out, by propagation, which variables force which.
  Prices(const Cnf& cnf, const Graph& graph, uint64_t effort, Budget& budget);

  // Sets the scale by a decomposition that is typical of those to be compared.
  void calibrate(const Decomposition& typical);
  // The bag may hold vertices that are no variables.
  double of(Span<Var> bag) const;

 private:
  double bits_of(Span<Var> bag) const;

  std::vector<uint32_t> places_;  // per variable: its row, or kNone
  Matrix earlier_{0};             // each row has the earlier rows that it is related to
  double scale_ = 1;
  mutable std::vector<uint32_t> rows_;
};

}  // namespace kbc
