// Ever cheaper assignments that keep the hard clauses: the upper bound on a cheapest fix.
//
// Two searches take turns. Tabu search flips single variables, which suits loose clauses. An
// exchange has the solver force one broken rule and keep what it can of the others, heaviest first,
// which crosses the chains of implications in which single flips get lost.
#pragma once

#include <optional>

#include "search/weighted_tabu.hpp"

namespace kbc {

// It stays usable, and keeps what it has found, when the budget runs out.
class Improver {
 public:
  // There is a positive cost for each group, and their sum fits.
  Improver(Groups groups, std::vector<int64_t> costs, uint64_t seed);
  Improver(const Improver&) = delete;

  // Searches for about `effort`, or until the best costs no more than `goal`.
  void run(uint64_t effort, int64_t goal, Budget& budget);
  // Takes a model of the hard clauses if it is the best so far. Returns the groups that it breaks.
  GroupSet offer(const Model& model, Budget& budget);
  // Makes `model` the best, and improves it until no rule can be mended without breaking another.
  void minimise(const Model& model, Budget& budget);

  const Groups& groups() const { return groups_; }
  const std::optional<Model>& best() const { return best_; }
  int64_t cost() const { return best_cost_; }

 private:
  struct Tabu {
    Tabu(const Groups& groups, Span<int64_t> costs, uint64_t seed);
    Groups relaxed;
    WeightedTabu search;
  };

  int64_t cost_of(const GroupSet& groups) const;
  GroupSolver& solver();
  void walk(uint64_t effort, Budget& budget);
  void exchange(int64_t goal, Budget& budget);
  // Lists the selectors of the groups that are not `broken`, heaviest first.
  std::vector<Lit> selectors_without(const GroupSet& broken, const GroupSolver& solver);

  const Groups groups_;
  const std::vector<int64_t> costs_;
  Random random_;
  NearModel near_;
  GroupSet by_cost_;
  Marks marks_;
  // Easy problems need neither of these.
  std::optional<GroupSolver> solver_;
  std::optional<Tabu> tabu_;
  std::optional<Model> best_;
  int64_t best_cost_ = INT64_MAX;
  int64_t walked_from_ = -1;  // the best cost that the tabu search knows of
  uint32_t turns_ = 0, idle_walks_ = 0;
  bool walking_pays_ = true;
  int64_t leading_gain_ = 0;  // in the last turn of the search that pays
};

}  // namespace kbc
