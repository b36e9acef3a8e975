#include "search/improver.hpp"

#include <numeric>

#include "cnf/checks.hpp"

namespace kbc {
namespace {

// A turn is long enough to go over the clauses many times.
constexpr uint64_t kShortestTurn = 300'000, kTurnPerLiteral = 30;
// The search that gained less in its last turn gets one turn in this many.
constexpr uint32_t kTurnsPerRound = 4;
// Tabu search starts again from the best assignment after so many turns that have not improved it.
constexpr uint32_t kIdleWalks = 4;

// Gives each rule of several clauses a variable that implies them, so that it is paid for once.
Groups with_one_clause_each(const Groups& groups) {
  Groups result = groups;
  result.clauses.clear();
  const Rows<uint32_t> members = groups.clauses_by_group();
  std::vector<Lit> selectors(groups.size(), kNone);
  for (Group group = 0; group < groups.size(); ++group)
    if (members[group].size() > 1) selectors[group] = literal(result.variables++);
  for (uint32_t c = 0; c < groups.clauses.size(); ++c) {
    const Lits lits = groups.clauses[c];
    result.clauses.items.insert(result.clauses.items.end(), lits.begin(), lits.end());
    if (const Group group = groups.group_of[c]; group != kHard && selectors[group] != kNone) {
      result.clauses.items.push_back(negate(selectors[group]));
      result.group_of[c] = kHard;
    }
    result.clauses.close();
  }
  for (Group group = 0; group < groups.size(); ++group) {
    if (selectors[group] == kNone) continue;
    result.clauses.add({&selectors[group], 1});
    result.group_of.push_back(group);
  }
  return result;
}

}  // namespace

Improver::Tabu::Tabu(const Groups& groups, Span<int64_t> costs, uint64_t seed)
    : relaxed(with_one_clause_each(groups)), search(relaxed, costs, seed) {}

Improver::Improver(Groups groups, std::vector<int64_t> costs, uint64_t seed)
    : groups_(std::move(groups)),
      costs_(std::move(costs)),
      random_(seed),
      near_(groups_),
      by_cost_(groups_.size()) {
  assert(costs_.size() == groups_.size());
  std::iota(by_cost_.begin(), by_cost_.end(), 0);
}

int64_t Improver::cost_of(const GroupSet& groups) const {
  int64_t cost = 0;
  for (Group group : groups) cost += costs_[group];
  return cost;
}

GroupSolver& Improver::solver() { return solver_ ? *solver_ : solver_.emplace(groups_); }

GroupSet Improver::offer(const Model& model, Budget& budget) {
  near_.move_to(model, budget);
  const GroupSet broken = near_.falsified_groups();
  expect(broken.empty() || broken.back() != kHard, "a hard clause is false");
  if (const int64_t cost = cost_of(broken); cost < best_cost_) {
    best_cost_ = cost;
    best_ = near_.model();
  }
  return broken;
}

void Improver::run(uint64_t effort, int64_t goal, Budget& budget) {
  const uint64_t turn = kShortestTurn + kTurnPerLiteral * groups_.clauses.items.size();
  for (const uint64_t end = budget.spent() + effort; budget.spent() < end && best_cost_ > goal;) {
    const int64_t before = best_cost_;
    // Until there is a model of the hard clauses, neither search is ahead.
    const uint32_t round = best_ ? kTurnsPerRound : 2;
    const bool walks = (++turns_ % round == 0) != walking_pays_;
    if (walks)
      walk(turn, budget);
    else
      budget.within(turn, [&] { exchange(goal, budget); });
    const int64_t gain = before == INT64_MAX ? 0 : before - best_cost_;
    if (walks == walking_pays_ || gain > leading_gain_) {
      walking_pays_ = walks;
      leading_gain_ = gain;
    }
    budget.spend(kShortestTurn / 100);  // A turn that has nothing to do must still use up effort.
  }
}

void Improver::walk(uint64_t effort, Budget& budget) {
  if (!tabu_) tabu_.emplace(groups_, costs_, random_.next());
  const bool is_stuck = best_ && ++idle_walks_ % kIdleWalks == 0;
  if (is_stuck) tabu_->search.vary();
  if (is_stuck || walked_from_ != best_cost_) {
    walked_from_ = -1;
    Model model = best_.value_or(near_.model());
    // The selectors start true, and the search soon drops those of the broken rules.
    for (Var var = groups_.variables; var < tabu_->relaxed.variables; ++var)
      model.push_back(literal(var));
    tabu_->search.start_at(model, budget);
  }
  walked_from_ = -1;  // An exception may come in the middle of a step.
  if (tabu_->search.run(effort, best_cost_, budget)) {
    offer(tabu_->search.record(), budget);
    idle_walks_ = 0;
  }
  walked_from_ = best_cost_;
}

std::vector<Lit> Improver::selectors_without(const GroupSet& broken, const GroupSolver& solver) {
  marks_.reset(groups_.size());
  for (Group group : broken) marks_.add(group);
  std::vector<Lit> result;
  for (Group group : by_cost_)
    if (!marks_.has(group)) result.push_back(solver.selector(group));
  return result;
}

void Improver::exchange(int64_t goal, Budget& budget) {
  const auto heavier = [this](Group a, Group b) { return costs_[a] > costs_[b]; };
  random_.shuffle(by_cost_);
  std::stable_sort(by_cost_.begin(), by_cost_.end(), heavier);
  if (!best_) {
    if (!solver().solve(budget, {}, selectors_without({}, solver()))) return;
    offer(solver().model(), budget);
  }
  Model current = *best_;
  GroupSet broken = offer(current, budget);
  while (best_cost_ > goal && !broken.empty()) {
    budget.spend(groups_.size() + groups_.variables);
    const Lit forced = solver().selector(broken[random_.below(broken.size())]);
    if (solver().is_false(forced)) continue;
    std::vector<Lit> wishes = selectors_without(broken, solver());
    for (Group group : by_cost_)
      if (marks_.has(group)) wishes.push_back(solver().selector(group));
    for (Lit lit : current) solver().prefer(lit);
    if (!solver().solve(budget, {&forced, 1}, wishes)) continue;
    GroupSet other = offer(solver().model(), budget);
    // Equal ones are taken too, so that the search moves along a plateau.
    if (cost_of(other) > cost_of(broken)) continue;
    current = near_.model();
    broken = std::move(other);
  }
}

void Improver::minimise(const Model& model, Budget& budget) {
  best_cost_ = INT64_MAX;
  GroupSet broken = offer(model, budget), open = broken;
  // What is kept stays kept, so it goes into a solver for good, where most questions are then
  // answered by propagation.
  GroupSolver solver(groups_);
  const auto keep_the_rest = [&] {
    for (Lit selector : selectors_without(broken, solver)) solver.add_clause({&selector, 1});
    for (Lit lit : *best_) solver.prefer(lit);
    budget.spend(groups_.size() + groups_.variables);
  };
  keep_the_rest();
  // The easy questions go first, since the time may run out on a hard one.
  for (uint64_t effort = kShortestTurn; !open.empty(); effort *= 2) {
    GroupSet hard;
    for (Group group : open) {
      if (!std::binary_search(broken.begin(), broken.end(), group)) continue;
      const Lit selector = solver.selector(group);
      bool mends = false;
      if (!budget.within(effort, [&] { mends = solver.solve(budget, {&selector, 1}); }))
        hard.push_back(group);
      if (!mends) continue;
      broken = offer(solver.model(), budget);
      keep_the_rest();
    }
    open = std::move(hard);
  }
}

}  // namespace kbc
