// Weighted sums of literals that must reach a bound, under a partial assignment.
//
// A clause is a sum of ones with the bound 1. Unlike Propagator this keeps counters and no watches,
// because a search that uses pure literals must know at all times what is satisfied (Benhamou, Saïs
// and Siegel, "Two Proof Procedures for a Cardinality Based Language", 1994).
#pragma once

#include <vector>

#include "cnf/cnf.hpp"
#include "support/budget.hpp"

namespace kbc {

struct Term {
  Lit lit;
  int64_t weight;
};

class Inequalities {
 public:
  struct Occurrence {
    uint32_t sum;
    int64_t weight;
  };

  // In each sum the weights are positive, heaviest first, and no variable is repeated.
  Inequalities(uint32_t variables, Rows<Term> sums, std::vector<int64_t> bounds);

  uint32_t variables() const { return static_cast<uint32_t>(values_.size() / 2); }
  uint32_t size() const { return sums_.size(); }
  Span<Term> terms(uint32_t sum) const { return sums_[sum]; }
  const std::vector<Occurrence>& sums_with(Lit lit) const { return occurs_[lit]; }
  // Returns how much more weight must become true before the sum is satisfied.
  int64_t missing(uint32_t sum) const { return missing_[sum]; }
  bool is_satisfied(uint32_t sum) const { return missing_[sum] <= 0; }
  // Returns how much more weight may become false before the sum is violated.
  int64_t slack(uint32_t sum) const { return slack_[sum]; }
  // Returns 1 for true, -1 for false and 0 for open.
  int8_t value(Lit lit) const { return values_[lit]; }
  const std::vector<Lit>& trail() const { return trail_; }

  // The literal must be open.
  void assign(Lit lit);
  // Assigns unit and pure literals until there are none. Returns a violated sum, or kNone.
  uint32_t propagate(Budget& budget);
  // Goes back to a state in which propagate() had ended with a trail of this size.
  void undo(size_t size);

 private:
  // Stops counting the literals of a sum that has become satisfied, which may make others pure.
  void retire(uint32_t sum);

  const Rows<Term> sums_;
  std::vector<std::vector<Occurrence>> occurs_;
  std::vector<int64_t> missing_, slack_;
  std::vector<uint32_t> uses_;  // per literal: the unsatisfied sums that hold it
  std::vector<int8_t> values_;
  std::vector<Lit> trail_, unused_;
  std::vector<uint32_t> tight_;  // sums that may force something
  uint64_t work_ = 0;
};

}  // namespace kbc
