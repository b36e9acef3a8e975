// The Davis-Putnam procedure, on clauses or on threshold gates. It learns no clauses.
//
// Branching is by Jeroslow-Wang scores, each sum weighted by the conflicts that it has caused; or
// by the trace of TSAT on what is left (Mazure, Saïs and Grégoire, 1998). Pruning is by the model
// partition theorem (Oxusoff and Rauzy, 1989): if the last decisions have left no sum shortened,
// what remains is a subset of what remained before them, and their other branches are useless.
//
// With symmetries it branches along a strongly symmetric cycle: literals of which any two can be
// swapped. Only how many of them are true matters, so n of them take n + 1 branches and not 2^n.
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

  enum Status { kModel, kRefuted, kPaused };

  // With a seed it branches by the trace, and then every sum must be a clause.
  DavisPutnam(Inequalities sums, Orbits orbits, std::optional<uint64_t> trace_seed, bool pauses);

  // If it `pauses`, it does so where a literal has taken long to fail. The next call then gets the
  // literals that are symmetric to `failed()` in what is left of `sums()`, and they fail with it.
  Status solve(Lits symmetric, Budget& budget);
  const Model& model() const { return model_; }
  Lit failed() const { return levels_.back().decision; }
  const Inequalities& sums() const { return sums_; }
  bool is_paused() const { return is_paused_; }
  const Statistics& statistics() const { return statistics_; }

 private:
  struct Level {
    size_t start;
    Lit decision;
    bool has_other_branch;
    uint64_t decisions;      // before this one
    std::vector<Lit> cycle;  // the rest of the strongly symmetric cycle that it lies on
  };

  // Scores the literals, and prunes by model partition. Returns false if every sum is satisfied.
  bool score_literals(Budget& budget);
  // Scores the literals by the trace instead. Returns a model if the local search meets one.
  std::optional<Model> consult_trace(Budget& budget);
  void decide(Budget& budget);
  // Takes the nearest branch that is still open, or pauses there. Returns false if there is none.
  bool backtrack(Budget& budget);
  // Denies the literals `failed_`. Returns false if they hold a literal and its negation.
  bool deny_failed();

  Inequalities sums_;
  Orbits orbits_;
  std::optional<Random> trace_seeds_;
  std::vector<Level> levels_;
  std::vector<double> blame_, scores_;
  std::vector<uint32_t> places_;  // per assigned variable: its place on the trail
  std::vector<Lit> failed_;
  Marks marks_;
  uint64_t patience_;  // the decisions under a literal that are worth a pause
  bool is_paused_ = false;
  Model model_;
  Statistics statistics_;
};

}  // namespace kbc
