// Exact counts and draws, where a model counts as the product of the sizes of its true atoms.
#pragma once

#include <vector>

#include "configuration/smooth.hpp"
#include "support/natural.hpp"

namespace kbc {

struct AtomSize {
  Var atom;
  Natural size;
};

struct SizedModels {
  std::vector<Natural> counts;              // in all, and then with each atom if that is wanted
  std::vector<std::vector<uint8_t>> draws;  // There are none if the total is 0.
};

// The atoms of `sizes` must be counted ones.
SizedModels sized_models(const SmoothCircuit& circuit, Lits cube, Span<AtomSize> sizes,
                         bool wants_each, uint32_t draws, uint64_t seed, Budget& budget);

}  // namespace kbc
