#include "diagnosis/trace.hpp"

namespace kbc {
namespace {

// Where many clauses are false they are looked at only now and then, so a step pays for this many.
constexpr uint64_t kLooksPerStep = 2;

bool is_critical(Lits clause, const NearModel& state, Budget& budget) {
  return std::all_of(clause.begin(), clause.end(), [&](Lit lit) {
    const Span<uint32_t> others = state.clauses_with(negate(lit));
    const auto is_at_risk = [&](uint32_t c) { return state.satisfying(c) == 1; };
    const auto broken = std::find_if(others.begin(), others.end(), is_at_risk);
    budget.spend(1 + (broken - others.begin()) / 4);
    return broken != others.end();
  });
}

}  // namespace

WalkTrace record_trace(const Groups& groups, Tsat::Options options, uint64_t tries,
                       uint64_t flips_per_try, Budget& budget) {
  Tsat search(groups, options);
  const NearModel& state = search.state();
  WalkTrace trace{std::vector<uint64_t>(groups.clauses.size())};
  try {
    for (uint64_t attempt = 0; attempt < tries && !trace.found_model; ++attempt) {
      search.restart(budget);
      // Until the search has come down from its random start and the weights have settled, what
      // is false says little about the base, so it is not counted.
      const uint64_t settling = groups.variables + flips_per_try / 2;
      for (uint64_t flip = 0; flip < settling && search.step(budget); ++flip) {
      }
      for (uint64_t flip = 1, seen = 0; flip <= flips_per_try && search.step(budget); ++flip) {
        budget.progress = ++trace.flips;
        const uint64_t steps = flip - seen;
        if (steps * kLooksPerStep < state.falsified().size() && flip < flips_per_try) continue;
        for (uint32_t c : state.falsified())
          if (is_critical(groups.clauses[c], state, budget)) trace.clauses[c] += steps;
        seen = flip;
      }
      // No flip can mend an empty clause, or be counted against it.
      for (uint32_t c : state.falsified())
        if (groups.clauses[c].empty()) trace.clauses[c] = (attempt + 1) * flips_per_try;
      trace.found_model = state.falsified().empty();
      if (trace.found_model) trace.model = state.model();
    }
  } catch (const Stopped&) {
    if (trace.flips == 0) trace.clauses = search.trace();  // A rough trace is better than none.
  }
  return trace;
}

}  // namespace kbc
