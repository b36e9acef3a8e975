// Small sets of variables that cut a graph across, for nested dissection.
//
// Greedy elimination grows many fronts that meet in a large bag. On a grid, or on the steps of a
// plan, it is better to lay the variables out along a line and to cut by maximum flow between its
// ends (inertial flow).
#pragma once

#include "support/budget.hpp"
#include "support/random.hpp"
#include "support/rows.hpp"

namespace kbc {

// Returns the variables of `count` cuts, evenly spaced along a random direction. A cut of more than
// `largest` variables is left out. Each row of `graph` lists a variable's neighbours.
std::vector<uint32_t> separators(const Rows<uint32_t>& graph, uint32_t count, size_t largest,
                                 Random& random, Budget& budget);

}  // namespace kbc
