// Equivalent literals: the strongly connected components of the binary implication graph.
#pragma once

#include <vector>

#include "cnf/cnf.hpp"

namespace kbc {

// Returns, for each literal, the lowest literal that the binary clauses make equivalent to it. The
// clauses must have a model.
std::vector<Lit> representatives(const Cnf& cnf);

}  // namespace kbc
