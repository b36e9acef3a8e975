// Many small questions about a consistent base: can this cube hold, and is that rule needed?
//
// The answer nearly always lies close to a model that is known. So each question starts from one,
// flips what it must, and mends only the clauses that those flips break. That is model rotation
// with backtracking, and costs nothing for the rest of the base. It also refutes, since a broken
// clause has to be mended somehow. The few questions that it gives up on go to a solver.
#pragma once

#include <optional>
#include <vector>

#include "cdcl/groups.hpp"

namespace kbc {

class Prober {
 public:
  explicit Prober(Groups groups);

  const Groups& groups() const { return groups_; }
  // The other methods need this to have returned true, which says that there is a model.
  bool start(Budget& budget);
  bool is_started() const { return is_started_; }
  bool is_possible(Lits cube, Budget& budget);
  // Returns those of the groups that each follow from all the others.
  GroupSet implied(const GroupSet& candidates, Budget& budget);

 private:
  enum Outcome : uint8_t { kSatisfied, kMended, kBroken, kChoice };
  struct Decision {
    Lit lit;
    size_t trail, broken, next_broken;
  };

  // Says whether the cube can hold without the group `skipped`, unless that takes too long.
  std::optional<bool> search(Lits cube, Group skipped, Budget& budget);
  // Finds variables that have one value in all the models, and the groups that it took to see that.
  void settle(Budget& budget);
  bool is_fixed(Var var) const { return fixed_[var] & binding_; }
  bool fix(Lit lit);
  // Mends the clause if there is just one way. With several, `choice_` is the most promising.
  Outcome examine(uint32_t clause);
  bool propagate(Group skipped);
  void undo(size_t trail);
  GroupSet implied_by_solving(const GroupSet& candidates, Budget& budget) const;

  const Groups groups_;
  const Rows<uint32_t> occurs_, clauses_;
  Solver solver_;
  bool is_started_ = false;
  // `current_` differs from `model_` only in variables that are fixed, which are on the trail.
  Model model_, current_;
  // A variable is fixed for one search, or settled for all that skip none of the `is_support_`.
  static constexpr uint8_t kFixed = 1, kSettled = 2;
  std::vector<uint8_t> fixed_, is_support_;
  uint8_t binding_ = kFixed;
  std::vector<Group>
      used_;  // These are the groups of the clauses that the last search found broken.
  std::vector<Var> trail_;
  size_t head_ = 0;
  std::vector<uint32_t> broken_;  // These clauses had a choice when they were last seen.
  std::vector<Decision> decisions_;
  Lit choice_ = 0;
  uint64_t work_ = 0;
};

}  // namespace kbc
