// The local search's move: a missing combination goes into the row that loses least by it.
#pragma once

#include "covering/coverage.hpp"

namespace kbc {

class Mender {
 public:
  // `solver` has the clauses too, and serves where propagation mends no row.
  Mender(const Cnf& cnf, const Combinations& combinations, Coverage& coverage, Solver& solver,
         Random& random);
  // A step needs a row to have been dropped, and some combination to be missing.
  void drop_row(Budget& budget);
  void step(Budget& budget);

 private:
  // The literals of the trail from `start` on that the row lacks, and what flipping them loses.
  int64_t loss_from(size_t start, uint32_t row) const;
  // Extends the trail until the row, with the trail laid over it, is a model. Gives up once that
  // loses more than `most`. It never backtracks, so failing proves nothing.
  bool mend(uint32_t row, int64_t& loss, int64_t most);
  bool satisfy_some(uint32_t row, int64_t& loss);
  int64_t gain(uint32_t row) const;
  void force(Lits cube, Budget& budget);
  void apply(uint32_t row, Budget& budget);
  void guard(uint32_t row, uint32_t clause);

  const Combinations& combinations_;
  Coverage& coverage_;
  Solver& solver_;
  Random& random_;
  Propagator values_;
  size_t fixed_;            // the length of the trail at level 0
  Rows<Lit> long_;          // Propagation alone sees to the binary clauses.
  Rows<uint32_t> holding_;  // the long clauses, by literal
  // By row and long clause, a literal that the row has. The clause is safe while that stays.
  std::vector<std::vector<Lit>> guards_;
  std::vector<std::vector<uint64_t>> flipped_at_;  // the step, by row and variable
  uint64_t steps_ = 0;
  mutable uint64_t work_ = 0;
  std::vector<uint32_t> satisfied_by_, broken_;
  std::vector<std::pair<double, Lit>> offers_;
  std::vector<std::pair<int64_t, uint32_t>> candidates_;
  std::vector<uint32_t> watched_;  // the missing combinations that a step takes into account
  std::vector<Lit> gained_;
};

}  // namespace kbc
