// Gates to clauses: directly where a formula is clause-like, by Tseitin definitions elsewhere.
//
// Every definition goes both ways, so a helper is a function of the atoms and never changes a
// count. A helper is numbered after its inputs, as a Cnf must have it.
#pragma once

#include <vector>

#include "encoding/xag.hpp"
#include "support/budget.hpp"

namespace kbc {

class Encoder {
 public:
  // Helpers are numbered after `variables`. A gate that has one must stay in the graph.
  Encoder(Xag& xag, uint32_t variables) : xag_(xag), variables_(variables) {}

  // Adds constraints that make `wire` true, and returns how many.
  uint32_t require(Wire wire, Budget& budget);
  // Returns literals whose conjunction is equivalent to `wire`, which must not be false.
  std::vector<Dimacs> assumptions(Wire wire, Budget& budget);
  // Returns a literal that is equivalent to `wire`, which must not be a constant.
  Dimacs literal_of(Wire wire, Budget& budget);

  Xag& xag() const { return xag_; }
  uint32_t variables() const { return variables_; }
  // These are flat: each clause ends in 0.
  const std::vector<Dimacs>& definitions() const { return definitions_; }
  const std::vector<Dimacs>& constraints() const { return constraints_; }

 private:
  // This stands for the clause of some `prefixes_`, or else `wire`.
  struct Goal {
    size_t prefix_start, prefix_end;
    Wire wire;
  };

  // Fills `parts_` with wires whose conjunction is `wire`.
  void split(Wire wire, Budget& budget);
  bool is_flat(Wire wire) const;
  // Returns the literal of a wire that is no gate, or whose gate has its helper.
  Dimacs known(Wire wire) const;
  void define(Wire gate);

  Xag& xag_;
  uint32_t variables_;
  std::vector<Dimacs> definitions_, constraints_;
  std::vector<Dimacs> helpers_;  // by gate, or 0
  std::vector<Dimacs> prefixes_;
  std::vector<Goal> goals_;
  std::vector<Wire> parts_, undefined_;
};

}  // namespace kbc
