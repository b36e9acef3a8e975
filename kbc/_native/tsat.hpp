// TSAT: greedy local search with a tabu list, and its trace (Mazure, Saïs and Grégoire, "Tabu
// Search for SAT", 1997).
//
// Each step flips the variable that gains most and has not been flipped lately. The paper looks at
// every variable. Here only those of a bounded sample of the falsified clauses compete, and the
// trace is kept by time stamps, so a flip costs the same however large the base is.
#pragma once

#include <optional>
#include <vector>

#include "near_model.hpp"
#include "random.hpp"

namespace kbc {

class Tsat {
 public:
  struct Options {
    std::optional<uint32_t> tabu_length;  // by default 0.01875 n + 2.8125, for n variables
    bool weights = true;  // raise the weights of the clauses that a local minimum falsifies
    uint64_t seed = 0;
  };

  Tsat(const Groups& groups, Options options);

  // Starts a try from a random assignment, with fresh weights.
  void restart(Budget& budget);
  // False if there is nothing to flip: the assignment is a model, or only empty clauses are false.
  bool step(Budget& budget);
  const NearModel& state() const { return state_; }

  // Counting starts here.
  void clear_trace();
  // For each clause, the number of steps that have ended with it false.
  std::vector<uint64_t> trace() const;
  uint64_t flips() const { return now_; }

 private:
  void flip(Var var, Budget& budget);
  void shift_gains(uint32_t clause, int64_t amount);

  const Groups& groups_;
  const Options options_;
  const uint32_t tabu_length_;
  Random random_;
  NearModel state_;
  std::vector<int64_t> gain_, weight_;
  std::vector<Var> supporters_;       // per clause: the XOR of its true variables
  std::vector<uint64_t> tabu_until_;  // a time stamp is the first-in, first-out list
  std::vector<uint64_t> false_since_, trace_;
  std::vector<uint32_t> sample_;
  uint64_t now_ = 0;
};

}  // namespace kbc
