// The compiled form of one component, as queries see it.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "cdcl/model_extender.hpp"
#include "cdcl/solver.hpp"
#include "cnf/archive.hpp"
#include "support/budget.hpp"
#include "support/lanes.hpp"
#include "support/marks.hpp"

namespace kbc {

// How a form is stored. Each form's header says what the rows hold.
struct Table {
  Rows<Dimacs> rows;
  bool complete = false;  // if not, the rows stand for some of the models, perhaps none
};

// What a query may write on. One per component and thread; forms themselves never change.
class Scratch {
 public:
  Scratch(const Cnf& cnf, const Rows<Lit>& lemmas) : cnf_(cnf), lemmas_(lemmas) {}

  // Holds the component's clauses and lemmas, and is handed out at level 0.
  Solver& solver() {
    if (!solver_) {
      solver_ = std::make_unique<Solver>(cnf_);
      for (uint32_t i = 0; i < lemmas_.size(); ++i) solver_->add_clause(lemmas_[i]);
    }
    solver_->backtrack(0);
    return *solver_;
  }

  // Whether propagation finds the cube impossible.
  bool refutes(Lits cube, Budget& budget) {
    const bool is_refuted = solver().refutes(cube);
    budget.spend(solver_->take_work());
    return is_refuted;
  }

  // Whether the component has a model of the cube.
  bool solve(Lits cube, Budget& budget) {
    if (extender_ && extender_->extends(cube, solver(), budget)) return true;
    if (!solver().solve(budget, cube)) return false;
    if (!extender_) extender_ = std::make_unique<ModelExtender>(cnf_, solver_->model());
    return true;
  }

  Marks marks, other_marks;
  std::vector<uint32_t> stack;
  std::vector<Lanes> lanes;
  uint32_t refuted_in_a_row = 0;  // how many of the latest cubes had no model

 private:
  const Cnf& cnf_;
  const Rows<Lit>& lemmas_;
  std::unique_ptr<Solver> solver_;
  std::unique_ptr<ModelExtender> extender_;
};

class DnnfForm;

class Form {
 public:
  virtual ~Form() = default;
  // Whether one of the models that the form stands for satisfies `cube`, which is normalised and
  // over the component's atoms.
  virtual bool admits(Lits cube, Scratch& scratch, Budget& budget) const = 0;
  // In literals for a cover, in nodes for a circuit.
  virtual size_t size() const = 0;
  virtual const DnnfForm* as_circuit() const { return nullptr; }
};

}  // namespace kbc
