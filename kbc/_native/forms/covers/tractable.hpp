// Membership of the tractable classes, kept up to date while an assignment is taken back.
//
// Taking a value back only adds clauses and literals to the remainder, so a class once lost stays
// lost. Horn, reverse Horn and binary are counts per clause. A clause set is renamable Horn iff
// some assignment falsifies at most one literal of each clause (Lewis, 1978). That is a 2-SAT
// problem, so the assignment is adjusted locally by propagation rather than found anew.
#pragma once

#include <vector>

#include "cnf/cnf.hpp"
#include "forms/covers/q_horn.hpp"
#include "support/budget.hpp"
#include "support/marks.hpp"

namespace kbc {

// A set of classes. The bits are part of the file format.
using Classes = uint32_t;
constexpr Classes kHorn = 1, kReverseHorn = 2, kBinaryClass = 4, kRenamableHorn = 8, kQHorn = 16;
// Unit propagation alone answers queries on these.
constexpr Classes kPlainClasses = 15;

// The remainder is what is left of normalised clauses under part of one of their models.
class Remainder {
 public:
  Remainder(const Cnf& cnf, Budget& budget);

  // Starts from all of `model`, which leaves nothing, and so is in every class of `wanted`.
  void reset(const Model& model, Classes wanted);
  // Takes back the value of `var` if the remainder stays in some class. Returns true if it did.
  bool release(Var var);
  // Says whether some clause has the literal of `var` as its only true one.
  bool is_critical(Var var) const;
  bool is_assigned(Var var) const { return assigned_[var]; }
  Classes classes() const { return classes_; }
  Span<uint32_t> clauses_with(Lit lit) const { return occurs_[lit]; }

  // Returns the plain classes of all the clauses, with nothing assigned. They need not have a
  // model.
  Classes classify();

 private:
  struct Counts {
    uint32_t satisfying, open[2];  // open literals: positive, negative
  };

  // Updates the counts as `var` is released (a step of 1) or assigned again (-1).
  void count(Var var, int step);
  // Returns those of `classes` that still hold with this clause.
  Classes restrict(Classes classes, uint32_t clause);
  // Keeps the valuation if it suits `clause`, and otherwise looks for a new one.
  bool revalue_for(uint32_t clause);
  bool rename_for(uint32_t clause);
  bool rename(Lit wanted);
  // Makes `lit` true in the renaming. Fails if this change has already required its negation.
  bool require(Lit lit);
  bool require_others(uint32_t clause, Lit falsified);

  const Cnf& cnf_;
  Budget& budget_;
  const Rows<uint32_t> occurs_;
  Model model_, renaming_;
  Valuation valuation_;
  std::vector<uint8_t> assigned_;
  std::vector<Counts> counts_;
  Classes classes_ = 0;
  Marks required_;
  std::vector<Lit> falsified_;
};

}  // namespace kbc
