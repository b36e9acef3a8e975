// Rewrites a table of allowed combinations as a trie of plain clauses, before compiling.
//
// A table is a long disjunction of rows, and its Tseitin encoding has a helper for each row. Every
// decision on an atom then visits the helpers of all the rows that have it, so a search through the
// rows is quadratic. A trie needs no helpers: for each way to begin a row, one clause lists the
// values that may come next. Tables are recognised in the clauses, so it makes no difference
// whether one was a sheet, a constraint in XCSP or a formula.
#pragma once

#include "cnf/cnf.hpp"
#include "support/budget.hpp"

namespace kbc {

// Returns clauses with the same models over the same atoms. Helpers keep their numbers, and those
// that are no longer needed become false.
Cnf with_tables_as_tries(const Cnf& cnf, Budget& budget);

}  // namespace kbc
