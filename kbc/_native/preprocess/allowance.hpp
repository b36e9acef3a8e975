// The effort of one step of preprocessing, which is spent on a solver a question at a time.
#pragma once

#include <optional>

#include "cdcl/solver.hpp"

namespace kbc {

class Allowance {
 public:
  Allowance(uint64_t effort, Budget& budget)
      : budget_(budget), each_(effort / kShares), end_(budget.spent() + effort) {}

  bool is_left() const { return budget_.spent() < end_; }
  Budget& budget() { return budget_; }
  void earn(uint64_t work) { end_ += work; }
  void spend(uint64_t work) { budget_.spend(work); }
  // Returns nothing if the question is too hard.
  std::optional<bool> solve(Solver& solver, Lits assumptions) {
    std::optional<bool> answer;
    budget_.within(each_ + kModelEffort * solver.variables(),
                   [&] { answer = solver.solve(budget_, assumptions); });
    return answer;
  }

 private:
  // A question gets a share of the effort, so that a few hard ones do not use it all up; but always
  // enough, per variable, to find a model that meets no conflict.
  static constexpr uint64_t kShares = 100, kModelEffort = 40;

  Budget& budget_;
  const uint64_t each_;
  uint64_t end_;
};

}  // namespace kbc
