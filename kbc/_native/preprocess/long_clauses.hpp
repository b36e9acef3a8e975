// Cuts very long clauses down before compiling.
//
// A search goes through a clause of n literals one at a time, and looks at all the rest each time:
// n^2 steps. Over a balanced tree of OR gates it halves the clause with each decision instead.
#pragma once

#include "cnf/cnf.hpp"

namespace kbc {

// Returns clauses with the same models over the same atoms, and more helpers. The old helpers may
// get new numbers.
Cnf with_short_clauses(const Cnf& cnf);

}  // namespace kbc
