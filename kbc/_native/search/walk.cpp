#include "search/walk.hpp"

#include <cassert>

namespace kbc {
namespace {

// Hard clauses start heavier, so that a near-model gives up a soft rule rather than a hard one or a
// definition. A much higher weight would keep the search from passing through them.
constexpr int64_t kHardWeight = 2;

}  // namespace

Walk::Walk(const Groups& groups, uint64_t seed)
    : groups_(groups), random_(seed), state_(groups), records_(groups.clauses.size()) {}

void Walk::restart(Budget& budget) {
  // The trace runs on across tries, so what is false now is credited before the stamps are reset.
  for (uint32_t c : state_.falsified()) records_[c].times_false += now_ - records_[c].false_since;
  for (Record& record : records_) record = {0, now_, record.times_false, 0};
  for (Var var = 0; var < groups_.variables; ++var)
    if (random_.coin()) state_.flip(var, budget);
  scores_.assign(groups_.variables, {});
  for (uint32_t c = 0; c < groups_.clauses.size(); ++c) {
    records_[c].weight = groups_.group_of[c] == kHard ? kHardWeight : 1;
    for (Lit lit : groups_.clauses[c])
      if (holds(state_.model(), lit)) records_[c].supporters ^= variable(lit);
    if (state_.satisfying(c) == 0) shift_gains(c, records_[c].weight);
    if (state_.satisfying(c) == 1) scores_[records_[c].supporters].gain -= records_[c].weight;
  }
}

void Walk::shift_gains(uint32_t clause, int64_t amount) {
  for (Lit lit : groups_.clauses[clause]) scores_[variable(lit)].gain += amount;
}

void Walk::raise_weight(uint32_t falsified_clause) {
  assert(state_.satisfying(falsified_clause) == 0);
  ++records_[falsified_clause].weight;
  shift_gains(falsified_clause, 1);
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

void Walk::clear_trace() {
  for (Record& record : records_) record = {record.weight, now_, 0, record.supporters};
}

std::vector<uint64_t> Walk::trace() const {
  std::vector<uint64_t> result;
  for (const Record& record : records_) result.push_back(record.times_false);
  for (uint32_t c : state_.falsified()) result[c] += now_ - records_[c].false_since;
  return result;
}

}  // namespace kbc
