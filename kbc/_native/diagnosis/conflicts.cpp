#include "diagnosis/conflicts.hpp"

#include <cassert>
#include <numeric>
#include <tuple>

namespace kbc {
namespace {

// Any model of the others makes the tried clause false, and assuming that makes the step easier.
// But a refutation that uses the assumption drops this one group only. So after a few of those the
// steps go without it, for as long as their cores drop several groups each.
constexpr uint32_t kMostImpliedInARow = 2, kSeveralGroups = 3;
// A walk may go without a find for this part of the effort that its model took.
constexpr uint64_t kPartsForAWalk = 4;
// It turns back once it has broken so many more clauses, or has gone so far, since only one group
// was falsified.
constexpr size_t kMostBroken = 3, kLongestDetour = 50;
// These are the odds of a flip by the number of clauses that it breaks.
constexpr uint32_t kOddsByBreaks[] = {6561, 2187, 729, 243, 81, 27, 9, 3, 1};

}  // namespace

Shrinker::Shrinker(Groups groups)
    : groups_(std::move(groups)),
      clauses_by_group_(groups_.clauses_by_group()),
      solver_(groups_),
      near_(groups_),
      states_(groups_.size(), kUndecided),
      lengths_(groups_.size(), SIZE_MAX),
      undecided_(groups_.size()) {
  for (uint32_t c = 0; c < groups_.clauses.size(); ++c)
    if (const Group group = groups_.group_of[c]; group != kHard)
      lengths_[group] = std::min(lengths_[group], groups_.clauses[c].size());
  std::iota(undecided_.begin(), undecided_.end(), 0);
}

// Long clauses are tried first: they say the least, and denying one settles the most. While most
// groups turn out spare, the least used goes next, since the rest is then still easy to refute.
// Otherwise the groups go in order, since a neighbour's model is the best start for the next.
void Shrinker::choose(Budget& budget) {
  const auto is_settled = [this](Group group) { return states_[group] != kUndecided; };
  undecided_.erase(std::remove_if(undecided_.begin(), undecided_.end(), is_settled),
                   undecided_.end());
  const auto rank = [this](Group group) {
    return std::tuple(lengths_[group], dropped_ > needed_ ? ~solver_.uses(group) : 0, group);
  };
  const auto is_worse = [&](Group a, Group b) { return rank(a) < rank(b); };
  std::swap(*std::max_element(undecided_.begin(), undecided_.end(), is_worse), undecided_.back());
  is_chosen_ = true;
  budget.spend(undecided_.size() / 4);
}

bool Shrinker::run(uint64_t effort, Budget& budget) {
  for (const uint64_t start = budget.spent(); !undecided_.empty();) {
    if (!is_chosen_) choose(budget);
    // Only the solver is ever cut short, since a rotation could not be taken up again.
    const uint64_t before = budget.spent(), left = effort - std::min(effort, before - start);
    budget.progress = needed_;
    const Span<uint32_t> clauses = clauses_by_group_[tried()];
    const bool denies = clauses.size() == 1 && implied_in_a_row_ < kMostImpliedInARow;
    const Lits denied = denies ? groups_.clauses[clauses[0]] : Lits();
    bool has_model = false;
    if (!budget.within(left, [&] { has_model = solver_.solve_without(tried(), denied, budget); })) {
      budget.spend(0);  // This ends the work if it was an outer limit that cut the step short.
      return false;
    }
    if (has_model) {
      accept_model(solver_.model(), budget.spent() - before, budget);
    } else if (solver_.blames_denied()) {
      ++implied_in_a_row_;
      solver_.drop_implied();
      settle(tried(), kDropped);
    } else {
      const Group absent = tried();
      drop_unless([&](Group group) { return group != absent && solver_.blames(group); });
    }
  }
  return true;
}

void Shrinker::accept_model(const Model& model, uint64_t effort, Budget& budget) {
  implied_in_a_row_ = 0;
  near_.move_to(model, budget);
  const uint32_t clause = lone_falsified(budget);
  if (clause == kNone || groups_.group_of[clause] != tried())
    throw std::logic_error("this is no model of the other groups");
  solver_.prefer(model);
  settle(tried(), kNeeded);
  rotate(clause, budget);
  wander(effort / kPartsForAWalk, budget);
}

void Shrinker::accept_core(const GroupSet& core) {
  visited_.reset(groups_.size());
  for (Group group : core) visited_.add(group);
  drop_unless([this](Group group) { return visited_.has(group); });
}

template <class IsKept>
void Shrinker::drop_unless(IsKept is_kept) {
  GroupSet dropped;
  for (Group group : undecided_)
    if (states_[group] == kUndecided && !is_kept(group)) dropped.push_back(group);
  solver_.drop(dropped);
  for (Group group : dropped) settle(group, kDropped);
  if (dropped.size() < kSeveralGroups) implied_in_a_row_ = 0;
}

GroupSet Shrinker::core() const {
  GroupSet kept;
  for (Group group = 0; group < groups_.size(); ++group)
    if (states_[group] != kDropped) kept.push_back(group);
  return kept;
}

void Shrinker::settle(Group group, State state) {
  assert(states_[group] == kUndecided && state != kUndecided);
  states_[group] = state;
  is_chosen_ &= group != tried();
  ++(state == kNeeded ? needed_ : dropped_);
  if (state == kDropped)
    for (uint32_t c : clauses_by_group_[group]) near_.excuse(c);
  while (!undecided_.empty() && states_[undecided_.back()] != kUndecided) undecided_.pop_back();
}

// Returns a falsified clause if all those still in play belong to one soft group, or else kNone.
// Such a group is needed, since the assignment satisfies all the others.
uint32_t Shrinker::lone_falsified(Budget& budget) const {
  uint32_t found = kNone;
  for (uint32_t c : near_.falsified()) {
    budget.spend(1);
    const Group group = groups_.group_of[c];
    if (group == kHard || (found != kNone && groups_.group_of[found] != group)) return kNone;
    found = c;
  }
  return found;
}

// Rotates the model depth first. It passes once through each clause of a group that is known to be
// needed, since new ones may lie behind it.
void Shrinker::rotate(uint32_t falsified, Budget& budget) {
  struct Step {
    uint32_t clause, next;
    Var flipped;
  };
  visited_.reset(groups_.clauses.size());
  std::vector<Step> path{{falsified, 0, kNone}};
  while (!path.empty()) {
    Step& step = path.back();
    if (step.next == groups_.clauses[step.clause].size()) {
      if (step.flipped != kNone) near_.flip(step.flipped, budget);
      path.pop_back();
      continue;
    }
    const Var var = variable(groups_.clauses[step.clause][step.next]);
    ++step.next;
    if (var == step.flipped) continue;
    near_.flip(var, budget);
    const uint32_t clause = lone_falsified(budget);
    if (clause == kNone || !visited_.add(clause)) {
      near_.flip(var, budget);
      continue;
    }
    if (states_[groups_.group_of[clause]] == kUndecided) settle(groups_.group_of[clause], kNeeded);
    path.push_back({clause, 0, var});
  }
}

// Rotation stops wherever a flip breaks a second group, as at each fork of a wire in a circuit. A
// random walk gets past those, and whenever it falsifies one group alone, that group is needed.
void Shrinker::wander(uint64_t patience, Budget& budget) {
  const std::vector<uint32_t>& falsified = near_.falsified();
  const size_t most_falsified = falsified.size() + kMostBroken;
  std::vector<Var> detour;
  Var last = kNone;
  for (uint64_t end = budget.spent() + patience; budget.spent() < end && !undecided_.empty();) {
    assert(!falsified.empty());
    const Lits clause = groups_.clauses[falsified[random_.below(falsified.size())]];
    if (clause.empty()) return;
    last = pick(clause, last, budget);
    near_.flip(last, budget);
    detour.push_back(last);
    if (const uint32_t lone = lone_falsified(budget); lone != kNone) {
      detour.clear();
      if (states_[groups_.group_of[lone]] != kUndecided) continue;
      settle(groups_.group_of[lone], kNeeded);
      end = budget.spent() + patience;
    } else if (falsified.size() > most_falsified || detour.size() > kLongestDetour) {
      for (; !detour.empty(); detour.pop_back()) near_.flip(detour.back(), budget);
    }
  }
}

// Chooses a variable of a falsified clause, likelier one that breaks little, and seldom the `last`.
Var Shrinker::pick(Lits clause, Var last, Budget& budget) {
  Var chosen = kNone;
  uint64_t total = 0;
  for (Lit lit : clause) {
    const Span<uint32_t> at_risk = near_.clauses_with(negate(lit));
    size_t breaks = variable(lit) == last ? kMostBroken : 0;
    for (uint32_t c : at_risk) breaks += near_.satisfying(c) == 1;
    const uint32_t odds = kOddsByBreaks[std::min(breaks, std::size(kOddsByBreaks) - 1)];
    total += odds;
    if (random_.next() % total < odds) chosen = variable(lit);
    budget.spend(3 + at_risk.size() / 4);
  }
  return chosen;
}

std::vector<uint32_t> shrink_to_conflict(Groups groups, Budget& budget) {
  Shrinker shrinker(std::move(groups));
  shrinker.run(UINT64_MAX, budget);
  return shrinker.groups().rules_of(shrinker.core());
}

// A variable of `unexplored_` is true if its group is left out. Deciding only "false" makes every
// proposal maximal.
ConflictFinder::ConflictFinder(Groups groups)
    : groups_(std::move(groups)), solver_(groups_), unexplored_(groups_.size()) {
  unexplored_.freeze_phases();
}

std::optional<std::vector<uint32_t>> ConflictFinder::next(uint64_t effort, Budget& budget) {
  std::optional<std::vector<uint32_t>> conflict;
  proposal_.reset();
  while (!conflict && unexplored_.solve(budget)) {
    proposal_.emplace();
    for (Lit lit : unexplored_.model())
      if (is_negative(lit)) proposal_->push_back(variable(lit));
    budget.spend(groups_.clauses.size());
    const auto decide = [&] {
      if (!solver_.solve_with(*proposal_, budget))
        conflict = shrink_to_conflict(groups_.keeping(solver_.core_groups()), budget);
    };
    if (!budget.within(effort, decide)) break;
    accept(conflict);
  }
  return conflict;
}

std::optional<std::vector<uint32_t>> ConflictFinder::proposal() const {
  return proposal_ ? std::optional(groups_.rules_of(*proposal_)) : std::nullopt;
}

// No superset of a conflict is minimal, so a later proposal must leave out one of its groups. And
// every subset of a consistent set is consistent, so a later one must hold a group that was left
// out.
void ConflictFinder::accept(const std::optional<std::vector<uint32_t>>& conflict) {
  std::vector<Lit> clause;
  for (Lit lit : unexplored_.model()) {
    const uint32_t rule = groups_.rules[variable(lit)];
    if (conflict ? std::binary_search(conflict->begin(), conflict->end(), rule) : !is_negative(lit))
      clause.push_back(negate(lit));
  }
  unexplored_.add_clause(clause);
  proposal_.reset();
}

}  // namespace kbc
