// Symmetry during search (Benhamou and Saïs, "Tractability Through Symmetries", 1994).
//
// If a literal has no model under an assignment, neither has its image under a symmetry that leaves
// the assignment as it is. A node uses those of the root's symmetries that still apply.
#pragma once

#include <cassert>
#include <vector>

#include "search/inequalities.hpp"
#include "support/marks.hpp"

namespace kbc {

class Orbits {
 public:
  // A row lists each variable that a symmetry moves, as a positive literal followed by its image.
  Orbits(uint32_t variables, Rows<Lit> symmetries)
      : symmetries_(std::move(symmetries)), moves_(symmetries_.size() ? variables : 0) {
    for (uint32_t symmetry = 0; symmetry < symmetries_.size(); ++symmetry) {
      const Lits row = symmetries_[symmetry];
      assert(row.size() % 2 == 0);
      for (size_t i = 0; i < row.size(); i += 2)
        moves_[variable(row[i])].push_back({symmetry, row[i + 1]});
    }
  }

  bool empty() const { return moves_.empty(); }

  // Returns the orbit of `lit` under the symmetries that keep `state`. The literal must be open,
  // and then so is all of its orbit.
  const std::vector<Lit>& of(Lit lit, const Inequalities& state, Budget& budget) {
    assert(state.value(lit) == 0);
    orbit_.assign(1, lit);
    if (empty()) return orbit_;
    reached_.reset(2 * moves_.size());
    tested_.reset(symmetries_.size());
    applying_.reset(symmetries_.size());
    reached_.add(lit);
    for (size_t next = 0; next < orbit_.size(); ++next) {
      const Lit from = orbit_[next];
      budget.spend(moves_[variable(from)].size());
      for (const auto [symmetry, image] : moves_[variable(from)]) {
        const Lit to = negate_if(image, is_negative(from));
        if (reached_.has(to)) continue;
        // Testing a symmetry is a pass over its row, so it is done once, and only if it would help.
        if (tested_.add(symmetry) && keeps(symmetries_[symmetry], state)) applying_.add(symmetry);
        if (applying_.has(symmetry) && reached_.add(to)) orbit_.push_back(to);
      }
    }
    return orbit_;
  }

  // Lists the literals that one symmetry which keeps `state` takes `lit` to, some perhaps twice.
  const std::vector<Lit>& images(Lit lit, const Inequalities& state, Budget& budget) {
    orbit_.clear();
    if (empty()) return orbit_;
    for (const auto [symmetry, image] : moves_[variable(lit)])
      if (keeps(symmetries_[symmetry], state)) orbit_.push_back(negate_if(image, is_negative(lit)));
    budget.spend(8 * moves_[variable(lit)].size());
    return orbit_;
  }

 private:
  struct Move {
    uint32_t symmetry;
    Lit image;
  };

  static bool keeps(Lits row, const Inequalities& state) {
    for (size_t i = 0; i < row.size(); i += 2)
      if (state.value(row[i]) != state.value(row[i + 1])) return false;
    return true;
  }

  const Rows<Lit> symmetries_;
  std::vector<std::vector<Move>> moves_;
  std::vector<Lit> orbit_;
  Marks reached_, tested_, applying_;
};

}  // namespace kbc
