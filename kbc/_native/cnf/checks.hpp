// Checks on what comes from Python or from a file. Unlike assertions, they run in every build.
#pragma once

#include <stdexcept>
#include <vector>

#include "cnf/cnf.hpp"

namespace kbc {

// Throws unless the condition holds. Python sees a ValueError.
inline void expect(bool condition, const char* fault) {
  if (!condition) throw std::invalid_argument(fault);
}

inline Lit checked_literal(Dimacs dimacs, uint32_t variables) {
  expect(in_range(dimacs, variables), "a literal is out of range");
  return from_dimacs(dimacs);
}

inline std::vector<Lit> checked_literals(Span<Dimacs> row, uint32_t variables) {
  std::vector<Lit> lits;
  for (Dimacs dimacs : row) lits.push_back(checked_literal(dimacs, variables));
  return lits;
}

inline std::vector<Var> checked_variables(Span<Dimacs> row, uint32_t variables) {
  std::vector<Var> result = checked_literals(row, variables);
  for (Var& item : result) item = variable(item);
  return result;
}

// `flat` holds clauses that each end in 0.
inline void append_flat(Rows<Lit>& clauses, Span<Dimacs> flat, uint32_t variables) {
  expect(flat.empty() || flat.back() == 0, "the last clause does not end");
  for (Dimacs dimacs : flat) {
    if (dimacs)
      clauses.items.push_back(checked_literal(dimacs, variables));
    else
      clauses.close();
  }
}

}  // namespace kbc
