// A tree decomposition of a formula's graph, as an order in which to eliminate the variables.
//
// Eliminating a variable links all its neighbours, which are its bag. Once the variables of a bag
// have values, the subtrees around it are independent, so a search that goes down the tree splits
// early and often.
#pragma once

#include <vector>

#include "cnf/cnf.hpp"

namespace kbc {

using Graph = std::vector<std::vector<Var>>;

// Links the variables of each clause, which must be normalised. A clause of more than
// `longest_clique` is a vertex instead, after the variables, and is linked to each of its own.
Graph graph_of(const Cnf& cnf, size_t longest_clique);

struct Decomposition {
  uint32_t width() const;
  // Returns, for each variable, the one of its bag that goes first, or kNone. That one inherits the
  // rest of the bag.
  std::vector<Var> parents() const;

  std::vector<Var> order;
  Graph bags;
};

// The tree of bags, hung from its centre so that the first decisions split the graph evenly.
struct Rooted {
  explicit Rooted(const Decomposition& decomposition);

  // Per variable: how many come, in the preorder, before the highest bag that holds it.
  std::vector<uint32_t> turns;
  // Smaller subtrees come first, so that a search carries what ties them to the rest least far.
  std::vector<Var> preorder;
};

}  // namespace kbc
