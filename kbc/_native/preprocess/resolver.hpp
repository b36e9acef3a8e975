// Takes variables out of the clauses by resolution, where that does not make them grow. What is
// left is the projection on the other variables.
#pragma once

#include "preprocess/problem.hpp"
#include "support/budget.hpp"

namespace kbc {

// Eliminates variables that are not counted, and counted ones that a gate defines from others that
// are. Either keeps the number of models. Each becomes hidden, and is in no clause or lemma.
// A variable that may be decided stays if it is in more than `most_clauses`.
void resolve_away(Problem& problem, uint64_t effort, size_t most_clauses, Budget& budget);

}  // namespace kbc
