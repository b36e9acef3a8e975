// Unit propagation with two watched literals, and implication lists for binary clauses.
// Clause learning, the compilers and queries all run on it.
#pragma once

#include <utility>
#include <vector>

#include "cnf/cnf.hpp"

namespace kbc {

class Propagator {
 public:
  explicit Propagator(uint32_t variables);
  explicit Propagator(const Cnf& cnf);

  // At level 0 only. The clause may repeat literals or be a tautology.
  void add_clause(Lits clause);
  Var add_variable();

  uint32_t variables() const { return static_cast<uint32_t>(origins_.size()); }
  bool is_true(Lit lit) const { return values_[lit] > 0; }
  bool is_false(Lit lit) const { return values_[lit] < 0; }
  bool is_open(Lit lit) const { return values_[lit] == 0; }
  // Whether a conflict has arisen at level 0. That is final.
  bool inconsistent() const { return inconsistent_; }
  uint32_t level() const { return static_cast<uint32_t>(level_starts_.size()); }
  const std::vector<Lit>& trail() const { return trail_; }

  // Opens a level with all of `cube` true, and propagates. On a conflict nothing stays: false.
  bool assume(Lits cube);
  // Whether propagation finds `cube` impossible. Leaves the trail as it was.
  bool refutes(Lits cube);
  void backtrack(uint32_t target);

  // The work done since the last call, in the units of Budget.
  uint64_t take_work() { return std::exchange(work_, 0); }

 protected:
  // A position in `arena_`, or kBinary plus the clause's other literal, or kNone.
  using Reason = uint32_t;
  static constexpr uint32_t kBinary = 1u << 31;
  // A clause in the arena: its size, a word for Solver (0 unless learned), its literals.
  static constexpr uint32_t kHeader = 2;

  struct Origin {
    Reason reason;
    uint32_t level;
  };
  struct Watch {
    Lit blocker;
    uint32_t clause;
  };

  void open_level() { level_starts_.push_back(static_cast<uint32_t>(trail_.size())); }
  void assign(Lit lit, Reason reason) {
    values_[lit] = 1;
    values_[negate(lit)] = -1;
    origins_[variable(lit)] = {reason, level()};
    trail_.push_back(lit);
  }
  // False on a conflict, which `conflict_` then holds until the next change.
  bool propagate();
  // Stores a clause of two or more literals, watching the first two. Gives the first's reason.
  Reason attach(Lits clause, uint32_t tag);
  Lits stored(uint32_t clause) const { return {&arena_[clause + kHeader], arena_[clause]}; }
  // The false literals that forced `var`, which must not be a decision.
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

  size_t head_ = 0;
  Lit binary_conflict_[2] = {};
  Lit binary_antecedent_ = 0;
  std::vector<Lit> incoming_;
};

}  // namespace kbc
