// Prime-implicant covers. A row is an implicant, over the atoms only.
#pragma once

#include "forms/form.hpp"

namespace kbc {

Table prime_cover(const Cnf& cnf, uint64_t max_members, Budget& budget);
std::unique_ptr<Form> prime_form(const Cnf& cnf, const Rows<Dimacs>& rows);

}  // namespace kbc
