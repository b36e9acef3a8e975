// Finds, among the clauses of one variable, some that define it.
#pragma once

#include "cnf/cnf.hpp"
#include "support/budget.hpp"

namespace kbc {

// Returns the places of clauses that leave `var` at most one value, whatever the others are; or
// none if it sees no such clauses. Each clause is normalised and holds `var`.
std::vector<uint32_t> gate_among(Span<Lits> clauses, Var var, Budget& budget);

}  // namespace kbc
