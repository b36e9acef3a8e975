// Compiles clauses into a d-DNNF by an exhaustive search, with effort spent in step with the need.
//
// Most components are done in a brief first attempt. The others are preprocessed and decomposed
// with care, and from then on the search takes turns with looking for a better way to do it. Turns
// are counted in work and not in time, so the circuit is repeatable.
#pragma once

#include "forms/dnnf/tally.hpp"
#include "forms/form.hpp"
#include "preprocess/problem.hpp"

namespace kbc {

struct TopDownLimits {
  uint64_t effort;
  size_t cache_bytes;    // A full cache forgets, which costs time but no correctness.
  size_t circuit_bytes;  // Past this size the compiler gives up.
  // The turns are multiples of this work. A tiny one takes a tiny problem through all the stages.
  std::optional<uint64_t> unit;
};

struct Traced {
  // It is empty if there is no model; and empty and incomplete if a limit or the budget ran out.
  // If every variable is counted, each node is a decision, with that literal first in its branches.
  Table table;
  std::vector<Var> counted;  // what the circuit ranges over
};

Traced compile_top_down(Problem problem, TopDownLimits limits, Budget& budget);

// Counts by the same search, but keeps no circuit. Returns nothing if the effort runs out, or once
// `goes_on` returns false. That is asked between the turns, so that other work can take turns too.
std::optional<Scaled> count_top_down(Problem problem, uint64_t effort, size_t cache_bytes,
                                     Budget& budget, const std::function<bool()>& goes_on = {},
                                     std::optional<uint64_t> unit = {});

}  // namespace kbc
