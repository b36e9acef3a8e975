// All the preprocessing that is worth its cost only once a problem has proved hard.
#pragma once

#include "preprocess/problem.hpp"
#include "support/budget.hpp"

namespace kbc {

// Keeps the number of models over the counted variables, and their projection on the kept ones.
// Unless all the counted ones are kept, others may take their place. The clauses must have a model.
// Each of the steps gets about this effort. A variable that may be decided, and is in more than
// `most_clauses`, is not resolved away.
void prepare(Problem& problem, uint64_t effort, Budget& budget, size_t most_clauses = SIZE_MAX);

}  // namespace kbc
