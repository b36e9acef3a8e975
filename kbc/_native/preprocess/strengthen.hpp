// Preprocessing by a SAT solver that keeps the models as they are, and thins the graph.
//
// Where simplify.hpp only propagates, this searches, so it is kept for bases that have proved hard.
#pragma once

#include "preprocess/problem.hpp"
#include "support/budget.hpp"

namespace kbc {

// Finds fixed and equivalent variables, takes needless literals out of clauses, and turns implied
// clauses into lemmas. An equivalent variable keeps only the two clauses that tie it to another,
// whose role is no weaker. The clauses must have a model. Each step does what `effort` allows.
void strengthen(Problem& problem, uint64_t effort, Budget& budget);

}  // namespace kbc
