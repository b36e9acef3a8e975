// Minimal inconsistent sets of groups.
#pragma once

#include <optional>

#include "diagnosis/blaming.hpp"
#include "search/near_model.hpp"

namespace kbc {

// Shrinks inconsistent groups to a conflict, and can be stopped and resumed at any point.
//
// Each group is left out in turn. If the rest is still inconsistent, only its core is kept. If not,
// the group is needed, and flipping variables of the model often shows its neighbours to be needed
// too without a SAT call (model rotation: Belov and Marques-Silva, 2011).
class Shrinker {
 public:
  explicit Shrinker(Groups groups);
  Shrinker(const Shrinker&) = delete;

  // Takes one step after another for about the `effort`, and says whether the core is a conflict by
  // then. A step that was cut short goes on in the next call, unless it has been answered since.
  bool run(uint64_t effort, Budget& budget);
  // Returns the group that the step at hand leaves out, or kNone if the core is a conflict.
  Group tried() const { return undecided_.empty() ? kNone : undecided_.back(); }
  // Takes a model of the core without the group that is tried, and the effort that it took to find.
  void accept_model(const Model& model, uint64_t effort, Budget& budget);
  // Takes a part of the core that is inconsistent too.
  void accept_core(const GroupSet& core);

  const Groups& groups() const { return groups_; }
  // Returns the groups that are needed or undecided, which are inconsistent together.
  GroupSet core() const;
  uint32_t undecided() const { return groups_.size() - needed_ - dropped_; }

 private:
  enum State : uint8_t { kUndecided, kNeeded, kDropped };

  void choose(Budget& budget);
  void settle(Group group, State state);
  template <class IsKept>
  void drop_unless(IsKept is_kept);
  uint32_t lone_falsified(Budget& budget) const;
  void rotate(uint32_t falsified, Budget& budget);
  void wander(uint64_t patience, Budget& budget);
  Var pick(Lits clause, Var last, Budget& budget);

  const Groups groups_;
  const Rows<uint32_t> clauses_by_group_;
  BlamingSolver solver_;
  NearModel near_;
  std::vector<State> states_;
  std::vector<size_t> lengths_;  // per group: that of its shortest clause
  GroupSet undecided_;  // The last is undecided and is tried next. Others may have been settled.
  uint32_t needed_ = 0, dropped_ = 0, implied_in_a_row_ = 0;
  bool is_chosen_ = false;  // whether the last of `undecided_` is the best one to try
  Marks visited_;
  Random random_{0};
};

// Returns the rules of a conflict within `groups`, which must be inconsistent.
std::vector<uint32_t> shrink_to_conflict(Groups groups, Budget& budget);

// Lists every conflict once (MARCO: Liffiton, Previti, Malik and Marques-Silva, 2016). A second
// solver proposes a largest set that holds no known conflict and lies in no known consistent set.
class ConflictFinder {
 public:
  explicit ConflictFinder(Groups groups);
  // Returns the rules of the next conflict. It returns nothing if there is none, or if one proposal
  // has taken the `effort`. The caller must then decide that one, and `accept` the outcome.
  std::optional<std::vector<uint32_t>> next(uint64_t effort, Budget& budget);
  // Returns the rules of the proposal that is undecided, if there is one.
  std::optional<std::vector<uint32_t>> proposal() const;
  // Takes the rules of a conflict in the proposal, ascending, or nothing if that has a model.
  void accept(const std::optional<std::vector<uint32_t>>& conflict);

 private:
  const Groups groups_;
  GroupSolver solver_;
  Solver unexplored_;
  std::optional<GroupSet> proposal_;
};

}  // namespace kbc
