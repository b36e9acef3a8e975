// SAT sweeping: variables that no model has told apart are asked to differ.
#pragma once

#include "preprocess/asker.hpp"

namespace kbc {

// Sets the image of each of the variables that it proves fixed to kTrue or kFalse, and of each that
// it proves equivalent to an earlier one to that one's literal. The solver is told of both. `known`
// is the asker's model.
void sweep(Span<Var> variables, const Model& known, Asker& asker, Allowance allowance,
           std::vector<Lit>& images);

// Returns each variable as its own image.
std::vector<Lit> identity(uint32_t variables);

// Adds the clauses that make each variable equal to its image.
void add_ties(Lits images, Rows<Lit>& clauses);

}  // namespace kbc
