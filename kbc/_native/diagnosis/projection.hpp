// Forgetting variables by resolution, as far as that keeps the clauses few.
#pragma once

#include <vector>

#include "cnf/cnf.hpp"
#include "support/budget.hpp"

namespace kbc {

// Returns clauses that allow the same assignments to the `kept` variables. They may still have
// others. The clauses that it takes must be normalised, and so are those that it returns.
Rows<Lit> projected(const Rows<Lit>& clauses, uint32_t variables, Span<Var> kept, Budget& budget);

}  // namespace kbc
