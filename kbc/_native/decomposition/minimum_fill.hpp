// Greedy elimination on a graph that is small enough for a matrix of bits.
#pragma once

#include <functional>
#include <optional>

#include "decomposition/matrix.hpp"
#include "support/budget.hpp"
#include "support/random.hpp"

namespace kbc {

// What makes a variable the next to go: few new edges, few for each neighbour, few neighbours, or a
// cheap bag. The last is by far the slowest.
enum class Greed { kFill, kFillPerNeighbour, kDegree, kPrice };

// Eliminates the variables that have a stage, lower stages first, with ties broken at random. Half
// of the time the scores are blurred too. The other variables stay. It gives up once the prices of
// the bags add up to more than `most`.
std::optional<Decomposition> eliminate_greedily(Matrix graph, Span<uint8_t> stages, Greed greed,
                                                const std::function<double(Span<Var>)>& price,
                                                double most, Random& random, Budget& budget);

}  // namespace kbc
