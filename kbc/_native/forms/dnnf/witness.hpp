// An assignment that is mended, as the search moves, to show that each component has a model.
//
// It always satisfies the binary clauses within a component, since it takes over the result of a
// propagation whole or not at all. A long clause is looked at only if it has lost a true literal.
#pragma once

#include "cdcl/solver.hpp"
#include "forms/dnnf/splitter.hpp"

namespace kbc {

class Witness {
 public:
  // Starts from the solver's last model.
  Witness(Solver& solver, Splitter& splitter)
      : solver_(solver), splitter_(splitter), model_(solver.model()), suspects_(splitter.words()) {}

  Lit value(Var var) const { return model_[var]; }
  // Takes over the values that the trail has, from `start` on, for the component in focus, and
  // returns them. Lemmas may force variables of other components, which are left out.
  Lits follow(size_t start);
  // Says whether the component has a model under the trail. It may move the focus.
  bool extends_to(uint32_t component, Budget& budget);
  uint64_t searched() const { return searched_; }

 private:
  void set(Lit lit);
  // Returns the vertex of a clause that the assignment falsifies, or kNone.
  uint32_t falsified_clause(Span<Splitter::Piece> pieces);
  bool mend(uint32_t component, uint32_t falsified);

  Solver& solver_;
  Splitter& splitter_;
  Model model_, found_ = model_;
  std::vector<uint64_t> suspects_;  // Every other clause is satisfied.
  std::vector<Lit> followed_;
  std::vector<Var> variables_;
  uint64_t searched_ = 0;
};

}  // namespace kbc
