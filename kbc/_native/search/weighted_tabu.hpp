// Tabu search for an assignment that keeps the hard clauses and breaks the least weight of rules.
//
// A rule weighs what it costs. A hard clause gains weight while it is false and loses it again in
// time, so the search can cross assignments that break one, but never settles there.
#pragma once

#include "search/walk.hpp"
#include "support/marks.hpp"

namespace kbc {

class WeightedTabu : private Walk {
 public:
  // Each group must be one clause, and the costs must be positive.
  WeightedTabu(const Groups& groups, Span<int64_t> costs, uint64_t seed);

  // Call this first, and again after an exception.
  void start_at(const Model& model, Budget& budget);
  // Draws another length for the tabu list.
  void vary();
  // Goes on for about `effort`. Returns true if it met an assignment that costs less than `bound`.
  bool run(uint64_t effort, int64_t bound, Budget& budget);
  // Returns the cheapest of those.
  const Model& record() const { return record_; }

 private:
  bool step(Budget& budget);
  void note(uint32_t clause, bool is_false);
  void lighten(Budget& budget);

  const Span<int64_t> costs_;
  std::vector<int64_t> weights_;
  IndexedSet false_hard_, false_soft_;
  std::vector<uint32_t> heavy_;  // the hard clauses that are above their first weight
  int64_t cost_ = 0;
  uint32_t tenure_ = 16, minima_ = 0;
  // The record differs from the assignment only in these, so that setting one takes no copy.
  Model record_;
  std::vector<Var> changed_;
  Marks is_changed_;
};

}  // namespace kbc
