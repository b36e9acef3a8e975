// Fills a bank from a circuit, kLanes models to a pass down it. That is far cheaper than solving.
#pragma once

#include "forms/dnnf/dnnf.hpp"
#include "preprocess/bank.hpp"
#include "preprocess/reduction.hpp"

namespace kbc {

// `circuit` is the conjunction of the reduction's components.
Bank bank_from_circuit(const Reduction& reduction, const Dnnf& circuit, uint64_t seed);

}  // namespace kbc
