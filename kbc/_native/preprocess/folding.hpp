// Folds the leaves of a problem into weights on the variables that stay.
//
// Most options of a product line only need a few others. A search would meet each of them again
// under every assignment to the hubs, where a weight costs it one multiplication.
#pragma once

#include "preprocess/problem.hpp"
#include "support/budget.hpp"

namespace kbc {

// Returns a problem whose weighted count is the count of this one, which has no weights. Variables
// keep their numbers, and those that are folded away become hidden. Only a tally can read the
// result: other preprocessing knows nothing of weights.
Problem folded(Problem problem, Budget& budget);

}  // namespace kbc
