#include "search/tsat.hpp"

namespace kbc {
namespace {

// A step looks at no more than this many falsified clauses, and literals of each. A larger sample
// finds a better flip, and makes every flip dearer.
constexpr size_t kSampledClauses = 32, kSampledLiterals = 32;
// The default length of the tabu list is linear in the number of variables. A shorter list lets the
// search fall back into the minimum that it has just left, and a longer one bars good flips.
constexpr double kTabuPerVariable = 0.01875, kTabuBase = 2.8125;

}  // namespace

Tsat::Tsat(const Groups& groups, Options options)
    : Walk(groups, options.seed),
      options_(options),
      tabu_length_(options.tabu_length.value_or(
          static_cast<uint32_t>(kTabuPerVariable * groups.variables + kTabuBase + 0.5))) {}

bool Tsat::step(Budget& budget) {
  const std::vector<uint32_t>& falsified = state().falsified();
  // The lists are in no particular order, so a random window is a sample that takes one draw.
  const auto visit_some = [this](auto list, size_t most, auto visit) {
    const size_t start = list.size() > most ? random_.below(list.size() - most + 1) : 0;
    for (size_t i = 0; i < std::min(most, list.size()); ++i) visit(list[start + i]);
  };
  sample_.clear();
  visit_some(Span<uint32_t>(falsified), kSampledClauses, [&](uint32_t c) { sample_.push_back(c); });

  // In a large base each of these is a cache miss, so they are asked for together.
  for (uint32_t c : sample_) __builtin_prefetch(groups_.clauses[c].begin());
  candidates_.clear();
  for (uint32_t c : sample_)
    visit_some(groups_.clauses[c], kSampledLiterals, [&](Lit lit) {
      const Var var = variable(lit);
      candidates_.push_back(var);
      __builtin_prefetch(&scores_[var]);
    });

  // Taking the k-th of some equals with probability 1/k picks evenly among them in one pass.
  Var best = kNone, any = kNone;
  uint32_t ties = 0, seen = 0;
  for (Var var : candidates_) {
    const bool is_tabu =
        scores_[var].flipped_at > 0 && scores_[var].flipped_at + tabu_length_ > flips();
    if (is_tabu) {
      if (best != kNone) continue;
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
  if (best == kNone && any == kNone) return false;

  // In a local minimum, the clauses that stay false grow heavier until a flip pays.
  if (options_.weights && (best == kNone || scores_[best].gain <= 0))
    for (uint32_t c : sample_) raise_weight(c);
  budget.spend(4 * sample_.size());
  // A long tabu list can hold every variable of a small contradiction. Then any of them will do.
  flip(best == kNone ? any : best, budget);
  return true;
}

}  // namespace kbc
