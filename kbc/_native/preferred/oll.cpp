#include "preferred/oll.hpp"

#include <deque>

#include "cnf/checks.hpp"

namespace kbc {

std::vector<Lit> fewest_true(RecordingSolver& solver, Span<Var> costly, Lits assumptions,
                             Budget& budget) {
  struct Bound {
    Totalizer* counter;  // It is null for one of `costly`.
    size_t below;        // The soft literal says that the counter stays below this.
  };
  std::map<Lit, Bound> soft;
  std::deque<Totalizer> counters;  // A deque keeps the pointers valid as it grows.
  for (Var var : costly) soft[literal(var, true)] = {nullptr, 1};

  // Cores are set aside until the rest has a model. Disjoint ones are cheap to find.
  std::vector<std::vector<std::pair<Lit, Bound>>> cores;
  for (;;) {
    std::vector<Lit> assumed(assumptions.begin(), assumptions.end());
    for (const auto& entry : soft) assumed.push_back(entry.first);
    budget.spend(assumed.size());
    if (!solver.solve(budget, assumed)) {
      auto& core = cores.emplace_back();
      for (Lit lit : solver.core())
        if (const auto node = soft.extract(lit)) core.emplace_back(lit, node.mapped());
      expect(!core.empty(), "there is no model to minimise");
      continue;
    }
    if (cores.empty()) return {assumed.begin() + assumptions.size(), assumed.end()};

    const auto relax = [&](Totalizer* counter, size_t below) {
      if (counter && below <= counter->size())
        soft[negate(counter->at_least(below, solver))] = {counter, below};
    };
    for (const auto& core : cores) {
      std::vector<Lit> broken;
      for (const auto& [lit, bound] : core) {
        broken.push_back(negate(lit));
        relax(bound.counter, bound.below + 1);
      }
      // One literal of the core must fail, and that is now paid for. A second would cost again.
      counters.emplace_back(std::move(broken));
      relax(&counters.back(), 2);
    }
    cores.clear();
  }
}

}  // namespace kbc
