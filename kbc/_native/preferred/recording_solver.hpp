// A solver that records the gates and constraints added to it, and can give them back as clauses.
#pragma once

#include <vector>

#include "cdcl/solver.hpp"

namespace kbc {

class RecordingSolver : public Solver {
 public:
  using Solver::Solver;

  // Returns a literal that is equivalent to the conjunction. A new one is defined in both
  // directions, so that it is a function of its inputs and changes no count of models.
  Lit all_of(std::vector<Lit> lits) {
    if (lits.size() == 1) return lits[0];
    const Lit out = literal(add_variable());
    for (Lit& lit : lits) {
      record(definitions, std::vector<Lit>{lit, negate(out)});
      lit = negate(lit);
    }
    lits.push_back(out);
    record(definitions, lits);
    return out;
  }
  Lit any_of(std::vector<Lit> lits) {
    for (Lit& lit : lits) lit = negate(lit);
    return negate(all_of(std::move(lits)));
  }
  void require(Lits clause) { record(constraints, clause); }

  // These hold what all_of, any_of and require have added, but not what add_clause has.
  Rows<Lit> definitions, constraints;

 private:
  void record(Rows<Lit>& log, Lits clause) {
    log.add(clause);
    add_clause(clause);
  }
};

}  // namespace kbc
