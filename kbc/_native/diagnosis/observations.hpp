// Tests a set of faults against many observations of a device, on one copy of its clauses.
//
// An observation is a cube, and so are the faults together with the health of all other parts. Both
// are only ever assumed, so whatever the solver learns serves every later test. A simulation goes
// first, and leaves the solver only the observations for which it found no model.
#pragma once

#include <optional>

#include "diagnosis/simulation.hpp"
#include "preprocess/backbones.hpp"

namespace kbc {

// It stays usable when the budget runs out.
class Observations {
 public:
  Observations(Cnf cnf, std::vector<Var> abnormal, Rows<Lit> cubes);
  Observations(const Observations&) = delete;

  // Returns a clause for each observation that just these faults do not explain, but at most so
  // many. Its literals are of abnormality atoms. The faults break it, and no diagnosis does.
  Rows<Lit> conflicts(Span<Var> faults, size_t most, Budget& budget);
  // Returns the value that each probe must have in one observation, which the faults must explain:
  // 1 for true, -1 for false, and 0 where it can have either.
  std::vector<int8_t> predictions(Span<Var> faults, uint32_t observation, Lits probes,
                                  Budget& budget);
  // Says whether each observation sets these variables by propagation, whatever the faults.
  bool determine(Span<Var> variables, Budget& budget);

  uint32_t variables() const { return cnf_.variables; }
  size_t size() const { return cubes_.size(); }

 private:
  std::vector<Lit> health_given(Span<Var> faults);
  // Returns nothing if the cube has a model with this health.
  std::optional<std::vector<Lit>> conflict_of(Lits health, Lits cube, Budget& budget);

  Cnf cnf_;
  const std::vector<Var> abnormal_;
  const Rows<Lit> cubes_;
  Simulation simulation_;
  Solver solver_;
  std::optional<Backbones> backbones_;
  Marks is_faulty_, is_abnormal_;
};

}  // namespace kbc
