// Core-guided minimisation of a count (OLL: Andres, Kaufmann, Matheis and Schaub, 2012).
//
// Each core raises the bound by one and is replaced by "at most one of these". What is left at the
// end describes all the optimal models, by constraints as local as the cores were. One counter over
// everything would make the solver prove pigeonhole formulas.
#pragma once

#include "preferred/recording_solver.hpp"

namespace kbc {

// Returns literals that hold, together with `assumptions`, in exactly those of the models under the
// assumptions that make the fewest of `costly` true. There must be such a model, and the solver is
// left with one.
std::vector<Lit> fewest_true(RecordingSolver& solver, Span<Var> costly, Lits assumptions,
                             Budget& budget);

}  // namespace kbc
