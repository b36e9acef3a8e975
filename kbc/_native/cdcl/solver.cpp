#include "cdcl/solver.hpp"

#include <cassert>

namespace kbc {
namespace {

// Restarts are this many conflicts apart, times the Luby sequence. A shorter unit leaves bad early
// decisions sooner, but rebuilds the trail more often.
constexpr uint64_t kRestartUnit = 100;
// Restarts by glue are at least so many conflicts apart. One is due when the average glue over the
// short window is so many times that over the long one.
constexpr uint64_t kLeastRestartInterval = 50, kShortWindow = 32, kLongWindow = 4096;
constexpr double kRestartMargin = 1.25;
// solve() gives up on its soft literals after this many conflicts. More patience would keep more of
// them, but can turn an easy question into a hard one.
constexpr uint64_t kConflictsForSoft = 30;
// Clauses over so few levels propagate often, and are rare enough never to be forgotten.
constexpr uint32_t kGlueKeptForGood = 2;
// A soft literal with less activity has been in no recent conflict, and is not worth sorting.
constexpr double kIdleActivity = 1e-3;

// Gives 1, 1, 2, 1, 1, 2, 4, ... by Knuth's reluctant doubling.
class Luby {
 public:
  uint64_t next() {
    const uint64_t result = v_;
    if ((u_ & (0 - u_)) == v_) {
      ++u_;
      v_ = 1;
    } else {
      v_ *= 2;
    }
    return result;
  }

