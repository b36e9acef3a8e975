// A random walk that mends one false clause at a time, in the manner of probSAT.
//
// Tabu search takes the best flip of all, so in a large random base it never comes to rest. This
// walk gives each false clause the same attention, settles such a base, and then dwells on what
// cannot be settled.
#pragma once

#include "search/near_model.hpp"
#include "support/random.hpp"

namespace kbc {

class FocusedWalk {
 public:
  FocusedWalk(const Groups& groups, uint64_t seed)
      : groups_(groups), state_(groups), random_(seed) {}

  bool is_at_model() const { return state_.falsified().empty(); }
  NearModel& state() { return state_; }
  // Returns the fewest clauses that have been false at once, since it was last told to forget that.
  size_t fewest() const { return fewest_; }
  void forget_fewest() { fewest_ = state_.falsified().size(); }

  // Goes on for about `effort`, or to a model. Returns how often each clause was picked.
  std::vector<uint64_t> run(uint64_t effort, Budget& budget) {
    std::vector<uint64_t> picks(groups_.clauses.size());
    for (const uint64_t end = budget.spent() + effort; budget.spent() < end && !is_at_model();) {
      const uint32_t c = state_.falsified()[random_.below(state_.falsified().size())];
      ++picks[c];
      budget.spend(1);
      if (!groups_.clauses[c].empty()) state_.flip(choose(groups_.clauses[c], budget), budget);
      fewest_ = std::min(fewest_, state_.falsified().size());
    }
    return picks;
  }

 private:
  // The odds of a flip fall with the square of the number of clauses that it would break.
  Var choose(Lits clause, Budget& budget) {
    odds_.clear();
    uint64_t total = 0;
    for (Lit lit : clause) {
      uint64_t breaks = 0;
      const Span<uint32_t> others = state_.clauses_with(negate(lit));
      for (uint32_t other : others) breaks += state_.satisfying(other) == 1;
      budget.spend(1 + others.size() / 2);
      const uint64_t root = 8 * breaks + 7;
      total += 1 + (uint64_t{1} << 32) / root / root;
      odds_.push_back(total);
    }
    const auto drawn = std::upper_bound(odds_.begin(), odds_.end(), random_.next() % total);
    return variable(clause[drawn - odds_.begin()]);
  }

  const Groups& groups_;
  NearModel state_;
  Random random_;
  size_t fewest_ = SIZE_MAX;
  std::vector<uint64_t> odds_;  // running sums
};

}  // namespace kbc
