// What every local search keeps: an assignment, what each flip would gain, and the trace.
//
// The trace is kept by time stamps, so a flip touches only the clauses of its variable.
#pragma once

#include <vector>

#include "search/near_model.hpp"
#include "support/random.hpp"

namespace kbc {

class Walk {
 public:
  Walk(const Groups& groups, uint64_t seed);

  // Starts a try from a random assignment, with fresh weights.
  void restart(Budget& budget);

  const NearModel& state() const { return state_; }
  // Counting starts here.
  void clear_trace();
  // For each clause, the number of steps that have ended with it false.
  std::vector<uint64_t> trace() const;
  uint64_t flips() const { return now_; }

 protected:
  void flip(Var var, Budget& budget);
  void raise_weight(uint32_t falsified_clause);

  const Groups& groups_;
  Random random_;
  struct Score {
    int64_t gain = 0;
    uint64_t flipped_at = 0;  // a time stamp is a first-in, first-out tabu list
  };
  std::vector<Score> scores_;

 private:
  void shift_gains(uint32_t clause, int64_t amount);

  NearModel state_;
  // Side by side, so that a flip meets one cache line for each.
  struct Record {
    int64_t weight = 0;
    uint64_t false_since = 0, times_false = 0;
    Var supporters = 0;  // the XOR of its true variables
  };
  std::vector<Record> records_;
  uint64_t now_ = 0;
};

// Up to `tries` tries of `flips` flips each. True if the search ends on a model.
template <class Search>
bool seek_model(Search& search, uint64_t tries, uint64_t flips, Budget& budget) {
  for (uint64_t attempt = 0; attempt < tries; ++attempt) {
    search.restart(budget);
    for (uint64_t flip = 0; flip < flips && search.step(budget); ++flip)
      budget.progress = search.flips();
    if (search.state().falsified().empty()) return true;
    budget.spend(16);
  }
  return false;
}

}  // namespace kbc
