// A static branching order from a tree decomposition of the primal graph.
//
// Variables are eliminated by minimum degree. Once the variables of a bag have values, the subtrees
// below it are independent, so a search that goes down the tree splits early and often.
#pragma once

#include <vector>

#include "cnf/cnf.hpp"
#include "support/budget.hpp"

namespace kbc {

// Returns, for each variable, how much its place in the decomposition speaks for deciding it early.
// The scale is that of its number of clauses, to which the compiler adds it.
std::vector<double> branching_scores(const Cnf& cnf, Budget& budget);

}  // namespace kbc
