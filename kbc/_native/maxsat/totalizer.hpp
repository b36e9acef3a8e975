// Counting literals in unary, by clauses in a solver (Bailleux and Boufkhad, 2003).
//
// Only the outputs that are asked for are built, since a search seldom needs more than the first
// few.
#pragma once

#include <vector>

#include "cdcl/solver.hpp"

namespace kbc {

// Adds the clauses that give a meaning to new variables.
class Definer {
 public:
  // Without a `log`, a new variable gets just the clauses that a search needs. With one it is
  // defined in both directions, so that it changes no count of models, and its clauses go there
  // too.
  Definer(Solver& solver, Rows<Lit>* log) : solver_(solver), log_(log) {}

  bool defines_both_ways() const { return log_; }
  // Returns a new literal, which the solver tries as false first.
  Lit fresh() { return literal(solver_.add_variable()); }
  void add(Lits clause) {
    if (log_) log_->add(clause);
    solver_.add_clause(clause);
  }
  // Returns a literal that implies the disjunction.
  Lit any_of(Lits lits);

 private:
  Solver& solver_;
  Rows<Lit>* const log_;
};

class Totalizer {
 public:
  explicit Totalizer(Lits inputs);

  size_t size() const { return nodes_.back().inputs; }
  // Returns a literal that is true if at least `count` inputs are, for `count` from 1 to size().
  Lit at_least(size_t count, Definer& definer, Budget& budget);

 private:
  struct Node {
    uint32_t left, right, inputs;
    std::vector<Lit> outputs;  // Output i says that more than i inputs are true.
  };
  void add_output(Node& node, Definer& definer);

  std::vector<Node> nodes_;  // Each comes after its children, so the last is the root.
};

}  // namespace kbc
