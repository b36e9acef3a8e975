// Carver covers. A carver is a partial assignment under which the clauses are satisfiable and
// tractable, so that unit propagation decides every query, with 2-SAT after it for q-Horn. A row is
// the bit of the remainder's class, then the carver's literals. These are over the atoms only: any
// helper value that the remainder relies on follows from them by propagation.
#pragma once

#include "forms/covers/tractable.hpp"
#include "forms/form.hpp"

namespace kbc {

// A carver is labelled with the first of `classes` that fits it.
Table carver_cover(const Cnf& cnf, const std::vector<Classes>& classes, uint64_t max_members,
                   Budget& budget);
std::unique_ptr<Form> carver_form(const Cnf& cnf, const Rows<Dimacs>& rows);

}  // namespace kbc
