#include "forms/dnnf/top_down.hpp"

#include "forms/dnnf/attempt.hpp"
#include "forms/dnnf/cubes.hpp"
#include "forms/dnnf/partition.hpp"
#include "preprocess/prepare.hpp"

namespace kbc {
namespace {

// The unit of all the turns is this much work, some 20 ms, and more for each literal.
constexpr uint64_t kUnit = 1'000'000, kUnitPerLiteral = 20;
// The first attempt gets one unit. It may have this many if it then expects to finish, and the
// second number if its work goes into looking for models, which no decomposition saves.
constexpr uint64_t kUnitsIfHopeful = 10, kUnitsIfStuck = 32;
// These units go to each step of preprocessing, to the decomposition, and to the first turn.
constexpr uint64_t kUnitsToPrepare = 2, kUnitsToDecompose = 3, kUnitsToSearch = 4;
// For each turn of the search, the decomposition and a rival search get these fractions of it.
constexpr uint64_t kDecomposingDivisor = 2, kRivalDivisor = 16;
// Preprocessing is done again, with this many times the effort for each step, once the search has
// taken so much that this adds little.
constexpr uint64_t kPreparingGrowth = 8, kSearchPerPreparing = 50;
// A part of a table has no better decomposition to find, so its first attempt gets this longer
// unit.
constexpr uint64_t kUnitForAPart = 10 * kUnit;
// So many variables outside the bits and their helpers are quick to go through in any order.
constexpr ptrdiff_t kFewUnled = 64;
// Up to so many turns, a decomposition is cheap, and numbers the variables better.
constexpr uint32_t kManyTurns = 500;

bool is_stuck(const Tracer& tracer) { return 4 * tracer.searched() > 3 * tracer.spent(); }

class Schedule {
 public:
  Schedule(Problem problem, TraceSizes sizes, std::optional<uint64_t> unit, Budget& budget)
      : problem_(std::move(problem)),
        sizes_(sizes),
        budget_(budget),
        unit_(unit.value_or(kUnit + kUnitPerLiteral * problem_.cnf.clauses.items.size())) {}

  // Returns the attempt that has come to an end, or none once `goes_on` returns false.
  std::unique_ptr<Attempt> run(const std::function<bool()>& goes_on = {}) {
    // A long order that is given has no use for a decomposition, which may cost more than the
    // search.
    const Cnf no_clauses{problem_.cnf.variables, problem_.cnf.variables, 0, {}};
    const std::vector<uint32_t>& turns = problem_.turns;
    const bool is_given = is_led() && *std::max_element(turns.begin(), turns.end()) > kManyTurns;
    auto first = attempt(Guide(is_given ? no_clauses : problem_.cnf, 0, budget_));
    do {
      first->search(unit_);
      if (first->is_over()) return first;
    } while (is_worth_more(first->tracer()));
    problem_.model = first->model();
    // What it has learned would be lost, so an attempt that is stuck keeps most of the time.
    if (!is_stuck(first->tracer())) first.reset();

    uint64_t preparing = kUnitsToPrepare * unit_;
    auto careful = attempt(prepared(preparing, kUnitsToDecompose * unit_));
    careful->search(unit_);
    careful->search_unguided(unit_);
    if (careful->is_over()) return careful;
    for (uint64_t turn = kUnitsToSearch * unit_;; turn += turn / 2) {
      if (goes_on && !goes_on()) return nullptr;
      const uint64_t own = !first ? turn : turn / (is_stuck(careful->tracer()) ? kRivalDivisor : 2);
      careful->search(own);
      careful->search_unguided(own / kRivalDivisor);
      careful->improve(own / kDecomposingDivisor);
      if (careful->is_over()) return careful;
      if (first) {
        first->search(turn);
        if (first->is_over()) return first;
        if (!is_stuck(first->tracer())) first.reset();
      }
      if (turn < kSearchPerPreparing * preparing) continue;
      preparing *= kPreparingGrowth;
      Guide guide = prepared(preparing, preparing);
      if (!careful->is_beaten_by(guide.decomposer().best())) continue;
      careful.reset();  // Two caches at once could be too much memory.
      careful = attempt(std::move(guide));
    }
  }

 private:
  std::unique_ptr<Attempt> attempt(Guide guide) {
    return std::make_unique<Attempt>(problem_, std::move(guide), sizes_, budget_);
  }

  // Says whether the turns fix nearly all of the order, so that there is no better one to look for.
  bool is_led() const {
    const auto unled = std::count(problem_.turns.begin(), problem_.turns.end(), 0u);
    return !problem_.turns.empty() && unled <= kFewUnled;
  }

  bool is_worth_more(const Tracer& tracer) const {
    if (is_led()) return true;
    const auto spent = static_cast<double>(tracer.spent()), unit = static_cast<double>(unit_);
    return spent < (is_stuck(tracer) ? kUnitsIfStuck : kUnitsIfHopeful * tracer.progress()) * unit;
  }

  Guide prepared(uint64_t preparing, uint64_t decomposing) {
    prepare(problem_, std::max(preparing, kUnit), budget_);
    return Guide(problem_.cnf, decomposing, budget_);
  }

