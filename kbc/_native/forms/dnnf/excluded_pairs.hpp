// The pairs of literals that no model of a circuit has together.
#pragma once

#include <vector>

#include "forms/dnnf/dnnf.hpp"

namespace kbc {

// Lists, for each literal of an atom, the higher literals that it excludes. The variables below
// `atoms` are the atoms. There are no rows at all if the circuit is too large for this to be quick,
// or if there are more than `most` pairs.
Rows<Lit> excluded_pairs(const Dnnf& circuit, uint32_t atoms, size_t most);

}  // namespace kbc
