// Minimal sets of rules that exclude something, from a solver that stays warm between questions.
#pragma once

#include <optional>
#include <vector>

#include "cdcl/groups.hpp"

namespace kbc {

class Reasons {
 public:
  explicit Reasons(Groups groups) : groups_(std::move(groups)), solver_(groups_) {}

  const Groups& groups() const { return groups_; }
  // Returns the rules of a minimal subset of `among` that no cube is consistent with, if one
  // exists.
  std::optional<std::vector<uint32_t>> find(const Rows<Lit>& cubes, const GroupSet& among,
                                            Budget& budget);

 private:
  const Groups groups_;
  GroupSolver solver_;
};

}  // namespace kbc
