// A small t-wise sample: models that between them hold every possible combination of values.
//
// Rows are first built greedily. Then a local search drops a row, and wins the lost combinations
// back by changing the others, each of which stays a model (after CAmpactor, Zhao et al., 2023).
// A combination gains weight while no row can afford it, which leads the search out of a rut.
#pragma once

#include <optional>

#include "covering/coverage.hpp"

namespace kbc {

class Sampler {
 public:
  Sampler(const Cnf& cnf, std::vector<Lit> values, uint32_t strength, uint64_t seed);

  // Each may be stopped, and is called once. The second needs the first to have finished.
  void build(Budget& budget);
  void shrink(Budget& budget);
  // The smallest whole sample so far, or the start of one if `build` was stopped.
  const std::vector<Model>& rows() const { return best_; }

 private:
  Cnf cnf_;
  std::vector<Lit> values_;
  uint32_t strength_;
  Solver solver_;
  Random random_;
  std::optional<Combinations> combinations_;
  std::vector<Model> best_;
};

}  // namespace kbc
