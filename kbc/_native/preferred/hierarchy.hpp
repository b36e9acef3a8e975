// The forest of classes that rules such as `penguin -> bird` make, and disjunctions that follow it.
//
// One gate over classes from all over a taxonomy ties all of its branches together. With a gate for
// each branch instead, a branch passes up a single value, and a compiler can take it by itself.
#pragma once

#include <vector>

#include "encoding/xag.hpp"

namespace kbc {

class Hierarchy {
 public:
  // Each pair is a variable and one that it implies. Of several, the deepest becomes its parent.
  Hierarchy(uint32_t variables, const std::vector<std::pair<Var, Var>>& implications);

  // Returns a wire that equals the disjunction wherever the implications hold. `wires` becomes a
  // shorter list with the same disjunction: a class is left out if one above it is there.
  Wire any_of(std::vector<Wire>& wires, Xag& xag) const;

 private:
  bool is_under(Var var, Var top) const { return place_[var] - place_[top] < size_[top]; }

  // The last variable is an extra one, above all the roots. A subtree has consecutive places.
  std::vector<Var> parent_;
  std::vector<uint32_t> depth_, place_, size_;
};

}  // namespace kbc
