// The class q-Horn (Boros, Crama and Hammer), which holds the renamable Horn and the binary clause
// sets: each literal can be valued at 0, 1/2 or 1, and its negation at the rest of 1, so that no
// clause adds up to more than 1.
#pragma once

#include <optional>

#include "cdcl/propagator.hpp"
#include "support/budget.hpp"

namespace kbc {

// It tells of each literal whether its value is above 0. Both signs are if it is 1/2.
using Valuation = std::vector<uint8_t>;

inline uint32_t halves(const Valuation& above_zero, Lit lit) {
  return above_zero[lit] + !above_zero[negate(lit)];
}

// A literal above 0 leaves each other literal of its clauses below 1, which puts that one's
// negation above 0. So this is 2-SAT, except that a variable with no consistent sign takes both.
inline std::optional<Valuation> q_horn_valuation(const Rows<Lit>& clauses, size_t literals,
                                                 Budget& budget) {
  const Rows<uint32_t> occurs = occurrences(clauses, literals);
  budget.spend(literals + clauses.items.size());
  Valuation above_zero(literals);
  std::vector<Lit> raised;
  const auto raise = [&](Lit first, bool allows_halves) {
    raised.assign(1, first);
    above_zero[first] = true;
    for (size_t next = 0; next < raised.size(); ++next)
      for (uint32_t c : occurs[raised[next]]) {
        budget.spend(clauses[c].size());
        for (Lit other : clauses[c]) {
          if (other == raised[next] || above_zero[negate(other)]) continue;
          if (above_zero[other] && !allows_halves) {
            for (Lit lit : raised) above_zero[lit] = false;
            return false;
          }
          above_zero[negate(other)] = true;
          raised.push_back(negate(other));
        }
      }
    return true;
  };
  for (Lit lit = 0; lit < literals; lit += 2)
    if (!above_zero[lit] && !above_zero[lit + 1] && !raise(lit, false) && !raise(lit + 1, false))
      raise(lit, true);
  for (uint32_t c = 0; c < clauses.size(); ++c) {
    uint32_t sum = 0;
    for (Lit lit : clauses[c]) sum += halves(above_zero, lit);
    if (sum > 2) return std::nullopt;
  }
  return above_zero;
}

// Says whether q-Horn clauses have a model under a trail that has been propagated. They do iff
// those that are now binary do, since a longer one has an open literal of value 0, which can be
// made true.
inline bool q_horn_has_model(const Cnf& cnf, const Propagator& trail, Budget& budget) {
  Propagator binary(cnf.variables);
  std::vector<Lit> open;
  for (uint32_t c = 0; c < cnf.clauses.size(); ++c) {
    const Lits lits = cnf.clauses[c];
    if (std::any_of(lits.begin(), lits.end(), [&](Lit lit) { return trail.is_true(lit); }))
      continue;
    open.clear();
    for (Lit lit : lits)
      if (trail.is_open(lit)) open.push_back(lit);
    if (open.size() == 2) binary.add_clause(open);
  }
  budget.spend(cnf.clauses.items.size());
  for (Lit lit = 0; lit < cnf.literals(); lit += 2) {
    const Lit other = negate(lit);
    if (binary.is_open(lit) && !binary.assume({&lit, 1}) && !binary.assume({&other, 1}))
      return false;
    budget.spend(binary.take_work());
  }
  return true;
}

}  // namespace kbc
