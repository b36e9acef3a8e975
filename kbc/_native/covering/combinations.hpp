// The combinations of values that a t-wise sample must hold.
//
// A combination is a multiset of `strength` values, so the smaller sets are among them. One that no
// model has is left out. So is one that another implies: if a model can have c with b, and c forces
// a, then any row with c and b also holds a and b.
#pragma once

#include "cdcl/solver.hpp"

namespace kbc {

struct Combinations {
  // `values` are literals of `cnf`, which `solver` holds and has a model of. Throws
  // std::overflow_error if they have too many combinations.
  Combinations(Solver& solver, Lits values, uint32_t strength, Random& random, Budget& budget);

  uint32_t size() const { return static_cast<uint32_t>(items.size() / strength); }
  Lits operator[](size_t index) const { return {items.data() + index * strength, strength}; }

  uint32_t strength;
  std::vector<Lit> items;  // end to end, with those that few models have first
  Rows<Lit> lemmas;        // short clauses that follow, and that propagation did not see
};

}  // namespace kbc
