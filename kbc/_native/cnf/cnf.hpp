// Literals and clause sets.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <vector>

#include "support/rows.hpp"

namespace kbc {

using Var = uint32_t;    // from 0
using Lit = uint32_t;    // twice the variable, plus 1 if negative
using Dimacs = int32_t;  // as Python sees a literal: the variable from 1, with a sign
using Lits = Span<Lit>;

constexpr uint32_t kNone = UINT32_MAX;
// This leaves the top bits of a literal free, for kNone and for the tag of a binary reason.
constexpr uint32_t kMaxVariables = 1u << 28;

inline Lit literal(Var var, bool negative = false) { return 2 * var + negative; }
inline Var variable(Lit lit) { return lit >> 1; }
inline bool is_negative(Lit lit) { return lit & 1; }
inline Lit negate(Lit lit) { return lit ^ 1; }
inline Lit negate_if(Lit lit, bool condition) { return lit ^ condition; }
inline bool in_range(int64_t dimacs, uint32_t variables) {
  return dimacs != 0 && dimacs >= -int64_t{variables} && dimacs <= int64_t{variables};
}
inline Lit from_dimacs(Dimacs dimacs) {
  assert(dimacs != 0);
  return dimacs < 0 ? 2 * ~dimacs + 1 : 2 * (dimacs - 1);
}
inline Dimacs to_dimacs(Lit lit) {
  const Dimacs number = static_cast<Dimacs>(variable(lit)) + 1;
  return is_negative(lit) ? -number : number;
}

// A model holds the true literal of each variable.
using Model = std::vector<Lit>;
inline bool holds(const Model& model, Lit lit) {
  assert(variable(lit) < model.size());
  return model[variable(lit)] == lit;
}

// A clause or cube is normalised if its variables strictly ascend.
inline bool is_normalised(Lits lits) {
  const auto out_of_order = [](Lit a, Lit b) { return variable(a) >= variable(b); };
  return std::adjacent_find(lits.begin(), lits.end(), out_of_order) == lits.end();
}

// Sorts and drops repeats. Returns false if a variable occurs with both signs.
inline bool normalise(std::vector<Lit>& lits) {
  std::sort(lits.begin(), lits.end());
  lits.erase(std::unique(lits.begin(), lits.end()), lits.end());
  for (size_t i = 1; i < lits.size(); ++i)
    if (lits[i] == negate(lits[i - 1])) return false;
  return true;
}

// Variables below `atoms` are the user's; the others are helpers. Each of the first `definitions`
// clauses helps to define its highest variable, a helper, and together they make every helper a
// total function of the atoms that unit propagation computes. The other clauses are constraints.
struct Cnf {
  uint32_t atoms = 0;
  uint32_t variables = 0;
  uint32_t definitions = 0;
  Rows<Lit> clauses;

  size_t literals() const { return 2 * size_t{variables}; }
  bool is_helper(Lit lit) const { return variable(lit) >= atoms; }
};

// Returns the same clauses, each sorted and without repeats, and leaves out the tautologies.
inline Cnf normalised(const Cnf& cnf) {
  Cnf result{cnf.atoms, cnf.variables, 0, {}};
  std::vector<Lit> clause;
  for (uint32_t c = 0; c < cnf.clauses.size(); ++c) {
    clause.assign(cnf.clauses[c].begin(), cnf.clauses[c].end());
    if (!normalise(clause)) continue;
    result.clauses.add(clause);
    if (c < cnf.definitions) ++result.definitions;
  }
  return result;
}

// Lists, for each variable of a normalised clause set, the clauses that define it.
inline Rows<uint32_t> defining_clauses(const Cnf& cnf) {
  std::vector<Var> defined;
  for (uint32_t c = 0; c < cnf.definitions; ++c) defined.push_back(variable(cnf.clauses[c].back()));
  return grouped_by(defined, cnf.variables);
}

// Marks the variables of these literals, and all that their definitions rest on.
inline std::vector<bool> needed_variables(const Cnf& cnf, const Rows<uint32_t>& defining,
                                          Lits lits) {
  std::vector<bool> needed(cnf.variables);
  for (Lit lit : lits) needed[variable(lit)] = true;
  // Going downwards meets each helper after all that could use it.
  for (Var helper = cnf.variables; helper-- > cnf.atoms;)
    if (needed[helper])
      for (uint32_t c : defining[helper])
        for (Lit lit : cnf.clauses[c]) needed[variable(lit)] = true;
  return needed;
}

}  // namespace kbc
