// Preprocessing that keeps the models as they are, at an effort in proportion to the clauses.
// Only constraints change, so the definitions stay total. The clauses must have a model.
#pragma once

#include "cnf/cnf.hpp"
#include "support/budget.hpp"

namespace kbc {

// Tries both values of each atom. Adds to `backbone` the negation of one that fails, and to the
// constraints the equivalences that follow from both.
void probe(Cnf& cnf, std::vector<Lit>& backbone, Budget& budget);

// Takes each constraint out in turn, and falsifies its literals one by one. A conflict shows it to
// be implied, which covers subsumption, and a literal that the others falsify is not needed
// (vivification: Piette, Hamadi and Saïs, 2008). The clauses must be normalised. The effort is per
// literal.
Cnf vivified(const Cnf& cnf, uint64_t effort, Budget& budget);

}  // namespace kbc
