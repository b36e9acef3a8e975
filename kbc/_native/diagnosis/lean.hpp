// Takes away clauses that can be in no conflict, which changes no conflict and no fix.
#pragma once

#include <vector>

#include "cdcl/groups.hpp"

namespace kbc {

// Returns the inconsistent components of what is left. There are none iff `groups` is consistent.
//
// The units of the hard clauses are propagated first.
// Then out go blocked clauses (Belov, Järvisalo and Marques-Silva, 2013), components that have a
// model, and the clauses that an autarky satisfies: a partial assignment that satisfies every
// clause it touches (Kleine Büning and Kullmann, 2009). The search for autarkies has a fixed
// effort. If the groups are known to be inconsistent, a lone component needs no test.
std::vector<Groups> lean_parts(const Groups& groups, bool is_refuted, Budget& budget);

}  // namespace kbc
