#include "forms/covers/tractable.hpp"

#include <cassert>

namespace kbc {

Remainder::Remainder(const Cnf& cnf, Budget& budget)
    : cnf_(cnf), budget_(budget), occurs_(occurrences(cnf.clauses, cnf.literals())) {}

void Remainder::reset(const Model& model, Classes wanted) {
  assert(model.size() >= cnf_.variables);
  model_.assign(model.begin(), model.begin() + cnf_.variables);
  renaming_ = model_;
  if (wanted & kQHorn) {
    valuation_.assign(cnf_.literals(), true);
    for (Lit lit : model_) valuation_[lit] = false;
  }
  assigned_.assign(cnf_.variables, true);
  counts_.assign(cnf_.clauses.size(), {});
  for (Lit lit : model_)
    for (uint32_t clause : occurs_[lit]) ++counts_[clause].satisfying;
  classes_ = wanted;
  budget_.spend(cnf_.clauses.items.size());
}

Classes Remainder::classify() {
  Model all_false;
  for (Var var = 0; var < cnf_.variables; ++var) all_false.push_back(literal(var, true));
  reset(all_false, kPlainClasses);
  for (Var var = 0; var < cnf_.variables; ++var) count(var, 1);
  for (uint32_t clause = 0; clause < cnf_.clauses.size(); ++clause)
    classes_ = restrict(classes_, clause);
  return classes_;
}

bool Remainder::is_critical(Var var) const {
  for (uint32_t clause : occurs_[model_[var]])
    if (counts_[clause].satisfying == 1) return true;
  return false;
}

void Remainder::count(Var var, int step) {
  assert(step == (assigned_[var] ? 1 : -1));
  const Lit lit = model_[var];
  assigned_[var] = step < 0;
  for (uint32_t clause : occurs_[lit]) {
    counts_[clause].satisfying -= step;
    counts_[clause].open[is_negative(lit)] += step;
  }
  for (uint32_t clause : occurs_[negate(lit)]) counts_[clause].open[!is_negative(lit)] += step;
  budget_.spend(1 + occurs_[lit].size() + occurs_[negate(lit)].size());
}

bool Remainder::release(Var var) {
  count(var, 1);
  // Only the clauses of this variable have changed, so only they can lose a class.
  Classes left = classes_;
  for (Lit lit : {literal(var), literal(var, true)})
    for (uint32_t clause : occurs_[lit]) left = restrict(left, clause);
  if (left)
    classes_ = left;
  else
    count(var, -1);  // The renaming may have changed, but it still suits the clauses that remain.
  return left != 0;
}

Classes Remainder::restrict(Classes classes, uint32_t clause) {
  const Counts& counts = counts_[clause];
  if (counts.satisfying) return classes;
  if (counts.open[0] > 1) classes &= ~kHorn;
  if (counts.open[1] > 1) classes &= ~kReverseHorn;
  if (counts.open[0] + counts.open[1] > 2) classes &= ~kBinaryClass;
  if ((classes & kRenamableHorn) && !rename_for(clause)) classes &= ~kRenamableHorn;
  if ((classes & kQHorn) && !revalue_for(clause)) classes &= ~kQHorn;
  return classes;
}

bool Remainder::revalue_for(uint32_t clause) {
  uint32_t sum = 0;
  for (Lit lit : cnf_.clauses[clause])
    sum += assigned_[variable(lit)] ? 0 : halves(valuation_, lit);
  if (sum <= 2) return true;
  Rows<Lit> rest;
  for (uint32_t c = 0; c < cnf_.clauses.size(); ++c) {
    if (counts_[c].satisfying) continue;
    for (Lit lit : cnf_.clauses[c])
      if (!assigned_[variable(lit)]) rest.items.push_back(lit);
    rest.close();
  }
  budget_.spend(cnf_.clauses.size());
  std::optional<Valuation> found = q_horn_valuation(rest, cnf_.literals(), budget_);
  if (found) valuation_ = std::move(*found);
  return found.has_value();
}

// Changes the renaming so that `clause` has at most one false literal, spoiling no other clause.
bool Remainder::rename_for(uint32_t clause) {
  const Lits lits = cnf_.clauses[clause];
  budget_.spend(lits.size());
  Lit earlier = kNone;
  for (Lit lit : lits) {
    if (assigned_[variable(lit)] || holds(renaming_, lit)) continue;
    // Of two false literals one must become true. A change that falsifies a literal of this clause
    // makes all its others true, so one pass is enough.
    if (earlier == kNone || holds(renaming_, earlier) || rename(earlier))
      earlier = lit;
    else if (!rename(lit))
      return false;
  }
  return true;
}

// Makes `wanted` true with all that follows, or changes nothing and returns false.
bool Remainder::rename(Lit wanted) {
  assert(!assigned_[variable(wanted)] && !holds(renaming_, wanted));
  required_.reset(cnf_.variables);
  falsified_.clear();
  bool possible = require(wanted);
  // A literal that turns false is the one that each of its clauses may have, so the rest must hold.
  for (size_t next = 0; possible && next < falsified_.size(); ++next) {
    const Lit lit = falsified_[next];
    budget_.spend(1 + occurs_[lit].size());
    for (uint32_t clause : occurs_[lit])
      possible = possible && (counts_[clause].satisfying || require_others(clause, lit));
  }
  if (!possible)
    for (Lit lit : falsified_) renaming_[variable(lit)] = lit;
  return possible;
}

bool Remainder::require_others(uint32_t clause, Lit falsified) {
  budget_.spend(cnf_.clauses[clause].size());
  for (Lit lit : cnf_.clauses[clause])
    if (lit != falsified && !assigned_[variable(lit)] && !require(lit)) return false;
  return true;
}

bool Remainder::require(Lit lit) {
  const bool first_time = required_.add(variable(lit));
  if (holds(renaming_, lit)) return true;
  if (!first_time) return false;
  renaming_[variable(lit)] = lit;
  falsified_.push_back(negate(lit));
  return true;
}

}  // namespace kbc
