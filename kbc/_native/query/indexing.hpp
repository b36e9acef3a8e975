// Finds, at the end of compiling, what lets the index refute a set of choices without a search: the
// excluded pairs, and nogoods for the impossible sets that have no such pair.
#pragma once

#include <vector>

#include "forms/form.hpp"
#include "preprocess/bank.hpp"
#include "preprocess/reduction.hpp"

namespace kbc {

// Appends the rows of the pairs to the lemmas, and then the nogoods as clauses. `cnf` is the base
// before the reduction, and must have a model. There is a circuit for each component, or null where
// it is unfinished. All of it is optional, and is left out where it would take long.
void add_pairs_and_nogoods(const Cnf& cnf, const Reduction& reduction,
                           const std::vector<const DnnfForm*>& circuits, const Bank& bank,
                           Rows<Lit>& lemmas, Budget& budget);

}  // namespace kbc
