// Hyper-implicant covers. A member shortens every clause to the literals that are true in one
// model, plus one more. Renamed by that model the result is Horn, so a query chains forward from
// the model and touches only the clauses that its flips reach.
//
// A row is the model, a literal per variable, then the extra literal of each clause that has two or
// more false ones, in clause order. The other clauses stay whole.
#pragma once

#include "forms/form.hpp"

namespace kbc {

Table hyper_cover(const Cnf& cnf, uint64_t max_members, Budget& budget);
std::unique_ptr<Form> hyper_form(const Cnf& cnf, const Rows<Dimacs>& rows);

}  // namespace kbc
