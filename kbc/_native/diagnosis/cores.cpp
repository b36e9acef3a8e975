#include "diagnosis/cores.hpp"

#include <numeric>

#include "diagnosis/trace.hpp"
#include "search/focused_walk.hpp"

namespace kbc {
namespace {

using Core = std::optional<std::vector<uint32_t>>;

// The solver first spends about the cost of a trace, so an easy problem never pays for one. Each
// round is twice the last, and the solver keeps what it has learned and the larger share of it.
constexpr uint64_t kFirstEffort = 20'000'000, kFirstEffortPerLiteral = 100;
constexpr uint64_t kEffortPerFlip = 1000, kShareForTheWalk = 2, kShareForSuspects = 16;
// Fewer suspects are quicker to refute, but take more doublings to hold a whole conflict.
constexpr size_t kFirstSuspects = 32;

Core solve_all(const Groups& groups, GroupSolver& solver, Budget& budget) {
  GroupSet all(groups.size());
  std::iota(all.begin(), all.end(), 0);
  if (solver.solve_with(all, budget)) return std::nullopt;
  return groups.rules_of(solver.core_groups());
}

// Takes the clauses with the highest scores, twice as many each time, until they clash.
Core among_suspects(const Groups& groups, const std::vector<uint64_t>& scores, Budget& budget) {
  std::vector<uint32_t> ranked(scores.size());
  std::iota(ranked.begin(), ranked.end(), 0);
  std::stable_sort(ranked.begin(), ranked.end(),
                   [&](uint32_t a, uint32_t b) { return scores[a] > scores[b]; });
  for (size_t size = kFirstSuspects; size < ranked.size(); size *= 2) {
    const Groups suspects = groups.select(Span<uint32_t>(ranked).first(size));
    budget.spend(suspects.clauses.items.size());
    GroupSolver solver(suspects);
    if (Core core = solve_all(suspects, solver, budget)) return core;
  }
  return std::nullopt;
}

}  // namespace

Core find_core(const Groups& groups, Guidance guidance, uint64_t seed, Budget& budget) {
  GroupSolver solver(groups);
  if (guidance == Guidance::kNever) return solve_all(groups, solver, budget);
  Core core;
  uint64_t effort = kFirstEffort + kFirstEffortPerLiteral * groups.clauses.items.size();
  const auto solves = [&] {
    return budget.within(effort, [&] { core = solve_all(groups, solver, budget); });
  };
  if (guidance == Guidance::kIfSlow && solves()) return core;
  const auto accuses = [&](const std::vector<uint64_t>& scores) {
    budget.within(effort / kShareForSuspects,
                  [&] { core = among_suspects(groups, scores, budget); });
    return core.has_value();
  };
  // The focused walk suits loose clauses, and the weights of tabu search suit tight ones.
  for (FocusedWalk walk(groups, seed);; effort *= 2) {
    const std::vector<uint64_t> picks = walk.run(effort / kShareForTheWalk, budget);
    if (walk.is_at_model() || accuses(picks)) return core;
    const WalkTrace trace =
        record_trace(groups, {std::nullopt, true, seed++}, 1, effort / kEffortPerFlip, budget);
    budget.poll();  // The trace returns what it has when the time runs out.
    if (trace.found_model || accuses(trace.clauses) || solves()) return core;
  }
}

}  // namespace kbc
