// The Davis-Putnam procedure, on clauses or on threshold gates. It learns no clauses.
//
// Branching is by Jeroslow-Wang scores, each sum weighted by the conflicts that it has caused; or
// by the trace of TSAT on what is left (Mazure, Saïs and Grégoire, 1998). Pruning is by the model
// partition theorem (Oxusoff and Rauzy, 1989): if the last decisions have left no sum shortened,
// what remains is a subset of what remained before them, and their other branches are useless.
#pragma once

#include <optional>
#include <vector>

#include "search/orbits.hpp"
#include "support/random.hpp"

namespace kbc {

class DavisPutnam {
 public:
  struct Statistics {
    uint64_t decisions = 0, conflicts = 0, partition_cuts = 0, symmetry_cuts = 0, flips = 0;
  };

  // With a seed it branches by the trace, and then every sum must be a clause.
  DavisPutnam(Inequalities sums, Orbits orbits, std::optional<uint64_t> trace_seed);

  std::optional<Model> solve(Budget& budget);
  const Statistics& statistics() const { return statistics_; }

 private:
  struct Level {
    size_t start;
    Lit decision;
    bool has_other_branch;
  };

  // Scores the literals, and prunes by model partition. Returns false if every sum is satisfied.
  bool score_literals(Budget& budget);
  // Scores the literals by the trace instead. Returns a model if the local search meets one.
  std::optional<Model> consult_trace(Budget& budget);
  Lit best_literal() const;
  // Takes the nearest branch that is still open. Returns false if there is none.
  bool backtrack(Budget& budget);

  Inequalities sums_;
  Orbits orbits_;
  std::optional<Random> trace_seeds_;
  std::vector<Level> levels_;
  std::vector<double> blame_, scores_;
  std::vector<uint32_t> places_;  // per assigned variable: its place on the trail
  Statistics statistics_;
};

}  // namespace kbc
