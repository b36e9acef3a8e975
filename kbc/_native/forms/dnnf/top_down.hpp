// Compiles clauses into a decision-DNNF by tracing an exhaustive search (Huang and Darwiche, 2007):
// decide, propagate, split into components, and look each up in a cache.
//
// Learned clauses follow from the whole formula, not from one component. Beside a sibling that has
// no model they could prune a component's own models, and the cache would keep the wrong node. So
// no component is entered until all its siblings are known to have a model. The last model is kept
// up to date, and that usually settles it without a search.
#pragma once

#include "forms/form.hpp"

namespace kbc {

struct TopDownLimits {
  uint64_t effort = UINT64_MAX;
  // A full cache forgets, which costs time but no correctness. A larger one takes that much memory.
  size_t cache_bytes = size_t{400} << 20;
  // Past this size the compiler gives up, since the circuit is copied on its way to a table.
  size_t circuit_bytes = size_t{250} << 20;
};

// `cnf` is normalised. With `kept`, the circuit is its projection on those variables. The table is
// empty if there is no model; and empty and incomplete if a limit or the budget ran out.
Table compile_top_down(const Cnf& cnf, const std::optional<std::vector<Var>>& kept,
                       TopDownLimits limits, Budget& budget);

}  // namespace kbc
