// A cheapest term of a circuit: one pass up in the min-plus semiring, and one walk down.
#pragma once

#include <optional>
#include <vector>

#include "forms/dnnf/dnnf.hpp"
#include "support/budget.hpp"

namespace kbc {

constexpr uint64_t kBarred = UINT64_MAX;

// The literals of a term with the lowest sum of `costs`, which are per literal and may be kBarred.
// One literal of each variable must cost nothing, and the sum of the others must fit in 63 bits.
std::optional<std::vector<Lit>> cheapest_term(const Dnnf& circuit, Span<uint64_t> costs,
                                              Budget& budget);

}  // namespace kbc
