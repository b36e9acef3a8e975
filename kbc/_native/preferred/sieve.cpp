#include "preferred/sieve.hpp"

#include <cassert>
#include <functional>
#include <numeric>
#include <optional>

namespace kbc {
namespace {

// A longer clause is told of a flip that satisfies it, so that it need not be searched for one.
constexpr size_t kLongClause = 16;
// Sorting costs about as much for each item as looking at this many.
constexpr size_t kStepsPerSorted = 32;
// Flipping ends once the tries that settled nothing have taken this much work for each literal.
constexpr uint64_t kWasteForFlips = 64;
// The kind of search that has settled less for its work gets this many times less of it. One that
// aims at many literals is given up after the second number for each clause.
constexpr uint64_t kFavour = 8, kAimingPerClause = 200;

}  // namespace

Sieve::Sieve(uint32_t variables, const Rows<Lit>& clauses)
    : variables_(variables),
      solver_(variables),
      status_(2 * size_t{variables}, kUnasked),
      watchers_(variables) {
  Rows<Lit> long_clauses;
  std::vector<Lit> clause;
  for (uint32_t c = 0; c < clauses.size(); ++c) {
    clause.assign(clauses[c].begin(), clauses[c].end());
    if (!normalise(clause)) continue;
    clauses_.add(clause);
    solver_.add_clause(clause);
    long_clauses.add(clause.size() > kLongClause ? Lits(clause) : Lits());
  }
  long_occurs_ = occurrences(long_clauses, status_.size());
}

bool Sieve::sift(Lits assumptions, Lits quiet, Lits candidates, uint64_t patience, Budget& budget) {
  const BackToLevelZero guard{solver_};
  std::fill(status_.begin(), status_.end(), kUnasked);
  for (Var var = 0; var < variables_; ++var) solver_.prefer(literal(var, true));
  bool has_model = false;
  if (!budget.within(patience, [&] { has_model = solver_.solve(budget, assumptions, quiet); }))
    return false;
  for (Lit lit : candidates) status_[lit] = has_model ? kUnsettled : kImpossible;
  if (!has_model) return true;
  first_ = solver_.model();
  for (Lit lit : first_) status_[lit] = kPossible;
  solver_.assume(assumptions);
  watch_clauses(budget);

  // One literal settles all that it implies. In a random order, few start from the top of a chain.
  std::vector<Lit> left(candidates.begin(), candidates.end());
  Random(0).shuffle(left);
  uint64_t wasted = 0;
  for (Lit lit : left) {
    if (status_[lit] != kUnsettled) continue;
    if (wasted > kWasteForFlips * clauses_.items.size()) break;
    const uint64_t start = budget.spent();
    status_[lit] = solver_.is_false(lit) ? kImpossible : try_flipping(lit, budget);
    if (status_[lit] == kUnsettled) wasted += budget.spent() - start;
    const Lit opposite = negate(lit);
    if (status_[lit] == kImpossible && solver_.is_open(lit)) solver_.assume({&opposite, 1});
  }

  const auto is_settled = [this](Lit lit) { return status_[lit] != kUnsettled; };
  left.erase(std::remove_if(left.begin(), left.end(), is_settled), left.end());
  if (left.empty()) return true;
  if (parent_.empty()) grow_forest(budget);
  std::sort(left.begin(), left.end(), [this](Lit a, Lit b) { return place_[a] < place_[b]; });
  path_.assign(1, {kNone, solver_.level(), kNone});
  is_on_path_.assign(status_.size(), false);
  residue_.resize(clauses_.size());
  std::iota(residue_.begin(), residue_.end(), 0);
  noted_ = 0;
  latest_ = trial_ = first_;
  aimed_ = plain_ = {};
  for (Lit lit : left) {
    if (is_settled(lit)) continue;
    has_model = descend_to(lit, budget);
    if (has_model && !budget.within(patience, [&] { has_model = complete(budget); })) return false;
    status_[lit] = has_model ? kPossible : kImpossible;
  }
  return true;
}

void Sieve::watch_clauses(Budget& budget) {
  for (auto& list : watchers_) list.clear();
  for (uint32_t c = 0; c < clauses_.size(); ++c) {
    const Lits lits = clauses_[c];
    if (std::any_of(lits.begin(), lits.end(), [this](Lit l) { return solver_.is_true(l); }))
      continue;
    const auto is_true = [this](Lit lit) { return holds(first_, lit); };
    watchers_[variable(*std::find_if(lits.begin(), lits.end(), is_true))].push_back(c);
  }
  budget.spend(clauses_.items.size() + variables_);
}

Sieve::Status Sieve::try_flipping(Lit candidate, Budget& budget) {
  flipped_.reset(variables_);
  mended_.reset(clauses_.size());
  flips_.clear();
  broken_.clear();
  flip(candidate);
  Status failure = kImpossible;  // until a flip is chosen freely
  for (size_t head = 0;;) {
    if (!follow_flips(head, budget)) return failure;
    if (broken_.empty()) break;
    std::pop_heap(broken_.begin(), broken_.end(), std::greater<>());
    const uint32_t clause = broken_.back();
    broken_.pop_back();
    if (has_flipped_literal(clause)) continue;
    Lit mend = kNone;
    count_mends(clause, mend);
    flip(mend);
    failure = kUnsettled;
  }
  for (Lit lit : flips_) status_[lit] = kPossible;
  return kPossible;
}

void Sieve::flip(Lit lit) {
  assert(!holds(first_, lit) && solver_.is_open(lit));
  flipped_.add(variable(lit));
  flips_.push_back(lit);
  for (uint32_t clause : long_occurs_[lit]) mended_.add(clause);
}

bool Sieve::follow_flips(size_t& head, Budget& budget) {
  const auto still_holds = [this](Lit lit) {
    return holds(first_, lit) && !flipped_.has(variable(lit));
  };
  while (head < flips_.size()) {
    std::vector<uint32_t>& list = watchers_[variable(flips_[head++])];
    budget.spend(4 * list.size() + 4);
    for (size_t at = list.size(); at-- > 0;) {
      const uint32_t clause = list[at];
      if (mended_.has(clause)) continue;
      const Lits lits = clauses_[clause];
      if (const Lit* other = std::find_if(lits.begin(), lits.end(), still_holds);
          other != lits.end()) {
        // The move is not undone, so variables that are often flipped come to have few watchers.
        watchers_[variable(*other)].push_back(clause);
        list[at] = list.back();
        list.pop_back();
        continue;
      }
      if (has_flipped_literal(clause)) continue;
      Lit mend = kNone;
      const uint32_t mends = count_mends(clause, mend);
      if (mends == 0) return false;
      if (mends == 1) {
        flip(mend);
        continue;
      }
      broken_.push_back(clause);
      std::push_heap(broken_.begin(), broken_.end(), std::greater<>());
    }
  }
  return true;
}

// A flip only ever makes true what the first model has false. So the mends of a broken clause stay
// available until one of them is taken.
uint32_t Sieve::count_mends(uint32_t clause, Lit& last) const {
  uint32_t count = 0;
  for (Lit lit : clauses_[clause])
    if (!holds(first_, lit) && solver_.is_open(lit)) {
      last = lit;
      ++count;
    }
  return count;
}

bool Sieve::has_flipped_literal(uint32_t clause) const {
  const Lits lits = clauses_[clause];
  if (lits.size() > kLongClause) return mended_.has(clause);
  return std::any_of(lits.begin(), lits.end(), [this](Lit lit) {
    return flipped_.has(variable(lit)) && !holds(first_, lit);
  });
}

// A literal's parent is the one among those that it implies directly that implies the most in turn.
// That is estimated by the number of paths that start there.
void Sieve::grow_forest(Budget& budget) {
  const size_t literals = status_.size();
  std::vector<Lit> from, to;
  for (uint32_t c = 0; c < clauses_.size(); ++c)
    for (size_t side = 0; side < 2 && clauses_[c].size() == 2; ++side) {
      from.push_back(negate(clauses_[c][side]));
      to.push_back(clauses_[c][1 - side]);
    }
  const Rows<uint32_t> edges = grouped_by(from, literals);
  budget.spend(4 * (from.size() + literals));

  // A depth-first search finishes each literal after its parent. `paths` is 0 until then, so an
  // edge that closes a cycle is never chosen.
  parent_.assign(literals, kNone);
  std::vector<double> paths(literals, 0);
  std::vector<uint32_t> next(literals, kNone);
  std::vector<Lit> finished, stack;
  for (Lit start = 0; start < literals; ++start) {
    if (next[start] != kNone) continue;
    next[start] = 0;
    for (stack.push_back(start); !stack.empty();) {
      const Lit lit = stack.back();
      if (next[lit] < edges[lit].size()) {
        const Lit implied = to[edges[lit][next[lit]++]];
        if (next[implied] != kNone) continue;
        next[implied] = 0;
        stack.push_back(implied);
        continue;
      }
      double most = 0, all = 1;
      for (uint32_t edge : edges[lit]) {
        all += paths[to[edge]];
        if (paths[to[edge]] > most) parent_[lit] = to[edge];
        most = std::max(most, paths[to[edge]]);
      }
      paths[lit] = all;
      finished.push_back(lit);
      stack.pop_back();
    }
  }

  // Each subtree gets a range of places, of which its root takes the last.
  std::vector<uint32_t> size(literals, 1), first_free(literals);
  for (auto lit = finished.rbegin(); lit != finished.rend(); ++lit)
    if (parent_[*lit] != kNone) size[parent_[*lit]] += size[*lit];
  place_.resize(literals);
  uint32_t free_for_roots = 0;
  for (Lit lit : finished) {
    uint32_t& free = parent_[lit] == kNone ? free_for_roots : first_free[parent_[lit]];
    first_free[lit] = free;
    free += size[lit];
    place_[lit] = free - 1;
  }
}

bool Sieve::descend_to(Lit target, Budget& budget) {
  std::vector<Lit> missing;
  Lit shared = target;
  for (; shared != kNone && !is_on_path_[shared]; shared = parent_[shared]) {
    if (status_[shared] == kImpossible) return false;
    missing.push_back(shared);
  }
  for (; path_.back().lit != shared; path_.pop_back()) is_on_path_[path_.back().lit] = false;
  solver_.backtrack(path_.back().level);
  noted_ = std::min(noted_, solver_.trail().size());
  for (auto lit = missing.rbegin(); lit != missing.rend(); ++lit) {
    const bool fits = solver_.is_true(*lit) || solver_.assume({&*lit, 1});
    budget.spend(solver_.take_work() + 1);
    if (!fits) {
      status_[*lit] = kImpossible;  // It implies all that is assumed here.
      return false;
    }
    path_.push_back({*lit, solver_.level(), kNone});
    is_on_path_[*lit] = true;
  }
  return true;
}

bool Sieve::complete(Budget& budget) {
  auto count = static_cast<uint32_t>(residue_.size());
  uint32_t level = kNone;
  for (Step& step : path_) {
    const auto satisfies = [&](Lit lit) {
      return solver_.is_true(lit) && solver_.level_of(lit) <= step.level;
    };
    const auto is_left = [&](uint32_t c) {
      return std::none_of(clauses_[c].begin(), clauses_[c].end(), satisfies);
    };
    if (step.unsatisfied == kNone && step.level != level) {
      budget.spend(4 * size_t{count});
      const auto end = std::partition(residue_.begin(), residue_.begin() + count, is_left);
      count = static_cast<uint32_t>(end - residue_.begin());
    }
    if (step.unsatisfied == kNone) step.unsatisfied = count;
    count = step.unsatisfied;
    level = step.level;
  }

  std::vector<Var> open;
  listed_.reset(variables_);
  for (uint32_t at = 0; at < count; ++at)
    for (Lit lit : clauses_[residue_[at]])
      if (solver_.is_open(lit) && listed_.add(variable(lit))) open.push_back(variable(lit));
  budget.spend(4 * size_t{count} + path_.size());
  // The atoms come first, and the gates follow from them. A long list is quicker to make anew.
  if (open.size() < variables_ / kStepsPerSorted) {
    std::sort(open.begin(), open.end());
  } else {
    open.clear();
    for (Var var = 0; var < variables_; ++var)
      if (listed_.has(var)) open.push_back(var);
  }

  // Aiming settles far more in a loose base, but can make the search of a tight one hard.
  const bool has_paid = aimed_.settled * plain_.work >= plain_.settled * aimed_.work;
  const bool aims =
      has_paid ? aimed_.work <= kFavour * plain_.work : kFavour * aimed_.work < plain_.work;
  std::optional<bool> has_model;
  const auto search = [&](Yield& yield, uint64_t effort) {
    const uint64_t start = budget.spent();
    for (Var var : open) trial_[var] = latest_[var];
    budget.within(effort, [&] {
      if (&yield == &aimed_) aim(open, budget);
      has_model = solver_.solve_within(open, trial_, budget);
    });
    solver_.backtrack(level);
    budget.spend(1);  // This ends the work if it was an outer limit that cut the search short.
    yield.work += static_cast<double>(budget.spent() - start);
    yield.settled += has_model == true ? note_model(open) : has_model.has_value();
  };
  if (aims) search(aimed_, kAimingPerClause * count);
  if (!has_model.has_value()) search(plain_, UINT64_MAX);
  return *has_model;
}

// The solver starts with the variables of past conflicts, whatever the order. So that their values
// suit the unsettled literals, they are first worked out by propagation alone.
void Sieve::aim(std::vector<Var>& open, Budget& budget) {
  const uint32_t level = solver_.level();
  const auto is_wanted = [this](Var var) { return status_[negate(first_[var])] == kUnsettled; };
  std::stable_partition(open.begin(), open.end(), is_wanted);
  for (Var var : open) {
    const Lit best = negate_if(first_[var], is_wanted(var));
    for (Lit lit : {best, negate(best)})
      if (solver_.is_open(lit)) solver_.assume({&lit, 1});
    trial_[var] = negate_if(best, solver_.is_false(best));
    budget.spend(solver_.take_work());
  }
  solver_.backtrack(level);
}

uint32_t Sieve::note_model(Span<Var> open) {
  uint32_t settled = 0;
  const auto note = [&](Lit lit) {
    settled += status_[lit] == kUnsettled;
    status_[lit] = kPossible;
  };
  for (Var var : open) {
    latest_[var] = trial_[var];
    note(trial_[var]);
  }
  for (; noted_ < solver_.trail().size(); ++noted_) note(solver_.trail()[noted_]);
  return settled;
}

}  // namespace kbc
