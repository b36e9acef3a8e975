// The circuits of all the components as one, in the numbering of the base.
#pragma once

#include "forms/dnnf/dnnf.hpp"
#include "forms/form.hpp"
#include "preprocess/reduction.hpp"

namespace kbc {

// Reads the table of one component.
using CircuitReader = Dnnf (*)(const Cnf&, const Rows<Dimacs>&);

// The tables must be complete. The result ranges over the variables that they do, and has no atom
// that the reduction took out.
Dnnf conjunction_of(const Reduction& reduction, const std::vector<Table>& tables,
                    CircuitReader read);

}  // namespace kbc
