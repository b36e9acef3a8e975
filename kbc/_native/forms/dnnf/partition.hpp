// Finds a decision that deals the clauses of a large table out between its two branches.
//
// A search keeps one solver over all the clauses, so each decision costs as much as its variable
// has clauses, even where almost all of them are satisfied. In a table, every variable has a fixed
// share of them, and the search is quadratic. Branches that have next to no clause in common lose
// nothing by not sharing a cache, so they are better compiled apart, each as a smaller problem.
#pragma once

#include <array>
#include <optional>

#include "preprocess/problem.hpp"

namespace kbc {

struct Partition {
  Var var;
  std::array<Cnf, 2> sides;  // what is left if it is true, and if it is false
};

// Tells whether there are as many clauses for each variable as only a long table has.
bool is_dense(const Cnf& cnf);

// Returns nothing unless there are many clauses, and a counted variable to deal them out. The
// clauses must be normalised.
std::optional<Partition> partition(const Cnf& cnf, Span<Role> roles, Budget& budget);

}  // namespace kbc
