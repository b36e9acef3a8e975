#include "diagnosis/kernel.hpp"

#include <cassert>

#include "diagnosis/conflicts.hpp"
#include "search/tsat.hpp"

namespace kbc {
namespace {

// Local search finds easy members without a SAT call, but can prove none out, so it is kept short.
constexpr uint64_t kFlipsPerGroup = 4;
// More moves bar more neighbours of a fix, but each set that is barred is a clause in the solver.
constexpr size_t kMovesPerBarring = 3000;
// Each lead holds a whole model, so this bounds their memory, at 64 MiB. A lead that is not kept
// costs only a later SAT call.
constexpr size_t kMaxLeadLiterals = 1 << 24;

}  // namespace

KernelSearch::KernelSearch(Groups groups, uint64_t seed)
    : finder_(std::move(groups), seed),
      groups_(finder_.groups()),
      plain_solver_(groups_),
      clauses_(groups_.clauses_by_group()),
      seed_(seed),
      states_(groups_.size(), kUndecided),
      cleared_(groups_.size()),
      undecided_(groups_.size()) {}

std::vector<uint32_t> KernelSearch::rules_that_are(State state) const {
  GroupSet result;
  for (Group group = 0; group < groups_.size(); ++group)
    if (states_[group] == state) result.push_back(group);
  return groups_.rules_of(result);
}

void KernelSearch::settle(Group group, State state) {
  assert(group < states_.size() && state != kUndecided);
  if (states_[group] == kElsewhere && state == kMember) states_[group] = kMember;
  if (states_[group] != kUndecided) return;
  states_[group] = state;
  --undecided_;
  // No fix gives it up, so enforcing it loses none and narrows the search.
  if (state == kOut) finder_.enforce(group);
}

bool KernelSearch::has_undecided(const GroupSet& groups) const {
  return std::any_of(groups.begin(), groups.end(), [this](Group group) {
    return group != kHard && states_[group] == kUndecided;
  });
}

void KernelSearch::start(const GroupSet& conflict, Budget& budget) {
  for (Group group : conflict) settle(group, kMember);
  if (!finder_.seek({}, budget)) return;
  for (Group group : finder_.improve({}, budget)) settle(group, kMember);
}

void KernelSearch::focus(const GroupSet& targets, const GroupSet& out) {
  assert(std::is_sorted(targets.begin(), targets.end()));
  for (Group group : out) settle(group, kOut);
  for (Group group = 0; group < groups_.size(); ++group)
    if (!std::binary_search(targets.begin(), targets.end(), group)) settle(group, kElsewhere);
}

void KernelSearch::run(uint64_t effort, Budget& budget) {
  budget.within(effort, [&] {
    harvest_local_search(budget);
    while (!finished()) {
      const size_t before = members().size();
      for (Group group = 0; group < groups_.size(); ++group) {
        budget.progress = groups_.size() - undecided_;
        if (states_[group] == kUndecided) aim_at(group, budget);
      }
      // Barring slows the solver down, so it waits until members have stopped coming.
      is_stalled_ = members().size() == before;
      // So do lemmas, which wait until each group has had one chance to come easily.
      finder_.learn_from_moves();
      budget.spend(groups_.size());
    }
  });
}

void KernelSearch::aim_at(Group group, Budget& budget) {
  assert(states_[group] == kUndecided);
  std::vector<Lit> cube;
  for (uint32_t c : clauses_[group].from(cleared_[group])) {
    cube.clear();
    for (Lit lit : groups_.clauses[c]) cube.push_back(negate(lit));
    if (finder_.seek(cube, budget)) return harvest(cube, budget);
    // The finder only ever gains clauses, so this one need not be tried again.
    ++cleared_[group];
  }
  settle(group, kOut);
}

void KernelSearch::harvest(Lits cube, Budget& budget) {
  std::vector<Lead> leads;
  do {
    const GroupSet fix = finder_.improve(cube, budget);
    cube = {};  // It applies only to the first assignment, not to the neighbours.
    const auto found = std::find_if(fix.begin(), fix.end(),
                                    [this](Group group) { return states_[group] == kUndecided; });
    for (Group group : fix) settle(group, kMember);
    if (found != fix.end()) {
      // Only a fix that brought a new member is worth following.
      if (leads.size() * groups_.variables < kMaxLeadLiterals) {
        leads.push_back({finder_.state().model(), {}});
        push_moves(leads.back().flips);
      }
      harvest_conflict(fix, *found, budget);
    }
    if (is_stalled_) bar_neighbours(fix.size(), budget);
  } while (follow(leads, budget));
}

void KernelSearch::push_moves(std::vector<Var>& moves) {
  for (uint32_t c : finder_.state().falsified())
    for (Lit lit : groups_.clauses[c]) moves.push_back(variable(lit));
}

bool KernelSearch::follow(std::vector<Lead>& leads, Budget& budget) {
  NearModel& state = finder_.state();
  for (; !leads.empty() && !finished(); leads.pop_back()) {
    auto& [model, flips] = leads.back();
    if (!flips.empty()) state.move_to(model, budget);
    while (!flips.empty()) {
      const Var var = flips.back();
      flips.pop_back();
      state.flip(var, budget);
      const GroupSet falsified = state.falsified_groups();
      if (has_undecided(falsified) && finder_.is_promising(falsified, budget)) return true;
      state.flip(var, budget);
    }
  }
  return false;
}

// A fix is minimal, so putting one of its groups back brings back a conflict through that group.
void KernelSearch::harvest_conflict(const GroupSet& fix, Group member, Budget& budget) {
  assert(std::is_sorted(fix.begin(), fix.end()));
  GroupSet kept;
  for (Group group = 0; group < groups_.size(); ++group)
    if (states_[group] != kOut &&
        (group == member || !std::binary_search(fix.begin(), fix.end(), group)))
      kept.push_back(group);
  if (plain_solver_.solve_with(kept, budget)) return;
  const GroupSet core = plain_solver_.core_groups();
  // Shrinking is the dear part, and pays only if it can settle something.
  if (!has_undecided(core)) return;
  const std::vector<uint32_t> conflict = shrink_to_conflict(groups_.keeping(core), budget);
  for (Group group : core)
    if (std::binary_search(conflict.begin(), conflict.end(), groups_.rules[group]))
      settle(group, kMember);
}

// A set of members that some assignment gives up need not be minimal to be ruled out: no fix with
// an undecided group can contain it. So the neighbours of a fix are barred without a SAT call.
void KernelSearch::bar_neighbours(size_t fix_size, Budget& budget) {
  NearModel& state = finder_.state();
  std::vector<Var> moves, path;  // A move of kNone takes back the last flip of `path`.
  push_moves(moves);
  for (size_t tried = 0; !moves.empty() && tried < kMovesPerBarring; ++tried) {
    const Var var = moves.back();
    moves.pop_back();
    if (var == kNone) {
      assert(!path.empty());
      state.flip(path.back(), budget);
      path.pop_back();
      continue;
    }
    state.flip(var, budget);
    const GroupSet falsified = state.falsified_groups();
    if (falsified.size() > fix_size || has_undecided(falsified) ||
        !finder_.is_promising(falsified, budget)) {
      state.flip(var, budget);
      continue;
    }
    finder_.rule_out(falsified);
    path.push_back(var);
    moves.push_back(kNone);
    push_moves(moves);
  }
}

// An assignment that falsifies a single group is a fix as it stands.
void KernelSearch::harvest_local_search(Budget& budget) {
  Tsat search(groups_, {std::nullopt, true, seed_});
  search.restart(budget);
  for (uint64_t flip = 0; flip < kFlipsPerGroup * groups_.size() && !finished(); ++flip) {
    if (!search.step(budget)) return;
    if (search.state().falsified().size() != 1) continue;
    const GroupSet falsified = search.state().falsified_groups();
    if (!has_undecided(falsified) || !finder_.is_promising(falsified, budget)) continue;
    finder_.state().move_to(search.state().model(), budget);
    harvest({}, budget);
  }
}

}  // namespace kbc
