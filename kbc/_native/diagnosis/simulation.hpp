// Unit propagation under 64 cubes at once, one in each bit of a word.
//
// On a circuit whose inputs were observed this is a simulation, and leaves open only what lies
// behind a faulty part. That is guessed, with one step of look-ahead. So it finds most of the
// models that exist, but where it finds none there may still be one.
#pragma once

#include <vector>

#include "cnf/cnf.hpp"
#include "support/budget.hpp"

namespace kbc {

class Simulation {
 public:
  static constexpr size_t kWidth = 64;

  // The clauses must outlive it.
  explicit Simulation(const Cnf& cnf);

  // Returns the cubes for which it found a model, a bit for each. `common` holds in all of them.
  // The variables near the literals `loose` are guessed first, since the rest follow from those.
  uint64_t models(Lits common, const std::vector<Lits>& cubes, Lits loose, Budget& budget);

 private:
  struct Step {
    Lit lit;
    uint64_t lanes;
  };

  void set(Lit lit, uint64_t lanes);
  void examine(Lits clause);
  void propagate(Budget& budget);
  void guess(Var var, Budget& budget);
  std::vector<Var> near(Lits loose) const;

  const Cnf& cnf_;
  const Rows<uint32_t> occurs_;
  std::vector<uint64_t> true_in_;  // per literal
  uint64_t alive_ = 0;             // the lanes that have met no conflict
  std::vector<Step> trail_;
  std::vector<Lit> queue_;
  std::vector<uint8_t> is_queued_;
};

}  // namespace kbc
