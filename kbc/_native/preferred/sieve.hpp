// Sorts many literals into those that some model has and those that none has.
//
// A solver call for each literal would give every variable a value each time, which is quadratic.
// In a taxonomy a literal concerns only the path to its class, so two local methods are used:
//
//   1. One model is found. A literal is flipped in it, and so is whatever that breaks. If every
//      flip was forced, a conflict refutes the literal.
//   2. What is left is sorted along a forest of implications, so that literals that imply the same
//      one share its propagation. The solver then searches only the clauses that are not yet
//      satisfied, and aims at all the unsettled literals in them.
#pragma once

#include <vector>

#include "cdcl/solver.hpp"

namespace kbc {

// After an exception only is_impossible() may be called.
class Sieve {
 public:
  // Where flips leave a choice, the earliest clause is mended first, by its highest variable. So
  // definitions should come first, each after those of its inputs: that evaluates their gates.
  Sieve(uint32_t variables, const Rows<Lit>& clauses);

  // Settles the candidates under the assumptions, and forgets any earlier call. The first model has
  // the `quiet` literals if that is easy; they should be those that satisfy the most clauses.
  // Returns false if one search took more than `patience` units of work.
  bool sift(Lits assumptions, Lits quiet, Lits candidates, uint64_t patience, Budget& budget);
  // Says whether the literal has been refuted. That holds even if the work was cut short.
  bool is_impossible(Lit lit) const { return status_[lit] == kImpossible; }

 private:
  enum Status : uint8_t { kUnasked, kUnsettled, kPossible, kImpossible };
  struct Trail : Solver {
    using Solver::Solver;
    uint32_t level_of(Lit lit) const { return origins_[variable(lit)].level; }
  };
  // A literal that is assumed. Once `unsatisfied` is known, that many clauses at the start of
  // `residue_` are those that the trail up to `level` leaves.
  struct Step {
    Lit lit;
    uint32_t level, unsatisfied;
  };
  struct Yield {
    double settled = 0, work = 0;
  };

  void watch_clauses(Budget& budget);
  Status try_flipping(Lit candidate, Budget& budget);
  void flip(Lit lit);
  // Returns false if a clause is broken for good. One with a choice goes to `broken_`.
  bool follow_flips(size_t& head, Budget& budget);
  // Returns how many flips could mend a false clause, and sets `last` to the highest of them.
  uint32_t count_mends(uint32_t clause, Lit& last) const;
  bool has_flipped_literal(uint32_t clause) const;

  void grow_forest(Budget& budget);
  // Makes the path that of the literal in the forest. Returns false if propagation refutes it.
  bool descend_to(Lit lit, Budget& budget);
  // Says whether the trail has a model, and notes the literals of the one that it finds.
  bool complete(Budget& budget);
  // Sets `trial_` to values for the open variables that have many of the unsettled literals.
  void aim(std::vector<Var>& open, Budget& budget);
  // Takes in the model that the trail and `trial_` make. Returns how many literals that settles.
  uint32_t note_model(Span<Var> open);

  const uint32_t variables_;
  Rows<Lit> clauses_;
  Rows<uint32_t> long_occurs_;
  Trail solver_;
  std::vector<Status> status_;
  Model first_;

  // Each clause is listed under the variable of one literal that the first model makes true.
  std::vector<std::vector<uint32_t>> watchers_;
  std::vector<Lit> flips_;
  std::vector<uint32_t> broken_;  // a heap, with the earliest clause on top
  Marks flipped_, mended_;        // variables, and the long clauses that have a flipped literal

  std::vector<Lit> parent_;      // per literal: one that it implies, or kNone
  std::vector<uint32_t> place_;  // per literal: a number that is the highest in its subtree
  std::vector<Step> path_;
  std::vector<uint8_t> is_on_path_;
  std::vector<uint32_t> residue_;
  size_t noted_ = 0;      // So much of the trail is known to be possible.
  Model latest_, trial_;  // each variable's value in the last model with it, and in this search
  Yield aimed_, plain_;
  Marks listed_;
};

}  // namespace kbc
