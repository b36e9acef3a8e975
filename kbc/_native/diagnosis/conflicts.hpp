// Minimal inconsistent sets of groups.
#pragma once

#include <optional>

#include "cdcl/groups.hpp"

namespace kbc {

// Returns the rules of a conflict within `groups`, which must be inconsistent.
//
// Each group is left out in turn. If the rest is still inconsistent, only its core is kept. If not,
// the group is needed, and flipping variables of the model often shows its neighbours to be needed
// too without a SAT call (model rotation: Belov and Marques-Silva, 2011).
std::vector<uint32_t> shrink_to_conflict(const Groups& groups, Budget& budget);

// Lists every conflict once (MARCO: Liffiton, Previti, Malik and Marques-Silva, 2016). A second
// solver proposes a largest set that holds no known conflict and lies in no known consistent set.
class ConflictFinder {
 public:
  explicit ConflictFinder(Groups groups);
  std::optional<std::vector<uint32_t>> next(Budget& budget);

 private:
  const Groups groups_;
  GroupSolver solver_;
  Solver unexplored_;
};

}  // namespace kbc
