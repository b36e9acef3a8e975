#include "diagnosis/trace.hpp"

namespace kbc {

Trace record_trace(const Groups& groups, Tsat::Options options, uint64_t tries,
                   uint64_t flips_per_try, Budget& budget) {
  Tsat search(groups, options);
  Trace trace{std::vector<uint64_t>(groups.clauses.size())};
  const auto collect = [&] {
    const std::vector<uint64_t> more = search.trace();
    for (size_t c = 0; c < more.size(); ++c) trace.clauses[c] += more[c];
  };
  try {
    for (uint64_t attempt = 0; attempt < tries && !trace.found_model; ++attempt) {
      search.restart(budget);
      // Until the search has come down from its random start and the weights have settled, what
      // is false says little about the base, so it is not counted.
      const uint64_t settling = groups.variables + flips_per_try / 2;
      for (uint64_t flip = 0; flip < settling && search.step(budget); ++flip) {
      }
      search.clear_trace();
      for (uint64_t flip = 0; flip < flips_per_try && search.step(budget); ++flip) {
        ++trace.flips;
        budget.progress = trace.flips;
      }
      collect();
      // No flip can mend an empty clause, or be counted against it.
      for (uint32_t c : search.state().falsified())
        if (groups.clauses[c].empty()) trace.clauses[c] = (attempt + 1) * flips_per_try;
      search.clear_trace();
      trace.found_model = search.state().falsified().empty();
    }
  } catch (const Stopped&) {
    collect();
  }
  return trace;
}

}  // namespace kbc
