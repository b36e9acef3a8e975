// Queries on a flattened BDD. The table has two rows, or none if it is incomplete. The first row
// lists the atoms from the top level down. The second holds the nodes as (level, low, high),
// children first and the root last: 0 is false, 1 is true, and the others count on from 2. There
// are no complemented edges, and no nodes at all means true.
#pragma once

#include "form.hpp"

namespace kbc {

std::unique_ptr<Form> bdd_form(const Cnf& cnf, const Rows<Dimacs>& rows);

}  // namespace kbc
