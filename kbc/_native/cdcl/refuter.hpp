// A solver that can say how it refuted its clauses.
//
// Every clause that Solver learns follows from the earlier ones by unit propagation, so the list of
// them is a DRAT proof. Replaying that list backwards from the empty clause finds the ones that
// matter, and the chain of resolutions behind each (Goldberg and Novikov, 2003).
#pragma once

#include <vector>

#include "cdcl/solver.hpp"

namespace kbc {

class Refuter {
 public:
  explicit Refuter(uint32_t variables);
  Refuter(const Refuter&) = delete;

  uint32_t variables() const { return solver_.variables(); }
  void add(Lits clause);
  bool solve(Budget& budget);
  const Model& model() const { return solver_.model(); }

  // Once solve() has returned false, these are the learned clauses, and the last of them is empty.
  const Rows<Lit>& lemmas() const { return lemmas_; }
  // Clauses are numbered from 0 as they were added, and the lemmas after them. A row is a lemma
  // that is needed, then the clauses to resolve in turn, which give it or a part of it. The rows
  // end with the empty lemma.
  Rows<uint32_t> chains(Budget& budget) const;

 private:
  Solver solver_;
  Rows<Lit> inputs_, lemmas_;
};

}  // namespace kbc
