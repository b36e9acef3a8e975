// Pairs of literals that no model has together.
//
// A set of choices that is impossible nearly always holds such a pair, even where propagation would
// not find it. Looking for one takes a few operations for each choice.
#pragma once

#include <vector>

#include "preprocess/reduction.hpp"
#include "support/bits.hpp"

namespace kbc {

class ExcludedPairs {
 public:
  // The pairs are stored among the index's lemmas. The row a, !a, b, c says that a excludes b and
  // c. As a clause it is always true, so a reader that does not know of these rows loses nothing
  // else.
  static bool is_stored_in(Lits row) { return row.size() > 2 && row[1] == negate(row[0]); }
  // Appends such rows for a component. `pairs` has a row of higher literals for each of its own.
  static void store(const Component& component, const Rows<Lit>& pairs, Rows<Lit>& lemmas);

  ExcludedPairs() = default;
  // The literals of the lemmas must be those of atoms.
  ExcludedPairs(const Rows<Lit>& lemmas, uint32_t atoms);

  // Says whether the negation of the clause has a pair. Zeros are padding.
  bool entail(Span<Dimacs> clause, const Reduction& reduction) const;
  // Calls `visit` with each of the literals and each literal that it excludes, its negation too.
  // They are those of the component's atoms, in the numbering of the base. There must be pairs.
  template <class Visit>
  void each_pair(Lits lits, const Component& component, Visit visit) const;
  bool empty() const { return excluded_.items.empty(); }

 private:
  // A word of the set of literals that `owner` excludes.
  struct Piece {
    Lit owner;
    uint32_t index;
    uint64_t bits;
  };

  Rows<Piece> excluded_;  // per literal, or empty if there are no pairs
};

template <class Visit>
void ExcludedPairs::each_pair(Lits lits, const Component& component, Visit visit) const {
  assert(!empty() && component.cnf.atoms > 0);
  std::vector<uint64_t> chosen(words_for(excluded_.size()));
  for (Lit lit : lits) {
    chosen[word_of(lit)] |= bit_of(lit);
    visit(lit, negate(lit));
    for (const Piece& piece : excluded_[lit])
      each_bit(piece.index, piece.bits, [&](Lit other) { visit(lit, other); });
  }
  // A pair is in the row of only one of its literals, so the other rows must be read too.
  const Piece* const first = excluded_[component.in_base(0)].begin();
  const Piece* const last = excluded_[component.in_base(2 * component.cnf.atoms - 1)].end();
  for (const Piece* piece = first; piece != last; ++piece)
    each_bit(piece->index, piece->bits & chosen[piece->index],
             [&](Lit lit) { visit(lit, piece->owner); });
}

}  // namespace kbc
