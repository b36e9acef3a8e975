// The circuits of all the components as one, in the numbering of the base.
#pragma once

#include "forms/dnnf/dnnf.hpp"
#include "forms/form.hpp"
#include "preprocess/bank.hpp"
#include "preprocess/reduction.hpp"

namespace kbc {

Dnnf circuit_of(FormKind kind, const Cnf& cnf, const Rows<Dimacs>& rows);

// The tables must be complete. It ranges over the variables that theirs do, and has no atom that
// the reduction took out.
Dnnf conjunction_of(const Reduction& reduction, FormKind kind, const std::vector<Table>& tables);

// Diverse models, kLanes of them to a pass down the circuit. That is far cheaper than solving.
Bank bank_from_circuit(const Reduction& reduction, const Dnnf& circuit, uint64_t seed);

}  // namespace kbc
