// What the d-DNNF compiler is asked for: the projection of some clauses on the kept variables.
#pragma once

#include "cdcl/solver.hpp"

namespace kbc {

enum class Role : uint8_t {
  kKept,
  // It is kept unless the other counted variables determine it, so that the count is the same.
  kCounted,
  // The counted variables determine it, so deciding it splits their models into disjoint sets.
  kDefined,
  kHidden,
};

inline bool is_counted(Role role) { return role <= Role::kCounted; }

struct Problem {
  // A hidden helper whose definition rests on counted atoms alone is taken to be defined.
  static Problem of(const Cnf& cnf, std::vector<Role> roles);

  // Returns the problem in which variable i is what `names[i]` is here. `names` is a permutation.
  // Clauses come in the order of their highest variables.
  Problem renumbered(Span<Var> names) const;
  // Returns a solver that holds the clauses and lemmas, and tries the known model first.
  Solver solver() const;

  Cnf cnf;  // normalised; it makes no difference between atoms and helpers
  std::vector<Role> roles;
  Rows<Lit> lemmas;  // They follow from the clauses, and help propagation without adding edges.
  Model model;       // empty until one is known
};

}  // namespace kbc
