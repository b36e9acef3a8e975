#include "walk.hpp"

namespace kbc {
namespace {

// So that a near-model gives up a soft rule rather than a hard one or a definition.
constexpr int64_t kHardWeight = 2;

}  // namespace

Walk::Walk(const Groups& groups, uint64_t seed)
    : groups_(groups),
      random_(seed),
      state_(groups),
      false_since_(groups.clauses.size()),
      trace_(groups.clauses.size()) {}

void Walk::restart(Budget& budget) {
  trace_ = trace();
  std::fill(false_since_.begin(), false_since_.end(), now_);
  for (Var var = 0; var < groups_.variables; ++var)
    if (random_.coin()) state_.flip(var, budget);
  gain_.assign(groups_.variables, 0);
  weight_.clear();
  supporters_.assign(groups_.clauses.size(), 0);
  for (uint32_t c = 0; c < groups_.clauses.size(); ++c) {
    weight_.push_back(groups_.group_of[c] == kHard ? kHardWeight : 1);
    for (Lit lit : groups_.clauses[c])
      if (holds(state_.model(), lit)) supporters_[c] ^= variable(lit);
    if (state_.satisfying(c) == 0) shift_gains(c, weight_[c]);
    if (state_.satisfying(c) == 1) gain_[supporters_[c]] -= weight_[c];
  }
}

void Walk::shift_gains(uint32_t clause, int64_t amount) {
  for (Lit lit : groups_.clauses[clause]) gain_[variable(lit)] += amount;
}

void Walk::raise_weight(uint32_t falsified_clause) {
  ++weight_[falsified_clause];
  shift_gains(falsified_clause, 1);
}

void Walk::flip(Var var, Budget& budget) {
  const Lit was = state_.model()[var];
  for (uint32_t c : state_.clauses_with(negate(was))) {
    if (state_.satisfying(c) == 0) {
      trace_[c] += now_ - false_since_[c];
      shift_gains(c, -weight_[c]);
      gain_[var] -= weight_[c];
    } else if (state_.satisfying(c) == 1) {
      gain_[supporters_[c]] += weight_[c];
    }
    supporters_[c] ^= var;
  }
  for (uint32_t c : state_.clauses_with(was)) {
    supporters_[c] ^= var;
    if (state_.satisfying(c) == 1) {
      false_since_[c] = now_;
      shift_gains(c, weight_[c]);
      gain_[var] += weight_[c];
    } else if (state_.satisfying(c) == 2) {
      gain_[supporters_[c]] -= weight_[c];
    }
  }
  ++now_;
  state_.flip(var, budget);
}

void Walk::clear_trace() {
  std::fill(trace_.begin(), trace_.end(), 0);
  std::fill(false_since_.begin(), false_since_.end(), now_);
}

std::vector<uint64_t> Walk::trace() const {
  std::vector<uint64_t> result = trace_;
  for (uint32_t c : state_.falsified()) result[c] += now_ - false_since_[c];
  return result;
}

}  // namespace kbc
