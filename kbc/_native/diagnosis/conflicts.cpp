#include "diagnosis/conflicts.hpp"

#include <cassert>
#include <numeric>

#include "search/near_model.hpp"
#include "support/marks.hpp"

namespace kbc {
namespace {

class Shrinker {
 public:
  Shrinker(const Groups& groups, Budget& budget)
      : groups_(groups),
        budget_(budget),
        solver_(groups),
        near_(groups),
        states_(groups.size(), kUndecided) {}

  GroupSet run() {
    GroupSet undecided(groups_.size());
    std::iota(undecided.begin(), undecided.end(), 0);
    std::vector<Lit> assumptions;
    // The needed and the undecided groups together are inconsistent throughout.
    while (!undecided.empty()) {
      const Group tried = undecided.back();
      undecided.pop_back();
      assumptions.clear();
      for (Group group : undecided) assumptions.push_back(solver_.selector(group));
      if (solver_.solve(budget_, assumptions)) {
        settle(tried, kNeeded);
        near_.move_to(solver_.model(), budget_);
        rotate();
      } else {
        in_core_.reset(groups_.size());
        for (Group group : solver_.core_groups()) in_core_.add(group);
        settle(tried, kDropped);
        for (Group group : undecided)
          if (!in_core_.has(group)) settle(group, kDropped);
      }
      const auto settled = [this](Group group) { return states_[group] != kUndecided; };
      undecided.erase(std::remove_if(undecided.begin(), undecided.end(), settled), undecided.end());
    }
    return needed_;
  }

 private:
  enum State : uint8_t { kUndecided, kNeeded, kDropped };

  void settle(Group group, State state) {
    assert(states_[group] == kUndecided && state != kUndecided);
    states_[group] = state;
    solver_.enforce(group, state == kNeeded);
    if (state == kNeeded) needed_.push_back(group);
    budget_.progress = needed_.size();
  }

  // Returns a falsified clause if all those still in play belong to one soft group, or else kNone.
  // Such a group is needed, since the assignment satisfies all the others.
  uint32_t lone_falsified() {
    uint32_t found = kNone;
    budget_.spend(near_.falsified().size());
    for (uint32_t c : near_.falsified()) {
      const Group group = groups_.group_of[c];
      if (group == kHard) return kNone;
      if (states_[group] == kDropped) continue;
      if (found != kNone && groups_.group_of[found] != group) return kNone;
      found = c;
    }
    return found;
  }

  // Rotates the model depth first. It passes once through each clause of a group that is known to
  // be needed, since new ones may lie behind it.
  void rotate() {
    struct Step {
      uint32_t clause, next;
      Var flipped;
    };
    visited_.reset(groups_.clauses.size());
    std::vector<Step> path{{lone_falsified(), 0, kNone}};
    while (!path.empty()) {
      Step& step = path.back();
      if (step.next == groups_.clauses[step.clause].size()) {
        if (step.flipped != kNone) near_.flip(step.flipped, budget_);
        path.pop_back();
        continue;
      }
      const Var var = variable(groups_.clauses[step.clause][step.next]);
      ++step.next;
      if (var == step.flipped) continue;
      near_.flip(var, budget_);
      const uint32_t clause = lone_falsified();
      if (clause == kNone || !visited_.add(clause)) {
        near_.flip(var, budget_);
        continue;
      }
      if (states_[groups_.group_of[clause]] == kUndecided)
        settle(groups_.group_of[clause], kNeeded);
      path.push_back({clause, 0, var});
    }
  }

  const Groups& groups_;
  Budget& budget_;
  GroupSolver solver_;
  NearModel near_;
  std::vector<State> states_;
  GroupSet needed_;
  Marks in_core_, visited_;
};

}  // namespace

std::vector<uint32_t> shrink_to_conflict(const Groups& groups, Budget& budget) {
  return groups.rules_of(Shrinker(groups, budget).run());
}

// A variable of `unexplored_` is true if its group is left out. Deciding only "false" makes every
// proposal maximal.
ConflictFinder::ConflictFinder(Groups groups)
    : groups_(std::move(groups)), solver_(groups_), unexplored_(groups_.size()) {
  unexplored_.freeze_phases();
}

std::optional<std::vector<uint32_t>> ConflictFinder::next(Budget& budget) {
  while (unexplored_.solve(budget)) {
    GroupSet proposal;
    std::vector<Lit> clause;
    for (Lit lit : unexplored_.model()) {
      if (is_negative(lit))
        proposal.push_back(variable(lit));
      else
        clause.push_back(negate(lit));
    }
    if (solver_.solve_with(proposal, budget)) {
      // Every subset is consistent too, so a conflict must hold a group that was left out.
      unexplored_.add_clause(clause);
      continue;
    }
    const std::vector<uint32_t> conflict =
        shrink_to_conflict(groups_.keeping(solver_.core_groups()), budget);
    clause.clear();
    // No superset is minimal, so a later proposal must leave out a group of this conflict.
    for (Group group : proposal)
      if (std::binary_search(conflict.begin(), conflict.end(), groups_.rules[group]))
        clause.push_back(literal(group));
    unexplored_.add_clause(clause);
    budget.spend(groups_.clauses.size());
    return conflict;
  }
  return std::nullopt;
}

}  // namespace kbc