  Problem problem_;
  const TraceSizes sizes_;
  Budget& budget_;
  const uint64_t unit_;
};

Traced compile_whole(Problem problem, TopDownLimits limits, Budget& budget) {
  const TraceSizes sizes{limits.cache_bytes, limits.circuit_bytes};
  std::unique_ptr<Attempt> attempt = Schedule(std::move(problem), sizes, limits.unit, budget).run();
  if (!attempt->is_done()) return {};
  std::vector<Var> counted = attempt->counted();
  const Dnnf circuit = attempt->take_circuit();
  attempt.reset();  // The cache makes room for the table.
  return {{circuit.size() ? circuit.to_rows() : Rows<Dimacs>(), true}, std::move(counted)};
}

// Compiles the sides of a partition apart, and those of theirs, and joins the circuits.
Traced compile_apart(Partition first, std::vector<Role> roles, TopDownLimits limits,
                     Budget& budget) {
  struct Fork {
    Partition partition;
    size_t sides_done = 0;
    std::vector<std::pair<Lit, uint32_t>> branches = {};
    void add(uint32_t node) {
      branches.emplace_back(literal(partition.var, sides_done == 2), node);
    }
  };
  // All the circuits must range over the same variables, so none of them may leave one out.
  std::replace(roles.begin(), roles.end(), Role::kCounted, Role::kKept);
  limits.unit = limits.unit.value_or(kUnitForAPart);
  Traced result{{{}, true}, {}};
  for (Var var = 0; var < roles.size(); ++var)
    if (is_counted(roles[var])) result.counted.push_back(var);
  Joiner joiner(static_cast<uint32_t>(roles.size()));
  std::vector<Fork> forks;
  forks.push_back({std::move(first)});
  while (!forks.empty()) {
    Fork& fork = forks.back();
    if (fork.sides_done == 2) {
      const uint32_t node = fork.branches.empty() ? kNone : joiner.add_fork(fork.branches);
      forks.pop_back();
      if (node != kNone && !forks.empty()) forks.back().add(node);
      continue;
    }
    Cnf side = std::move(fork.partition.sides[fork.sides_done++]);
    if (std::optional<Partition> next = partition(side, roles, budget)) {
      forks.push_back({std::move(*next)});
      continue;
    }
    const Table table = compile_whole({std::move(side), roles, {}, {}}, limits, budget).table;
    if (!table.complete) return {};
    if (table.rows.size() > 0) fork.add(joiner.add_circuit(table, budget));
    if (sizeof(uint32_t) * joiner.joined().nodes.items.size() > limits.circuit_bytes) return {};
  }
  if (joiner.joined().size() == 0) return result;
  result.table.rows = joiner.joined().to_rows();
  result.table.rows.items[0] = static_cast<Dimacs>(result.counted.size());
  return result;
}

std::optional<Partition> first_partition(const Problem& problem, Budget& budget) {
  if (!problem.turns.empty() || !is_dense(problem.cnf)) return std::nullopt;
  return partition(problem.cnf, problem.roles, budget);
}

// Counts the sides of a partition apart, and those of theirs, and adds the counts up.
std::optional<Scaled> count_apart(Partition first, std::vector<Role> roles, size_t cache_bytes,
                                  uint64_t unit, const std::function<bool()>& goes_on,
                                  Budget& budget) {
  // A table has no variables that are worth resolving away.
  std::replace(roles.begin(), roles.end(), Role::kCounted, Role::kKept);
  // A side comes with the number of decisions above it. Their variables are free in it, so each
  // doubles its count.
  std::vector<std::pair<Cnf, int64_t>> sides;
  for (Cnf& side : first.sides) sides.emplace_back(std::move(side), 1);
  Scaled sum{{}, -static_cast<int64_t>(roles.size())};
  while (!sides.empty()) {
    auto [cnf, depth] = std::move(sides.back());
    sides.pop_back();
    if (std::optional<Partition> next = partition(cnf, roles, budget)) {
      for (Cnf& side : next->sides) sides.emplace_back(std::move(side), depth + 1);
      continue;
    }
    if (goes_on && !goes_on()) return std::nullopt;
    const auto attempt =
        Schedule({std::move(cnf), roles, {}, {}}, {cache_bytes, std::nullopt}, unit, budget)
            .run(goes_on);
    if (!attempt) return std::nullopt;
    const Scaled count = attempt->count();
    add_shifted(sum.value, count.value, static_cast<size_t>(count.exponent - depth - sum.exponent));
  }
  return sum;
}

}  // namespace

std::optional<Scaled> count_top_down(Problem problem, uint64_t effort, size_t cache_bytes,
                                     Budget& budget, const std::function<bool()>& goes_on,
                                     std::optional<uint64_t> unit) {
  std::optional<Scaled> result;
  budget.within(effort, [&] {
    if (std::optional<Partition> first = first_partition(problem, budget)) {
      result = count_apart(std::move(*first), std::move(problem.roles), cache_bytes,
                           unit.value_or(kUnitForAPart), goes_on, budget);
      return;
    }
    Schedule schedule(std::move(problem), {cache_bytes, std::nullopt}, unit, budget);
    if (const auto attempt = schedule.run(goes_on)) result = attempt->count();
  });
  return result;
}

Traced compile_top_down(Problem problem, TopDownLimits limits, Budget& budget) {
  Traced result;
  try {
    budget.within(limits.effort, [&] {
      std::optional<Partition> first = first_partition(problem, budget);
      result = first ? compile_apart(std::move(*first), problem.roles, limits, budget)
                     : compile_whole(std::move(problem), limits, budget);
    });
  } catch (const Stopped&) {
    // An unfinished circuit is of no use, so the table stays empty.
  }
  return result;
}

}  // namespace kbc
