// The quickest decomposition: always eliminate a variable with the fewest neighbours.
#pragma once

#include "decomposition/decomposition.hpp"
#include "support/budget.hpp"

namespace kbc {

// On a huge, dense graph it stops linking neighbours at some point. The bags are then too small,
// which makes for worse decisions but never for a wrong answer.
Decomposition by_minimum_degree(Graph graph, Budget& budget);

}  // namespace kbc
