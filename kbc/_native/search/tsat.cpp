#include "search/tsat.hpp"

namespace kbc {
namespace {

// A step looks at no more than this many falsified clauses. A larger sample finds a better flip,
// and makes every flip dearer.
constexpr size_t kSampledClauses = 32;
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
  const Var var = choose(budget);
  if (var != kNone) flip(var, budget);
  return var != kNone;
}

Var Tsat::choose(Budget& budget) {
  const Span<uint32_t> sample = nominate(state().falsified(), kSampledClauses);
  // A long tabu list can hold every variable of a small contradiction. Then any of them will do.
  const auto [var, is_free] = best_candidate(tabu_length_);
  if (var == kNone) return kNone;
  // In a local minimum, the clauses that stay false grow heavier until a flip pays.
  if (options_.weights && (!is_free || scores_[var].gain <= 0))
    for (uint32_t c : sample) add_weight(c, 1);
  budget.spend(4 * sample.size());
  return var;
}

}  // namespace kbc
