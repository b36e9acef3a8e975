// Which variable of a component to decide next.
//
// A variable's score adds up its place, which is fixed, its clauses in the component, and its
// recent conflicts.
#pragma once

#include "cdcl/solver.hpp"
#include "forms/dnnf/splitter.hpp"

namespace kbc {

class Branching {
 public:
  Branching(std::vector<double> places, Splitter& splitter);

  // Returns the best of these variables of the component in focus, or kNone if it has none of them.
  Var best(Span<Splitter::Piece> pieces, Span<uint64_t> among, const Splitter& splitter,
           const Solver& solver, Budget& budget) const;

 private:
  std::vector<double> places_;
  // No variable, and no word of variables, can score more than this without conflicts.
  std::vector<double> ceilings_, word_ceilings_;
};

}  // namespace kbc
