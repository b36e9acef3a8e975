#include "diagnosis/probing.hpp"

#include <cassert>

namespace kbc {
namespace {

// The search learns nothing, so after so many dead ends a solver is the quicker way.
constexpr uint32_t kMostDeadEnds = 100;
constexpr Group kNoGroup = kHard - 1;

void negate_into(Lits clause, std::vector<Lit>& cube) {
  for (Lit lit : clause) cube.push_back(negate(lit));
}

}  // namespace

Prober::Prober(Groups groups)
    : groups_(std::move(groups)),
      occurs_(occurrences(groups_.clauses, groups_.literals())),
      clauses_(groups_.clauses_by_group()),
      solver_(groups_.variables),
      fixed_(groups_.variables),
      is_support_(groups_.size()) {
  for (uint32_t c = 0; c < groups_.clauses.size(); ++c) solver_.add_clause(groups_.clauses[c]);
}

bool Prober::start(Budget& budget) {
  if (!solver_.solve(budget)) return false;
  undo(0);
  model_ = current_ = solver_.model();
  is_started_ = true;
  settle(budget);
  return true;
}

void Prober::settle(Budget& budget) {
  // A variable that some search has flipped is not settled, and needs no search of its own.
  std::vector<uint8_t> has_flipped(groups_.variables);
  for (Var var = 0; var < groups_.variables; ++var) {
    if (has_flipped[var]) continue;
    const Lit other = negate(model_[var]);
    const std::optional<bool> can_flip = search({&other, 1}, kNoGroup, budget);
    if (can_flip == true) {
      for (Var fixed : trail_) has_flipped[fixed] |= current_[fixed] != model_[fixed];
    } else if (can_flip == false) {
      fixed_[var] |= kSettled;
      for (Group group : used_)
        if (group != kHard) is_support_[group] = true;
    }
  }
}

bool Prober::is_possible(Lits cube, Budget& budget) {
  if (const std::optional<bool> answer = search(cube, kNoGroup, budget)) return *answer;
  return solver_.solve(budget, cube);
}

GroupSet Prober::implied(const GroupSet& candidates, Budget& budget) {
  GroupSet found, undecided;
  std::vector<Lit> cube;
  for (Group group : candidates) {
    bool is_needed = false, is_certain = true;
    for (size_t i = 0; i < clauses_[group].size() && !is_needed; ++i) {
      cube.clear();
      negate_into(groups_.clauses[clauses_[group][i]], cube);
      const std::optional<bool> can_fail = search(cube, group, budget);
      is_needed = can_fail == true;
      is_certain &= can_fail.has_value();
    }
    if (!is_needed) (is_certain ? found : undecided).push_back(group);
  }
  if (undecided.empty()) return found;
  for (Group group : implied_by_solving(undecided, budget)) found.push_back(group);
  return found;
}

// Only these groups get selectors, since every call has to assume them all.
GroupSet Prober::implied_by_solving(const GroupSet& candidates, Budget& budget) const {
  Groups part = groups_;
  std::vector<Group> place(groups_.size(), kHard);
  for (Group i = 0; i < candidates.size(); ++i) place[candidates[i]] = i;
  for (Group& group : part.group_of) group = group == kHard ? kHard : place[group];
  part.rules = candidates;
  GroupSolver solver(part);
  for (Lit lit : model_) solver.prefer(lit);
  GroupSet found;
  std::vector<Lit> assumptions;
  for (Group i = 0; i < candidates.size(); ++i) {
    const auto can_fail = [&](uint32_t c) {
      assumptions.clear();
      negate_into(groups_.clauses[c], assumptions);
      for (Group later = i + 1; later < candidates.size(); ++later)
        assumptions.push_back(solver.selector(later));
      return solver.solve(budget, assumptions);
    };
    const Span<uint32_t> own = clauses_[candidates[i]];
    if (std::none_of(own.begin(), own.end(), can_fail)) found.push_back(candidates[i]);
    solver.enforce(i, true);
  }
  return found;
}

std::optional<bool> Prober::search(Lits cube, Group skipped, Budget& budget) {
  assert(is_started_);
  undo(0);
  binding_ = skipped != kNoGroup && is_support_[skipped] ? kFixed : kFixed | kSettled;
  used_.clear();
  broken_.clear();
  decisions_.clear();
  for (Lit lit : cube)
    if (!fix(lit)) return false;
  size_t next_broken = 0;
  for (uint32_t dead_ends = 0; dead_ends < kMostDeadEnds;) {
    budget.spend(std::exchange(work_, 0) + 1);
    Outcome outcome = kBroken;
    if (propagate(skipped)) {
      if (next_broken == broken_.size()) return true;
      outcome = examine(broken_[next_broken]);
    }
    if (outcome == kChoice) {
      decisions_.push_back({choice_, trail_.size(), broken_.size(), next_broken});
      fix(choice_);
    } else if (outcome != kBroken) {
      ++next_broken;
    } else if (decisions_.empty()) {
      return false;
    } else {
      ++dead_ends;
      const Decision last = decisions_.back();
      decisions_.pop_back();
      undo(last.trail);
      broken_.resize(last.broken);
      next_broken = last.next_broken;
      fix(negate(last.lit));
    }
  }
  return std::nullopt;
}

bool Prober::fix(Lit lit) {
  const Var var = variable(lit);
  if (is_fixed(var)) return current_[var] == lit;
  fixed_[var] |= kFixed;
  current_[var] = lit;
  trail_.push_back(var);
  return true;
}

// A literal that is true but not fixed will do, since flipping it brings the clause back here.
Prober::Outcome Prober::examine(uint32_t clause) {
  uint32_t ways = 0;
  for (Lit lit : groups_.clauses[clause]) {
    ++work_;
    if (holds(current_, lit)) return kSatisfied;
    if (is_fixed(variable(lit))) continue;
    if (ways++ == 0 || occurs_[negate(lit)].size() < occurs_[negate(choice_)].size()) choice_ = lit;
  }
  used_.push_back(groups_.group_of[clause]);
  if (ways != 1) return ways == 0 ? kBroken : kChoice;
  fix(choice_);
  return kMended;
}

bool Prober::propagate(Group skipped) {
  while (head_ < trail_.size()) {
    const Var var = trail_[head_++];
    if (current_[var] == model_[var]) continue;
    for (uint32_t clause : occurs_[model_[var]]) {
      if (groups_.group_of[clause] == skipped) continue;
      const Outcome outcome = examine(clause);
      if (outcome == kBroken) return false;
      if (outcome == kChoice) broken_.push_back(clause);
    }
  }
  return true;
}

void Prober::undo(size_t kept) {
  for (; trail_.size() > kept; trail_.pop_back()) {
    fixed_[trail_.back()] &= kSettled;
    current_[trail_.back()] = model_[trail_.back()];
  }
  head_ = kept;
}

}  // namespace kbc
