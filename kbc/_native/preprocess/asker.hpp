// A solver that first tries to change a known model only where a question disturbs it. In a large,
// loose base that answers most questions for a tiny part of the cost of a whole model.
#pragma once

#include "cdcl/model_extender.hpp"
#include "preprocess/allowance.hpp"

namespace kbc {

class Asker {
 public:
  // The solver holds the clauses, and perhaps consequences of them.
  Asker(Solver& solver, const Cnf& cnf, const Model& known)
      : solver_(solver), extender_(cnf, known) {}

  // Says whether the cube has a model, unless that is too hard.
  std::optional<bool> ask(Lits cube, Allowance& allowance) {
    is_whole_ = !extends(cube, allowance.budget());
    if (!is_whole_) return true;
    const std::optional<bool> answer = allowance.solve(solver_, cube);
    if (answer != true) return answer;
    found_ = solver_.model();
    solver_.scramble(random_);  // Models that differ widely settle more of the later questions.
    return true;
  }

  // Returns literals of the last model. It agrees with the known one on the other variables.
  const std::vector<Lit>& found() const { return found_; }
  // Says whether that is a whole model, by variable.
  bool has_whole_model() const { return is_whole_; }
  Solver& solver() { return solver_; }

 private:
  bool extends(Lits cube, Budget& budget) {
    const BackToLevelZero unwind{solver_};
    const size_t start = solver_.trail().size();
    if (!extender_.extends(cube, solver_, budget)) return false;
    found_.assign(solver_.trail().begin() + start, solver_.trail().end());
    return true;
  }

  Solver& solver_;
  ModelExtender extender_;
  std::vector<Lit> found_;
  bool is_whole_ = false;
  Random random_{0};
};

}  // namespace kbc
