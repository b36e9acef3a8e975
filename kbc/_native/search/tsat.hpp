// TSAT: greedy local search with a tabu list, and its trace (Mazure, Saïs and Grégoire, "Tabu
// Search for SAT", 1997).
//
// Each step flips the variable that gains most and has not been flipped lately. The paper looks at
// every variable. Here only those of a bounded sample of the falsified clauses compete, so the
// work for a flip is the same however large the base is.
#pragma once

#include <optional>

#include "search/walk.hpp"

namespace kbc {

class Tsat : public Walk {
 public:
  struct Options {
    std::optional<uint32_t> tabu_length;  // by default 0.01875 n + 2.8125, for n variables
    bool weights = true;  // raise the weights of the clauses that a local minimum falsifies
    uint64_t seed = 0;
  };

  Tsat(const Groups& groups, Options options);

  // Flips one variable. Returns false if there is none to flip: the assignment is a model, or only
  // empty clauses were sampled.
  bool step(Budget& budget);

 protected:
  // Returns the variable to flip, or kNone.
  Var choose(Budget& budget);

 private:
  const Options options_;
  const uint32_t tabu_length_;
};

}  // namespace kbc
