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
  // Returns, for each clause, the number of steps that have ended with it false.
  std::vector<uint64_t> trace() const;
  uint64_t flips() const { return now_; }

 protected:
  // Starts a try from `model`, with each clause at the weight of its group.
  void start(const Model& model, Span<int64_t> group_weights, int64_t hard_weight, Budget& budget);
  void flip(Var var, Budget& budget);
  void add_weight(uint32_t clause, int64_t amount);
  int64_t weight(uint32_t clause) const { return records_[clause].weight; }

  // Appends to `candidates_` the variables of up to `most` of the clauses, and returns those.
  Span<uint32_t> nominate(Span<uint32_t> clauses, size_t most);
  // Returns the candidate that gains most of those that were not flipped in the last `tenure`
  // steps, and true; or else any candidate, and false; or kNone if there are none.
  std::pair<Var, bool> best_candidate(uint32_t tenure);

  const Groups& groups_;
  Random random_;
  struct Score {
    int64_t gain = 0;         // A flip would lower the falsified weight by this much.
    uint64_t flipped_at = 0;  // A time stamp serves as a first-in, first-out tabu list.
  };
  // A variable with this stamp is never chosen, until the next try.
  static constexpr uint64_t kFrozen = uint64_t{1} << 63;
  std::vector<Score> scores_;
  std::vector<Var> candidates_;

 private:
  void shift_gains(uint32_t clause, int64_t amount);

  NearModel state_;
  // A clause's fields lie side by side, so that a flip meets one cache line for each clause.
  struct Record {
    int64_t weight = 0;
    uint64_t false_since = 0, times_false = 0;
    Var supporters = 0;  // This XOR of its true variables names the last one without a search.
  };
  std::vector<Record> records_;
  uint64_t now_ = 0;
};

// Makes up to `tries` tries of `flips` flips each. Returns true if the search ends on a model.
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
