#include "tsat.hpp"

namespace kbc {
namespace {

constexpr size_t kSampledClauses = 32, kSampledLiterals = 32;
// So that a near-model gives up a soft rule rather than a hard one or a definition.
constexpr int64_t kHardWeight = 2;

}  // namespace

Tsat::Tsat(const Groups& groups, Options options)
    : groups_(groups),
      options_(options),
      tabu_length_(options.tabu_length.value_or(
          static_cast<uint32_t>(0.01875 * groups.variables + 2.8125 + 0.5))),
      random_(options.seed),
      state_(groups),
      false_since_(groups.clauses.size()),
      trace_(groups.clauses.size()) {}

void Tsat::restart(Budget& budget) {
  trace_ = trace();
  std::fill(false_since_.begin(), false_since_.end(), now_);
  for (Var var = 0; var < groups_.variables; ++var)
    if (random_.coin()) state_.flip(var, budget);
  gain_.assign(groups_.variables, 0);
  tabu_until_.assign(groups_.variables, 0);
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

void Tsat::shift_gains(uint32_t clause, int64_t amount) {
  for (Lit lit : groups_.clauses[clause]) gain_[variable(lit)] += amount;
}

bool Tsat::step(Budget& budget) {
  const std::vector<uint32_t>& falsified = state_.falsified();
  // A window of a list that is in no particular order.
  const auto visit_some = [this](auto list, size_t most, auto visit) {
    const size_t start = list.size() > most ? random_.below(list.size() - most + 1) : 0;
    for (size_t i = 0; i < std::min(most, list.size()); ++i) visit(list[start + i]);
  };
  sample_.clear();
  visit_some(Span<uint32_t>(falsified), kSampledClauses, [&](uint32_t c) { sample_.push_back(c); });

  Var best = kNone, any = kNone;
  uint32_t ties = 0, seen = 0;
  for (uint32_t c : sample_)
    visit_some(groups_.clauses[c], kSampledLiterals, [&](Lit lit) {
      const Var var = variable(lit);
      if (tabu_until_[var] > now_) {
        if (best == kNone && random_.below(++seen) == 0) any = var;
      } else if (best == kNone || gain_[var] > gain_[best]) {
        best = var;
        ties = 1;
      } else if (gain_[var] == gain_[best] && random_.below(++ties) == 0) {
        best = var;
      }
    });
  if (best == kNone && any == kNone) return false;

  if (options_.weights && (best == kNone || gain_[best] <= 0))
    for (uint32_t c : sample_) {
      ++weight_[c];
      shift_gains(c, 1);
    }
  budget.spend(4 * sample_.size());
  // A long list can hold every variable of a small contradiction. Then any of them will do.
  flip(best == kNone ? any : best, budget);
  return true;
}

void Tsat::flip(Var var, Budget& budget) {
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
  tabu_until_[var] = ++now_ + tabu_length_;
  state_.flip(var, budget);
}

void Tsat::clear_trace() {
  std::fill(trace_.begin(), trace_.end(), 0);
  std::fill(false_since_.begin(), false_since_.end(), now_);
}

std::vector<uint64_t> Tsat::trace() const {
  std::vector<uint64_t> result = trace_;
  for (uint32_t c : state_.falsified()) result[c] += now_ - false_since_[c];
  return result;
}

}  // namespace kbc
