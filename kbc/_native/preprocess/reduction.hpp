// A base with its backbone and equivalent atoms taken out, split into independent components.
// Each component is compiled alone: a cover of their product would multiply their sizes.
#pragma once

#include <cassert>
#include <optional>
#include <vector>

#include "cnf/archive.hpp"
#include "cnf/cnf.hpp"
#include "support/budget.hpp"

namespace kbc {

// These are the images of literals with a fixed value. Each is the negation of the other, and both
// are above every real literal.
constexpr Lit kTrue = kNone - 1, kFalse = kNone;

struct Component {
  // Returns the base's literal for one of `cnf`.
  Lit in_base(Lit lit) const { return literal(variables[variable(lit)], is_negative(lit)); }

  std::vector<Var> variables;  // ascending: the base's number for each variable of `cnf`
  Cnf cnf;                     // normalised
};

// The base holds iff every atom equals its image and every component holds. An atom that is its
// own image and in no component is free.
struct Reduction {
  // `backbone` need not be complete. `ties` are consequences that show atoms to be equivalent. Both
  // must be empty unless the base is known to be consistent.
  // With a budget to `simplify`, the clauses are preprocessed too.
  static Reduction of(const Cnf& cnf, std::optional<bool> consistent, Lits backbone,
                      const Rows<Lit>& ties, Budget* simplify);
  // Makes one component that holds everything as it is. The clauses must have a model.
  static Reduction unreduced(const Cnf& cnf);

  Lit image(Lit lit) const {
    assert(variable(lit) < images.size());
    return negate_if(images[variable(lit)], is_negative(lit));
  }
  // Returns clauses with the same models as the base, in its numbering.
  Cnf restored() const;

  void write(Writer& out) const;
  // Checks all that memory safety depends on.
  static Reduction read(Reader& in);

  uint32_t atoms = 0, variables = 0;
  std::optional<bool> consistent;  // if false, there are no components
  std::vector<Lit> images;         // of each atom's positive literal
  std::vector<Component> components;
};

}  // namespace kbc