 private:
  uint64_t u_ = 1, v_ = 1;
};

}  // namespace

void Solver::make_room() {
  for (auto var = static_cast<Var>(phases_.size()); var < variables(); ++var)
    phases_.push_back(literal(var, true));
  seen_.resize(variables(), kUnseen);
  order_.grow(variables());
}

void Solver::scramble(Random& random) {
  make_room();
  for (Lit& phase : phases_) phase = negate_if(phase, random.coin());
  order_.scramble(random);
  work_ += variables();
}

bool Solver::solve(Budget& budget, Lits assumptions, Lits soft) {
  return search(budget, assumptions, soft, nullptr);
}

bool Solver::solve_greedily(Budget& budget, Lits assumptions, Rows<Lit> tiers) {
  make_room();
  reorder(tiers);
  return search(budget, assumptions, tiers.items, &tiers);
}

void Solver::reorder(Rows<Lit>& tiers) {
  const auto activity = [this](Lit lit) { return order_.activity(variable(lit)); };
  for (uint32_t tier = 0; tier < tiers.size(); ++tier) {
    const auto first = tiers.items.begin() + tiers.bounds[tier];
    const auto idle = std::partition(first, first + tiers[tier].size(),
                                     [&](Lit lit) { return activity(lit) > kIdleActivity; });
    std::sort(first, idle,
              [&](Lit a, Lit b) { return std::pair(activity(a), a) > std::pair(activity(b), b); });
  }
  work_ += tiers.items.size();
}

bool Solver::search(Budget& budget, Lits assumptions, Lits soft, Rows<Lit>* tiers) {
  assert(level() == 0);
  make_room();
  core_.clear();
  if (inconsistent_) return false;
  // The budget may throw, and the solver must be usable afterwards.
  struct Unwind {
    Solver& solver;
    ~Unwind() { solver.backjump(0); }
  } unwind{*this};

  Luby luby;
  const auto interval = [&] {
    return restarts_by_glue_ ? kLeastRestartInterval : kRestartUnit * luby.next();
  };
  uint64_t next_restart = conflicts_ + interval();
  const uint64_t soft_end = conflicts_ + kConflictsForSoft;
  size_t next_soft = 0;
  for (;;) {
    if (!propagate()) {
      if (level() <= 1) {
        // No decision is involved, so the clauses or the assumptions are to blame.
        inconsistent_ = level() == 0;
        blame(conflict_);
        return false;
      }
      // Conflicts can follow each other for seconds. Before learning, it is safe to unwind.
      budget.spend(take_work());
      learn(0);
      if (tiers) reorder(*tiers);
      // The jump may have reopened soft literals, so they are gone through again or given up.
      next_soft = tiers || conflicts_ < soft_end ? 0 : soft.size();
      continue;
    }
    budget.spend(take_work() + 1);
    if (conflicts_ >= next_restart &&
        (!restarts_by_glue_ || recent_glue_ > kRestartMargin * usual_glue_)) {
      ++restarts_;
      backjump(1);  // The assumptions would only be propagated again.
      if (tiers) next_soft = 0;
      next_restart = conflicts_ + interval();
    }
    if (conflicts_ >= next_reduction_) reduce();
    if (level() == 0) {
      // This is the start, or a learned unit clause has undone the assumptions.
      if (!open_assumptions(assumptions)) return false;
      continue;
    }

    Lit decision = kNone;
    for (; decision == kNone && next_soft < soft.size(); ++next_soft)
      if (is_open(soft[next_soft])) decision = soft[next_soft];
    if (decision == kNone) {
      if (trail_.size() == variables()) break;
      const Var best = order_.next([this](Var var) { return is_open(literal(var)); });
      assert(best != kNone);
      decision = phases_[best];
    }
    ++decisions_;
    open_level();
    assign(decision, kNone);
  }
  model_.resize(variables());
  for (Lit lit : trail_) model_[variable(lit)] = lit;
  budget.spend(variables() / 4);
  return true;
}

bool Solver::open_assumptions(Lits assumptions) {
  assert(level() == 0);
  open_level();
  for (const Lit& lit : assumptions) {
    if (is_open(lit)) assign(lit, kNone);
    if (is_false(lit)) {
      core_.push_back(lit);
      blame({&lit, 1});
      return false;
    }
  }
  return true;
}

bool Solver::assume_or_blame(Lit lit) {
  assert(!inconsistent_ && !is_true(lit));
  make_room();
  core_.clear();
  if (is_false(lit)) {
    core_.push_back(lit);
    blame({&lit, 1});
    return false;
  }
  open_level();
  assign(lit, kNone);
  if (propagate()) return true;
  blame(conflict_);
  backtrack(level() - 1);
  return false;
}

void Solver::blame(Lits lits) {
  // No level holds a decision of the search, so whatever has no reason is an assumption.
  assert(touched_.empty());
  const auto reach = [this](Lits more) {
    for (Lit lit : more)
      if (const Var var = variable(lit); origins_[var].level > 0 && !seen_[var]) {
        seen_[var] = kInClause;
        touched_.push_back(var);
      }
  };
  reach(lits);
  for (size_t next = 0; next < touched_.size(); ++next) {
    const Var var = touched_[next];
    if (origins_[var].reason == kNone)
      core_.push_back(literal(var, is_false(literal(var))));
    else
      reach(antecedents(var));
  }
  for (Var var : touched_) seen_[var] = kUnseen;
  work_ += touched_.size();
  touched_.clear();
}

void Solver::backjump(uint32_t target) {
  if (target >= level()) return;
  propagations_ += trail_.size() - level_starts_[target];
  for (size_t i = level_starts_[target]; i < trail_.size(); ++i) {
    if (saves_phases_) phases_[variable(trail_[i])] = trail_[i];
    order_.release(variable(trail_[i]));
  }
  backtrack(target);
}

uint32_t Solver::analyse() {
  ++conflicts_;
  find_first_uip();
  minimise();
  order_.decay();

  const auto level_of = [this](Lit lit) { return origins_[variable(lit)].level; };
  levels_.clear();
  for (size_t i = 1; i < learned_.size(); ++i) {
    levels_.push_back(level_of(learned_[i]));
    if (level_of(learned_[i]) > level_of(learned_[1])) std::swap(learned_[i], learned_[1]);
  }
  // Assumed literals go last, where the search for a new watch reaches them least often.
  if (learned_.size() > 2)
    std::partition(learned_.begin() + 2, learned_.end(),
                   [&](Lit lit) { return level_of(lit) > 1; });
  std::sort(levels_.begin(), levels_.end());
  const auto glue = std::unique(levels_.begin(), levels_.end()) - levels_.begin();
  if (restarts_by_glue_) {
    recent_glue_ += (glue - recent_glue_) / std::min(conflicts_, kShortWindow);
    usual_glue_ += (glue - usual_glue_) / std::min(conflicts_, kLongWindow);
  }

  // A new clause counts as used, so that the next reduction gives it a chance.
  return 2 * static_cast<uint32_t>(glue) + kUsed;
}

void Solver::learn(uint32_t floor) {
  assert(level() > floor);
  const uint32_t tag = analyse();
  if (log_) log_->add(learned_);
  if (learned_.size() == 1) {
    backjump(floor);
    assign(learned_[0], kNone);
    return;
  }
  if (learned_.size() == 2) learned_binaries_.add(learned_);
  backjump(std::max(floor, origins_[variable(learned_[1])].level));
  assert(is_false(learned_[1]));
  const Reason reason = attach(learned_, tag);
  assign(learned_[0], reason);
}

// A clause that is learned here may be unit at a lower level, where it then goes unnoticed. That
// loses a propagation, never a conflict.
bool Solver::decide(Lits cube) {
  // Conflict analysis needs a level with at most one decision.
  assert(!inconsistent_ && cube.size() <= 1);
  if (conflicts_ >= next_reduction_) reduce();
  open_level();
  for (Lit lit : cube) assign(lit, kNone);
  if (propagate()) return true;
  const uint32_t tag = analyse();
  backjump(level() - 1);
  if (learned_.size() > 1) attach(learned_, tag);
  return false;
}

bool Solver::solve_within(Span<Var> variables, Model& model, Budget& budget) {
  within_.reset(phases_.size());
  for (Var var : variables) {
    assert(is_open(literal(var)));
    within_.add(var);
    phases_[var] = model[var];
  }
  // A level of its own takes what is learned to hold under the caller's trail, which must not
  // change. A conflict on that level refutes the variables.
  open_level();
  const uint32_t floor = level();
  const auto is_candidate = [this](Var var) { return within_.has(var) && is_open(literal(var)); };
  Luby luby;
  uint64_t next_restart = conflicts_ + kRestartUnit * luby.next();
  bool is_satisfiable = true;
  for (const Var* cursor = variables.begin();;) {
    if (!propagate()) {
      is_satisfiable = level() > floor;
      if (!is_satisfiable) break;
      budget.spend(take_work());
      learn(floor);
      cursor = variables.begin();
      continue;
    }
    budget.spend(take_work() + 1);
    if (conflicts_ >= next_restart) {
      backjump(floor);
      next_restart = conflicts_ + kRestartUnit * luby.next();
    }
    if (conflicts_ >= next_reduction_) reduce();
    Var var = order_.next_active(is_candidate);
    if (var == kNone) {
      // The order's own scan would go through the whole base, not just through these variables.
      cursor = std::find_if(level() == floor ? variables.begin() : cursor, variables.end(),
                            is_candidate);
      if (cursor == variables.end()) break;
      var = *cursor;
    }
    open_level();
    assign(phases_[var], kNone);
  }
  for (Var var : variables)
    if (is_satisfiable) model[var] = literal(var, is_false(literal(var)));
  backjump(floor - 1);
  return is_satisfiable;
}

void Solver::mark_used(Reason reason) {
  if (!(reason & kBinary) && arena_[reason + 1]) arena_[reason + 1] |= kUsed;
}

// Resolves the conflict with the reasons of its literals, latest first, until just one literal of
// the current level is left: the first unique implication point.
void Solver::find_first_uip() {
  assert(level() > 0 && touched_.empty());
  learned_.assign(1, 0);  // The first place is kept for that literal.
  mark_used(conflict_reason_);
  size_t index = trail_.size(), unresolved = 0;
  for (Lits lits = conflict_;;) {
    work_ += 2 * lits.size();
    for (Lit lit : lits) {
      const Var var = variable(lit);
      assert(is_false(lit));
      if (seen_[var] || origins_[var].level == 0) continue;
      seen_[var] = kInClause;
      touched_.push_back(var);
      // Level 1 holds what is assumed, which is never branched on.
      if (origins_[var].level > 1) order_.bump(var);
      if (origins_[var].level == level())
        ++unresolved;
      else
        learned_.push_back(lit);
    }
    assert(unresolved > 0);
    do {
      --index;
    } while (!seen_[variable(trail_[index])]);
    assert(origins_[variable(trail_[index])].level == level());
    --unresolved;
    if (unresolved == 0) break;
    const Var pivot = variable(trail_[index]);
    mark_used(origins_[pivot].reason);
    lits = antecedents(pivot);
  }
  learned_[0] = negate(trail_[index]);
}

void Solver::minimise() {
  const auto redundant = [this](Lit lit) { return is_redundant(variable(lit)); };
  learned_.erase(std::remove_if(learned_.begin() + 1, learned_.end(), redundant), learned_.end());
  for (Var var : touched_) seen_[var] = kUnseen;
  work_ += touched_.size();
  touched_.clear();
}

// Says whether the other literals of the learned clause imply this one, through the reasons. What
// it finds stays in `seen_`, so that no variable is explored twice for one clause.
bool Solver::is_redundant(Var root) {
  if (origins_[root].reason == kNone) return false;
  const auto settle = [this](Var var, Seen state) {
    if (seen_[var]) return;
    seen_[var] = state;
    touched_.push_back(var);
  };
  frames_.assign(1, {root, 0});
  while (!frames_.empty()) {
    Frame& frame = frames_.back();
    const Lits lits = antecedents(frame.var);
    if (frame.next == lits.size()) {
      settle(frame.var, kRedundant);
      frames_.pop_back();
      continue;
    }
    const Var var = variable(lits[frame.next]);
    ++frame.next;
    if (origins_[var].level == 0 || seen_[var] == kInClause || seen_[var] == kRedundant) continue;
    if (origins_[var].reason == kNone || seen_[var] == kNeeded) {
      // Every variable on the path rests on this one, which the clause does not imply.
      for (const Frame& open : frames_) settle(open.var, kNeeded);
      return false;
    }
    frames_.push_back({var, 0});
  }
  return true;
}

void Solver::reduce() {
  ++reductions_;
  next_reduction_ = conflicts_ + kReductionInterval + reduction_growth_ * reductions_;
  const auto is_reason = [this](uint32_t clause, Lit first) {
    return is_true(first) && origins_[variable(first)].reason == clause;
  };
  const auto is_fact = [this](Lit lit) {
    return is_true(lit) && origins_[variable(lit)].level == 0;
  };
  std::vector<uint32_t> kept, idle;
  for (uint32_t clause = 0; clause < arena_.size(); clause += kHeader + arena_[clause]) {
    const Lits lits = stored(clause);
    if (std::any_of(lits.begin(), lits.end(), is_fact)) continue;
    // The tag of an original clause is 0, so it always stays.
    const bool stays = arena_[clause + 1] / 2 <= kGlueKeptForGood || is_reason(clause, lits[0]);
    (stays ? kept : idle).push_back(clause);
  }
  // Lower is better. A clause that has not been used ranks as if its glue were over twice as high.
  const auto rank = [this](uint32_t clause) {
    const uint32_t tag = arena_[clause + 1];
    return std::make_pair(tag & kUsed ? tag / 2 : tag + 2, arena_[clause]);
  };
  std::stable_sort(idle.begin(), idle.end(), [&](auto a, auto b) { return rank(a) < rank(b); });
  kept.insert(kept.end(), idle.begin(), idle.begin() + idle.size() / 2);
  std::sort(kept.begin(), kept.end());

  // Clauses only move down, so a reason that has been updated cannot be taken for a later clause.
  // Level 0 is never analysed, so its reasons may dangle.
  const std::vector<uint32_t> old = std::exchange(arena_, {});
  for (auto& list : watches_) list.clear();
  for (uint32_t clause : kept) {
    const Lits lits(&old[clause + kHeader], old[clause]);
    // The order of the literals is kept, so the same two are watched as before.
    const Reason moved = attach(lits, old[clause + 1] & ~kUsed);
    if (is_reason(clause, lits[0])) origins_[variable(lits[0])].reason = moved;
  }
  work_ += old.size() + watches_.size();
}

Rows<Lit> Solver::lemmas(size_t max_size) const {
  Rows<Lit> result = learned_binaries_;
  for (uint32_t clause = 0; clause < arena_.size(); clause += kHeader + arena_[clause])
    if (arena_[clause + 1] && arena_[clause] <= max_size) result.add(stored(clause));
  return result;
}

}  // namespace kbc
