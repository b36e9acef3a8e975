#include "search/walk.hpp"

#include <cassert>

namespace kbc {
namespace {

// Hard clauses start heavier, so that a near-model gives up a soft rule rather than a hard one or a
// definition. A much higher weight would keep the search from passing through them.
constexpr int64_t kHardWeight = 2;
// A larger sample of a long clause finds a better flip, and makes every flip dearer.
constexpr size_t kSampledLiterals = 32;

}  // namespace

Walk::Walk(const Groups& groups, uint64_t seed)
    : groups_(groups), random_(seed), state_(groups), records_(groups.clauses.size()) {}

void Walk::restart(Budget& budget) {
  Model model = state_.model();
  for (Lit& lit : model) lit = negate_if(lit, random_.coin());
  start(model, std::vector<int64_t>(groups_.size(), 1), kHardWeight, budget);
}

void Walk::start(const Model& model, Span<int64_t> group_weights, int64_t hard_weight,
                 Budget& budget) {
  // The trace runs on across tries, so what is false now is credited before the stamps are reset.
  for (uint32_t c : state_.falsified()) records_[c].times_false += now_ - records_[c].false_since;
  for (Record& record : records_) record = {0, now_, record.times_false, 0};
  state_.move_to(model, budget);
  scores_.assign(groups_.variables, {});
  for (uint32_t c = 0; c < groups_.clauses.size(); ++c) {
    const Group group = groups_.group_of[c];
    records_[c].weight = group == kHard ? hard_weight : group_weights[group];
    for (Lit lit : groups_.clauses[c])
      if (holds(state_.model(), lit)) records_[c].supporters ^= variable(lit);
    if (state_.satisfying(c) == 0) shift_gains(c, records_[c].weight);
    if (state_.satisfying(c) == 1) scores_[records_[c].supporters].gain -= records_[c].weight;
  }
}

void Walk::shift_gains(uint32_t clause, int64_t amount) {
  for (Lit lit : groups_.clauses[clause]) scores_[variable(lit)].gain += amount;
}

void Walk::add_weight(uint32_t clause, int64_t amount) {
  records_[clause].weight += amount;
  if (state_.satisfying(clause) == 0) shift_gains(clause, amount);
  if (state_.satisfying(clause) == 1) scores_[records_[clause].supporters].gain -= amount;
}

Span<uint32_t> Walk::nominate(Span<uint32_t> clauses, size_t most) {
  // The lists are in no particular order, so a random window is a sample that takes one draw.
  const auto some_of = [this](Span<uint32_t> list, size_t size) {
    return list.size() > size ? list.from(random_.below(list.size() - size + 1)).first(size) : list;
  };
  const Span<uint32_t> sample = some_of(clauses, most);
  // In a large base each of these is a cache miss, so they are asked for together.
  for (uint32_t c : sample) __builtin_prefetch(groups_.clauses[c].begin());
  for (uint32_t c : sample)
    for (Lit lit : some_of(groups_.clauses[c], kSampledLiterals)) {
      candidates_.push_back(variable(lit));
      __builtin_prefetch(&scores_[variable(lit)]);
    }
  return sample;
}

std::pair<Var, bool> Walk::best_candidate(uint32_t tenure) {
  // Taking the k-th of some equals with probability 1/k picks evenly among them in one pass.
  Var best = kNone, any = kNone;
  uint32_t ties = 0, seen = 0;
  for (Var var : candidates_) {
    if (scores_[var].flipped_at > 0 && scores_[var].flipped_at + tenure > now_) {
      if (best != kNone || scores_[var].flipped_at == kFrozen) continue;
      ++seen;
      if (random_.below(seen) == 0) any = var;
    } else if (best == kNone || scores_[var].gain > scores_[best].gain) {
      best = var;
      ties = 1;
    } else if (scores_[var].gain == scores_[best].gain) {
      ++ties;
      if (random_.below(ties) == 0) best = var;
    }
  }
  candidates_.clear();
  return {best == kNone ? any : best, best != kNone};
}

void Walk::flip(Var var, Budget& budget) {
  assert(var < scores_.size());  // restart() must have been called.
  const Lit was = state_.model()[var];
  for (Lit lit : {was, negate(was)})
    for (uint32_t c : state_.clauses_with(lit)) {
      __builtin_prefetch(&records_[c]);
      __builtin_prefetch(&groups_.clauses.bounds[c]);
    }
  // A false clause adds its weight to the gain of each of its variables, and a clause with one true
  // literal takes it from that variable's. The counts here are still those from before the flip.
  for (uint32_t c : state_.clauses_with(negate(was))) {
    if (state_.satisfying(c) == 0) {
      records_[c].times_false += now_ - records_[c].false_since;
      shift_gains(c, -records_[c].weight);
      scores_[var].gain -= records_[c].weight;
    } else if (state_.satisfying(c) == 1) {
      scores_[records_[c].supporters].gain += records_[c].weight;
    }
    records_[c].supporters ^= var;
  }
  for (uint32_t c : state_.clauses_with(was)) {
    records_[c].supporters ^= var;
    if (state_.satisfying(c) == 1) {
      assert(records_[c].supporters == 0);
      records_[c].false_since = now_;
      shift_gains(c, records_[c].weight);
      scores_[var].gain += records_[c].weight;
    } else if (state_.satisfying(c) == 2) {
      scores_[records_[c].supporters].gain -= records_[c].weight;
    }
  }
  ++now_;
  scores_[var].flipped_at = now_;
  state_.flip(var, budget);
}

std::vector<uint64_t> Walk::trace() const {
  std::vector<uint64_t> result;
  for (const Record& record : records_) result.push_back(record.times_false);
  for (uint32_t c : state_.falsified()) result[c] += now_ - records_[c].false_since;
  return result;
}

}  // namespace kbc
