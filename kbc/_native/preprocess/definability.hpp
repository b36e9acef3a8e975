// Which variables the counted ones determine, by Padoa's test: two models that agree on those must
// agree on it.
#pragma once

#include "preprocess/problem.hpp"
#include "support/budget.hpp"

namespace kbc {

// Marks as defined the hidden variables that the counted ones determine, and then each variable
// that is only counted and that the other counted ones determine. A test that is too hard fails.
void find_defined(Problem& problem, uint64_t effort, Budget& budget);

}  // namespace kbc
