// What the d-DNNF compiler is asked for: the projection of some clauses on the kept variables.
#pragma once

#include "cdcl/solver.hpp"
#include "support/natural.hpp"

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
  // The `bits` of binary numbers are given in the order in which they are to be decided.
  static Problem of(const Cnf& cnf, std::vector<Role> roles, Span<Var> bits = {});

  // Returns the problem in which variable i is what `names[i]` is here. `names` is a permutation.
  // Clauses come in the order of their highest variables.
  Problem renumbered(Span<Var> names) const;
  // Returns a solver that holds the clauses and lemmas, and tries the known model first.
  Solver solver() const;

  Cnf cnf;  // normalised; it makes no difference between atoms and helpers
  std::vector<Role> roles;
  Rows<Lit> lemmas;  // They follow from the clauses, and help propagation without adding edges.
  Model model;       // empty until one is known
  // Empty unless there are bits. A variable is decided only once those of all lower turns are. The
  // turn is 0 for most, rises along the bits, and is highest for the helpers that depend on bits.
  std::vector<uint32_t> turns = {};
  // By literal, and empty unless leaves have been folded. A model counts as their product.
  std::vector<Natural> weights = {};
};

}  // namespace kbc
