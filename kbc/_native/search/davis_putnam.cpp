#include "search/davis_putnam.hpp"

#include <cassert>
#include <cmath>

#include "search/tsat.hpp"

namespace kbc {
namespace {

// Local search runs at every node. More flips give a sharper trace, and make each node dearer.
constexpr uint64_t kFlipsPerOpenVariable = 10;
// Longer sums score as if they had this length, so that none vanishes and the shift fits a word.
constexpr int64_t kLongestScored = 60;
// Looking for symmetries takes about as long as this many decisions. Each search that finds none
// doubles it, so a base without any loses little.
constexpr uint64_t kDecisionsPerPause = 1000;

}  // namespace

DavisPutnam::DavisPutnam(Inequalities sums, Orbits orbits, std::optional<uint64_t> trace_seed,
                         bool pauses)
    : sums_(std::move(sums)),
      orbits_(std::move(orbits)),
      blame_(sums_.size(), 1),
      places_(sums_.variables()),
      patience_(pauses ? kDecisionsPerPause : UINT64_MAX) {
  if (trace_seed) trace_seeds_.emplace(*trace_seed);
}

DavisPutnam::Status DavisPutnam::solve(Lits symmetric, Budget& budget) {
  if (std::exchange(is_paused_, false)) {
    const size_t known = failed_.size();
    failed_.insert(failed_.end(), symmetric.begin(), symmetric.end());
    std::sort(failed_.begin(), failed_.end());
    failed_.erase(std::unique(failed_.begin(), failed_.end()), failed_.end());
    patience_ = failed_.size() > known ? kDecisionsPerPause : 2 * patience_;
    if (!deny_failed() && !backtrack(budget)) return kRefuted;
  }
  while (!is_paused_) {
    if (const uint32_t violated = sums_.propagate(budget); violated != kNone) {
      ++blame_[violated];
      ++statistics_.conflicts;
      if (!backtrack(budget)) return kRefuted;
      continue;
    }
    std::optional<Model> model;
    if (!score_literals(budget))
      model.emplace(sums_.variables());
    else if (trace_seeds_)
      model = consult_trace(budget);
    if (model) {
      model_ = std::move(*model);
      for (Lit lit : sums_.trail()) model_[variable(lit)] = lit;
      return kModel;
    }
    decide(budget);
  }
  return kPaused;
}

bool DavisPutnam::score_literals(Budget& budget) {
  const std::vector<Lit>& trail = sums_.trail();
  for (size_t place = levels_.empty() ? 0 : levels_.back().start; place < trail.size(); ++place)
    places_[variable(trail[place])] = static_cast<uint32_t>(place);
  // Pure literals are assigned, so a variable is open only if an unsatisfied sum holds it.
  if (trail.size() == sums_.variables()) return false;

  scores_.assign(2 * size_t{sums_.variables()}, 0);
  size_t needed = 0;  // No literal from this place of the trail on is in an unsatisfied sum.
  size_t work = sums_.size() + scores_.size();
  for (uint32_t sum = 0; sum < sums_.size(); ++sum) {
    if (sums_.is_satisfied(sum)) continue;
    const Span<Term> terms = sums_.terms(sum);
    for (const auto [lit, weight] : terms) {
      if (sums_.value(lit) != 0) {
        needed = std::max<size_t>(needed, places_[variable(lit)] + 1);
        continue;
      }
      // For a clause this is 2 to the minus its length, times a constant.
      const int64_t spare = weight == 1 ? sums_.slack(sum) : sums_.slack(sum) / weight;
      scores_[lit] +=
          blame_[sum] * double(int64_t{1} << std::max<int64_t>(kLongestScored - spare, 0));
    }
    work += terms.size();
  }
  // The levels past that place have only satisfied sums, so their other branches can do no better.
  for (auto level = levels_.rbegin(); level != levels_.rend() && level->start >= needed; ++level) {
    if (level->has_other_branch) ++statistics_.partition_cuts;
    level->has_other_branch = false;
  }
  budget.spend(work);
  return true;
}

std::optional<Model> DavisPutnam::consult_trace(Budget& budget) {
  Groups rest;
  rest.variables = sums_.variables();
  for (uint32_t sum = 0; sum < sums_.size(); ++sum) {
    if (sums_.is_satisfied(sum)) continue;
    for (const Term& term : sums_.terms(sum))
      if (sums_.value(term.lit) == 0) rest.clauses.items.push_back(term.lit);
    rest.clauses.close();
    rest.group_of.push_back(kHard);
  }
  const uint64_t flips = kFlipsPerOpenVariable * (rest.variables - sums_.trail().size());
  Tsat search(rest, {std::nullopt, true, trace_seeds_->next()});
  const bool found = seek_model(search, 1, flips, budget);
  statistics_.flips += search.flips();
  if (found) return search.state().model();

  std::fill(scores_.begin(), scores_.end(), 0);
  const std::vector<uint64_t> trace = search.trace();
  // Each clause counts at least once, so that an open variable always beats an assigned one.
  for (uint32_t c = 0; c < rest.clauses.size(); ++c)
    for (Lit lit : rest.clauses[c]) scores_[lit] += double(trace[c] + 1);
  return std::nullopt;
}

void DavisPutnam::decide(Budget& budget) {
  Lit best = kNone;
  const auto score = [this](Lit lit) { return scores_[lit] + scores_[negate(lit)]; };
  const auto consider = [&](Lit lit) {
    if (sums_.value(lit) == 0 && (best == kNone || score(lit) > score(best))) best = lit;
  };
  marks_.reset(scores_.size());
  if (!levels_.empty())
    for (Lit lit : levels_.back().cycle)
      if (marks_.add(lit)) consider(lit);
  const bool goes_on = best != kNone;
  // When a cycle has been denied, the sums that it has shortened are settled next. Their other
  // literals are as symmetric as the cycle was, and any other decision might part them.
  if (!goes_on && failed_.size() > 1)
    for (Lit denied : failed_)
      for (const auto& occurrence : sums_.sums_with(denied))
        if (!sums_.is_satisfied(occurrence.sum))
          for (const Term& term : sums_.terms(occurrence.sum)) consider(term.lit);
  failed_.clear();
  if (best == kNone) {
    for (Lit lit = 0; lit < scores_.size(); lit += 2) consider(lit);
    // Normally the value that satisfies more. With symmetries the one that shortens more: it fails
    // sooner, and its whole orbit goes with it.
    const bool negative_satisfies_more = scores_[negate(best)] > scores_[best];
    best = negate_if(best, negative_satisfies_more == orbits_.empty());
  }
  std::vector<Lit> cycle;
  for (Lit lit : orbits_.images(best, sums_, budget))
    if (!goes_on || marks_.has(lit)) cycle.push_back(lit);
  levels_.push_back({sums_.trail().size(), best, true, statistics_.decisions, std::move(cycle)});
  budget.progress = ++statistics_.decisions;
  sums_.assign(best);
}

bool DavisPutnam::backtrack(Budget& budget) {
  for (; !levels_.empty(); levels_.pop_back()) {
    Level& level = levels_.back();
    if (!level.has_other_branch) continue;
    level.has_other_branch = false;
    assert(sums_.trail()[level.start] == level.decision);
    sums_.undo(level.start);
    failed_ = orbits_.of(level.decision, sums_, budget);
    is_paused_ = statistics_.decisions - level.decisions > patience_;
    if (is_paused_ || deny_failed()) return true;
  }
  return false;
}

bool DavisPutnam::deny_failed() {
  statistics_.symmetry_cuts += failed_.size() - 1;
  if (std::find(failed_.begin(), failed_.end(), negate(failed())) != failed_.end()) return false;
  for (Lit lit : failed_) {
    // Two orbits of the same literal may together hold both signs of another variable.
    if (sums_.value(lit) > 0) return false;
    sums_.assign(negate(lit));
  }
  return true;
}

}  // namespace kbc
