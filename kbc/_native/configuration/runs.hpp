// The values that binary numbers take in the models of a cube, as runs of consecutive ones.
#pragma once

#include <optional>
#include <vector>

#include "configuration/smooth.hpp"
#include "support/natural.hpp"

namespace kbc {

// The work on a number recurses once for each bit, so this bounds the stack.
constexpr size_t kMostBitsOfNumber = 2048;

// The first and the last value of each run in turn, in rising order.
using Runs = Rows<uint64_t>;

// A number is the counted atoms of its bits, lowest first. One with more than `most` runs gets
// nothing.
std::vector<std::optional<Runs>> runs_of(const SmoothCircuit& circuit, Lits cube,
                                         const Rows<Var>& numbers, uint64_t most, Budget& budget);

}  // namespace kbc
