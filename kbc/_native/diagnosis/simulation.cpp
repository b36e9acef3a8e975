#include "diagnosis/simulation.hpp"

#include <cassert>

namespace kbc {

Simulation::Simulation(const Cnf& cnf)
    : cnf_(cnf), occurs_(occurrences(cnf.clauses, cnf.literals())) {}

uint64_t Simulation::models(Lits common, const std::vector<Lits>& cubes, Lits loose,
                            Budget& budget) {
  assert(!cubes.empty() && cubes.size() <= kWidth);
  true_in_.assign(cnf_.literals(), 0);
  is_queued_.assign(cnf_.literals(), false);
  alive_ = ~uint64_t{0} >> (kWidth - cubes.size());
  for (Lit lit : common) set(lit, alive_);
  for (size_t lane = 0; lane < cubes.size(); ++lane)
    for (Lit lit : cubes[lane]) set(lit, uint64_t{1} << lane);
  // One pass over all the clauses stands in for the literals so far, and finds the unit clauses. It
  // also does most of the work where the clauses are in the order of the gates.
  is_queued_.assign(cnf_.literals(), false);
  queue_.clear();
  for (uint32_t c = 0; c < cnf_.clauses.size(); ++c) examine(cnf_.clauses[c]);
  budget.spend(cnf_.clauses.items.size());
  propagate(budget);
  for (Var var : near(loose)) guess(var, budget);
  for (Var var = 0; var < cnf_.variables; ++var) guess(var, budget);
  return alive_;
}

void Simulation::set(Lit lit, uint64_t lanes) {
  alive_ &= ~(lanes & true_in_[negate(lit)]);
  lanes &= alive_ & ~true_in_[lit];
  if (!lanes) return;
  true_in_[lit] |= lanes;
  trail_.push_back({lit, lanes});
  if (!std::exchange(is_queued_[lit], true)) queue_.push_back(lit);
}

void Simulation::examine(Lits clause) {
  uint64_t one = 0, two = 0, satisfied = 0;  // where at least so many literals are not false
  for (Lit lit : clause) {
    const uint64_t possible = ~true_in_[negate(lit)];
    two |= one & possible;
    one |= possible;
    satisfied |= true_in_[lit];
  }
  alive_ &= one;
  if (const uint64_t unit = alive_ & ~two & ~satisfied)
    for (Lit lit : clause) set(lit, unit & ~true_in_[negate(lit)]);
}

void Simulation::propagate(Budget& budget) {
  for (size_t head = 0; head < queue_.size(); ++head) {
    const Lit lit = queue_[head];
    is_queued_[lit] = false;
    for (uint32_t c : occurs_[negate(lit)]) examine(cnf_.clauses[c]);
    budget.spend(1 + 4 * occurs_[negate(lit)].size());
  }
  queue_.clear();
}

// Tries false, and then true in the lanes where that fails.
void Simulation::guess(Var var, Budget& budget) {
  const Lit lit = literal(var);
  const uint64_t open = alive_ & ~true_in_[lit] & ~true_in_[negate(lit)];
  trail_.clear();
  if (!open) return;
  set(negate(lit), open);
  propagate(budget);
  const uint64_t failed = open & ~alive_;
  if (!failed) return;
  for (const Step& step : trail_) true_in_[step.lit] &= ~(step.lanes & failed);
  alive_ |= failed;
  set(lit, failed);
  propagate(budget);
}

// A fault frees the clauses that have it. It may also act through another atom, such as a health
// variable that it sets, so binary clauses are followed for one step.
std::vector<Var> Simulation::near(Lits loose) const {
  std::vector<Lit> freeing(loose.begin(), loose.end());
  for (Lit lit : loose)
    for (uint32_t c : occurs_[negate(lit)])
      if (const Lits clause = cnf_.clauses[c]; clause.size() == 2)
        freeing.push_back(clause[0] == negate(lit) ? clause[1] : clause[0]);
  std::vector<Var> variables;
  for (Lit lit : freeing)
    for (uint32_t c : occurs_[lit])
      for (Lit other : cnf_.clauses[c]) variables.push_back(variable(other));
  return variables;
}

}  // namespace kbc
