#include "search/weighted_tabu.hpp"

#include <numeric>

namespace kbc {
namespace {

// The mean rule weighs this much in the search, which leaves room for far lighter ones.
constexpr int64_t kMeanWeight = 1000;
constexpr int64_t kHardStart = 1000, kHardStep = 300;
// The hard clauses lose a step of weight after so many local minima that keep them all.
constexpr uint32_t kMinimaPerLightening = 10;
// A step looks at so many false clauses, and at soft ones only if no hard one is false.
constexpr size_t kSampled = 10;
// Tight problems like a tenure of a few steps, and loose ones of dozens.
constexpr uint32_t kTenureDoublings = 6;

}  // namespace

WeightedTabu::WeightedTabu(const Groups& groups, Span<int64_t> costs, uint64_t seed)
    : Walk(groups, seed), costs_(costs), false_hard_(0), false_soft_(0) {
  const double total = std::accumulate(costs.begin(), costs.end(), 0.0);
  for (int64_t cost : costs)
    weights_.push_back(std::max<int64_t>(1, int64_t(cost / total * costs.size() * kMeanWeight)));
}

void WeightedTabu::start_at(const Model& model, Budget& budget) {
  start(model, weights_, kHardStart, budget);
  false_hard_ = false_soft_ = IndexedSet(groups_.clauses.size());
  cost_ = 0;
  for (uint32_t c : state().falsified()) note(c, true);
  heavy_.clear();
  record_ = model;
  changed_.clear();
  is_changed_.reset(groups_.variables);
  budget.spend(groups_.clauses.items.size());
}

void WeightedTabu::vary() { tenure_ = 2u << random_.below(kTenureDoublings); }

bool WeightedTabu::run(uint64_t effort, int64_t bound, Budget& budget) {
  const int64_t before = bound;
  for (const uint64_t end = budget.spent() + effort; budget.spent() < end && step(budget);) {
    if (cost_ >= bound || !false_hard_.items().empty()) continue;
    bound = cost_;
    for (Var var : changed_) record_[var] = state().model()[var];
    changed_.clear();
    is_changed_.reset(groups_.variables);
  }
  return bound < before;
}

bool WeightedTabu::step(Budget& budget) {
  const Span<uint32_t> hard = nominate(false_hard_.items(), kSampled);
  if (hard.empty()) nominate(false_soft_.items(), kSampled);
  budget.spend(4 + candidates_.size());
  // A tenure that varies keeps the search out of short cycles.
  const auto [var, is_free] = best_candidate(tenure_ + random_.below(tenure_));
  if (var == kNone) return false;
  if (!is_free || scores_[var].gain <= 0) {
    for (uint32_t c : hard) {
      if (weight(c) == kHardStart) heavy_.push_back(c);
      add_weight(c, kHardStep);
    }
    if (hard.empty() && ++minima_ % kMinimaPerLightening == 0) lighten(budget);
  }
  const Lit was = state().model()[var];
  for (uint32_t c : state().clauses_with(negate(was)))
    if (state().satisfying(c) == 0) note(c, false);
  for (uint32_t c : state().clauses_with(was))
    if (state().satisfying(c) == 1) note(c, true);
  if (is_changed_.add(var)) changed_.push_back(var);
  flip(var, budget);
  return true;
}

void WeightedTabu::note(uint32_t clause, bool is_false) {
  const Group group = groups_.group_of[clause];
  IndexedSet& set = group == kHard ? false_hard_ : false_soft_;
  is_false ? set.insert(clause) : set.erase(clause);
  if (group != kHard) cost_ += is_false ? costs_[group] : -costs_[group];
}

void WeightedTabu::lighten(Budget& budget) {
  budget.spend(heavy_.size());
  for (uint32_t c : heavy_) add_weight(c, -kHardStep);
  const auto is_light = [this](uint32_t c) { return weight(c) == kHardStart; };
  heavy_.erase(std::remove_if(heavy_.begin(), heavy_.end(), is_light), heavy_.end());
}

}  // namespace kbc
