// Deciding a base by the solver and by local search in turns.
//
// The solver can lose itself in a large part that is hard but has a model. Local search finds that
// model, or else its trace points at the few clauses that have none, and those are quick to refute.
#pragma once

#include <optional>

#include "cdcl/groups.hpp"

namespace kbc {

enum class Guidance { kNever, kIfSlow, kAtOnce };

// Returns some rules that are inconsistent together, or nothing if the groups have a model.
std::optional<std::vector<uint32_t>> find_core(const Groups& groups, Guidance guidance,
                                               uint64_t seed, Budget& budget);

}  // namespace kbc
