// A static branching order from a tree decomposition of the primal graph.
//
// Variables are eliminated by minimum degree. Once the variables of a bag have values, the subtrees
// below it are independent, so a search that goes down the tree splits early and often.
#pragma once

#include <vector>

#include "budget.hpp"
#include "cnf.hpp"

namespace kbc {

struct Elimination {
  std::vector<uint32_t> depths;  // per variable: how far its highest bag is from the root
  uint32_t width = 0;
};

Elimination eliminate(const Cnf& cnf, Budget& budget);

}  // namespace kbc
