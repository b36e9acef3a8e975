// Pearl's tolerance partition (System Z), with a sieve for each rank.
#pragma once

#include <optional>

#include "cnf/cnf.hpp"
#include "support/budget.hpp"

namespace kbc {

// Default i has the abnormality atom `abnormal[i]` and the premise `premises[i]`. Returns the rank
// of each, or kNone if it has none. Returns nothing if one search took more than `patience` units.
std::optional<std::vector<uint32_t>> tolerance_ranks(const Cnf& cnf, Lits facts, Lits abnormal,
                                                     Lits premises, uint64_t patience,
                                                     Budget& budget);

}  // namespace kbc
