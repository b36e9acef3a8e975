// The preferred models of clauses with few free choices, as a formula and without a search.
//
// An abnormality atom is *simple* if making it true can only satisfy clauses, and no clause has
// another simple one. In a preferred model it is then true just if one of its clauses needs it. A
// *case* gives a value to each variable that is neither simple nor fixed. Within a case, every
// exception is thus a function of the fixed variables, and so is whether another case beats it.
#pragma once

#include <optional>

#include "encoding/xag.hpp"
#include "preferred/circumscription.hpp"
#include "preferred/hierarchy.hpp"

namespace kbc {

// Returns a wire that is true in just the preferred models of the clauses, or nothing if they have
// too many cases. Variable i stands in `xag` as `wires[i]`. The wire need be right only where
// the implications of `classes` hold.
std::optional<Wire> preferred_by_cases(const Rows<Lit>& clauses, const Preference& preference,
                                       Wires wires, const Hierarchy& classes, Xag& xag,
                                       Budget& budget);

}  // namespace kbc
