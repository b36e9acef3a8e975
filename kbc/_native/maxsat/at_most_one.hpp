// Finds sets of literals of which at most one can hold.
//
// Such a set of k literals loses k - 1 of them at once. Cores would find that out one pair at a
// time, and then have to prove a pigeonhole formula.
#pragma once

#include "cdcl/propagator.hpp"
#include "support/budget.hpp"

namespace kbc {

// Both hold places in a list of literals, and no place stands twice.
struct Exclusions {
  Rows<uint32_t> at_most_ones;   // each of two or more
  std::vector<uint32_t> failed;  // the literals that propagation refutes on their own
};

// Probes each literal on top of the current trail. The work is bounded, so in a large problem some
// exclusions may be missed.
Exclusions find_exclusions(Propagator& propagator, Lits lits, Budget& budget);

}  // namespace kbc
