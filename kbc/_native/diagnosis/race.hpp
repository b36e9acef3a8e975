// Deciding a base by the solver and by local search in turns.
//
// The solver can lose itself in a large part that is hard but has a model. Local search finds that
// model, or else its trace points at the few clauses that have none, and those are quick to refute.
#pragma once

#include <optional>

#include "cdcl/groups.hpp"
#include "search/focused_walk.hpp"

namespace kbc {

// Answers one question after another about the same groups. Both searches keep their state, so a
// question that is cut short by an effort goes on if it is asked again.
class Race {
 public:
  // The solver's first turn at each question has this effort, until local search has beaten it to
  // a model. With `is_solver_slow` it has had that turn at the first question already.
  Race(Groups groups, uint64_t seed, uint64_t first_effort, bool is_solver_slow);
  Race(const Race&) = delete;

  // Says whether there is a model without the groups `absent`, which must ascend.
  bool solve(const GroupSet& absent, Budget& budget);
  // Has local search start from these literals, which are in the caller's numbering.
  void start_from(Lits literals, Budget& budget);

  const Groups& groups() const { return groups_; }
  // After `solve`, these are its model in the caller's numbering, or rules that clash.
  std::vector<Lit> model() const;
  const std::vector<uint32_t>& core() const { return core_; }
  // Tells whether local search has found a model where the solver did not.
  bool is_led_by_search() const { return is_led_by_search_; }
  // Tells whether local search gave the last answer, by a model or by its suspects.
  bool has_search_won() const { return has_search_won_; }
  // Tells whether local search was still getting closer to a model when the effort ran out.
  bool is_gaining() const { return is_gaining_; }

 private:
  void pose(const GroupSet& absent);
  FocusedWalk& walk();
  // Each takes a turn, and returns the answer if it has found it.
  std::optional<bool> by_solver(uint64_t effort, Budget& budget);
  std::optional<bool> by_walk(Budget& budget);
  std::optional<bool> by_tabu_search(Budget& budget);
  bool refutes_suspects(Span<uint32_t> clauses, Span<uint64_t> scores, Budget& budget);
  void mark(const GroupSet& groups, bool is_absent);

  const Groups groups_;
  uint64_t seed_;
  const uint64_t first_effort_;
  std::optional<GroupSolver> solver_;
  std::optional<FocusedWalk> walk_;
  Rows<uint32_t> clauses_by_group_;  // once there is a walk
  GroupSet absent_;
  std::vector<uint32_t> present_;  // the other clauses, once they are needed
  uint64_t turn_ = 0;              // 0 between questions
  bool is_solver_slow_, is_led_by_search_ = false, has_search_won_ = false, is_gaining_ = false;
  Model model_;
  std::vector<uint32_t> core_;
};

// Says whether the groups have a model. Local search joins in only if the solver is slow.
bool has_model(const Groups& groups, Budget& budget);

// Returns the effort in which the solver deals with groups that are easy for it.
uint64_t brief_effort(const Groups& groups);

// The independent components of some groups, sorted by what a brief search makes of them.
struct Triage {
  // The solver has found a model of this one's groups less some cores, or has run out of effort.
  struct Troubled {
    Groups groups;
    std::vector<uint32_t> suspects;  // the rules of those cores
  };

  std::vector<Lit> model;  // of the components that have none of either kind
  std::vector<Troubled> inconsistent, slow;
};

// Takes one core after another out of each component, to see whether the solver finds the rest
// easy.
Triage triage(const Groups& groups, Budget& budget);

}  // namespace kbc
