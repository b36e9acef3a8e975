// Unit propagation with two watched literals, and implication lists for binary clauses.
// Clause learning, the compilers and queries all run on it.
#pragma once

#include <cassert>
#include <utility>
#include <vector>

#include "cnf/cnf.hpp"

namespace kbc {

class Propagator {
 public:
  explicit Propagator(uint32_t variables);
  explicit Propagator(const Cnf& cnf);

  // The level must be 0. The clause may repeat literals or be a tautology.
  void add_clause(Lits clause);
  Var add_variable();

  uint32_t variables() const { return static_cast<uint32_t>(origins_.size()); }
  bool is_true(Lit lit) const { return values_[lit] > 0; }
  bool is_false(Lit lit) const { return values_[lit] < 0; }
  bool is_open(Lit lit) const { return values_[lit] == 0; }
  // Says whether a conflict has arisen at level 0, which is final.
  bool inconsistent() const { return inconsistent_; }
  uint32_t level() const { return static_cast<uint32_t>(level_starts_.size()); }
  const std::vector<Lit>& trail() const { return trail_; }

  // Opens a level with all of `cube` true, and propagates. On a conflict it undoes that level and
  // returns false.
  bool assume(Lits cube);
  // Says whether propagation finds `cube` impossible, and leaves the trail as it was.
  bool refutes(Lits cube);
  void backtrack(uint32_t target);

  // Returns the work done since the last call, in the units of Budget.
  uint64_t take_work() { return std::exchange(work_, 0); }

 protected:
  // A reason is the position of a clause in `arena_`, or kBinary plus the other literal of a binary
  // clause. Decisions, assumptions and unit clauses have kNone.
  using Reason = uint32_t;
  static constexpr uint32_t kBinary = 1u << 31;
  // In the arena a clause is its size, a tag for Solver (0 unless it is learned), and its literals.
  // The first two literals are the watched ones.
  static constexpr uint32_t kHeader = 2;

  struct Origin {
    Reason reason;
    uint32_t level;
  };
  struct Watch {
    Lit blocker;  // If this literal of the clause is true, the clause need not be fetched.
    uint32_t clause;
  };

  void open_level() {
    // Otherwise a consequence of the lower levels would be filed under this one.
    assert(head_ == trail_.size());
    level_starts_.push_back(static_cast<uint32_t>(trail_.size()));
  }
  void assign(Lit lit, Reason reason) {
    assert(variable(lit) < variables() && is_open(lit));
    values_[lit] = 1;
    values_[negate(lit)] = -1;
    origins_[variable(lit)] = {reason, level()};
    trail_.push_back(lit);
  }
  // Returns false on a conflict, which `conflict_` then holds until the next change.
  bool propagate();
  // Stores a clause of two or more literals, and watches the first two. Returns the reason to give
  // if the clause forces its first literal.
  Reason attach(Lits clause, uint32_t tag);
  Lits stored(uint32_t clause) const { return {&arena_[clause + kHeader], arena_[clause]}; }
  // Returns the false literals that forced `var`, which must not be a decision. They are valid
  // until the next call.
  Lits antecedents(Var var);

  std::vector<int8_t> values_;
  std::vector<Origin> origins_;
  std::vector<Lit> trail_;
  std::vector<uint32_t> level_starts_;
  std::vector<uint32_t> arena_;
  std::vector<std::vector<Watch>> watches_;  // visited when the literal becomes false
  std::vector<std::vector<Lit>> implied_;    // by the literal becoming true
  Lits conflict_;
  Reason conflict_reason_ = kNone;
  bool inconsistent_ = false;
  uint64_t work_ = 0;

 private:
  bool propagate_binary(Lit lit);
  bool propagate_long(Lit falsified);

  size_t head_ = 0;  // The trail has been propagated up to here.
  Lit binary_conflict_[2] = {};
  Lit binary_antecedent_ = 0;
  std::vector<Lit> incoming_;
};

// Takes a propagator back to level 0 at the end of a scope, also when the budget throws.
struct BackToLevelZero {
  Propagator& propagator;
  ~BackToLevelZero() { propagator.backtrack(0); }
};

}  // namespace kbc
