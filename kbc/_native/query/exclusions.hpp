// Pairs of literals that no model has together.
//
// A set of choices that is impossible nearly always holds such a pair, even where propagation would
// not find it. Looking for one takes a few operations for each choice.
#pragma once

#include <vector>

#include "preprocess/reduction.hpp"
#include "support/bits.hpp"

namespace kbc {

// Is like excluded_pairs(), for clauses that have no circuit. It returns the pairs that it has when
// its effort or the budget ends, or when it has the `most`.
Rows<Lit> search_for_pairs(const Cnf& cnf, size_t most, Budget& budget);

class Exclusions {
 public:
  // The pairs are stored among the index's lemmas. The row a, !a, b, c says that a excludes b and c.
  // As a clause it is always true, so a reader that does not know of these rows loses nothing else.
  static bool is_stored_in(Lits row) { return row.size() > 2 && row[1] == negate(row[0]); }
  // Appends such rows for a component. `pairs` has a row of higher literals for each of its own.
  static void store(const Component& component, const Rows<Lit>& pairs, Rows<Lit>& lemmas);

  Exclusions() = default;
  // The literals of the lemmas must be those of atoms.
  Exclusions(const Rows<Lit>& lemmas, uint32_t atoms);

  // Says whether the negation of the clause has a pair. Zeros are padding.
  bool entail(Span<Dimacs> clause, const Reduction& reduction) const;

 private:
  Rows<Block> excluded_;  // per literal, or empty if there are no pairs
};

}  // namespace kbc
