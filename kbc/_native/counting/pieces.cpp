#include "counting/pieces.hpp"

#include <cmath>
#include <numeric>

#include "forms/dnnf/attempt.hpp"
#include "forms/dnnf/cubes.hpp"
#include "preprocess/folding.hpp"
#include "preprocess/prepare.hpp"
#include "support/disjoint_sets.hpp"

namespace kbc {
namespace {

// These units go to each step of preprocessing, to the decomposition, and to a turn of the search.
constexpr uint64_t kUnitsToPreparePiece = 3, kUnitsToDecomposePiece = 10, kUnitsPerTurn = 4;
// Preprocessing gets one more unit for so many literals, and so many times all that at first.
constexpr uint64_t kLiteralsPerUnit = 4000, kCareForFirst = 5;
// A variable in more clauses stays, even if a gate defines it. Resolving it away would put all the
// gate's inputs into those clauses, and so make several hubs out of one.
constexpr size_t kMostClausesResolved = 24;
// A search goes on if its decomposition promises an end within the first number of units, or its
// progress, which often flatters, within the second. It never goes beyond the third. Smaller pieces
// would each pay for preprocessing, and larger ones gain less from it.
constexpr uint64_t kUnitsByPrice = 200, kUnitsByProgress = 40, kUnitsAtMost = 600;
// A search takes about this work for each unit of its decomposition's estimate.
constexpr double kWorkPerPrice = 500;
// Of two variables in the same bags, the one in more clauses simplifies more. This power of their
// number is small enough to decide little else.
constexpr double kWeightOfClauses = 0.1;
// With a seed, a score is raised at random by up to this share.
constexpr double kBlur = 0.2;

Piece piece_of(const Cnf& cnf, Span<uint32_t> clauses, Span<Var> numbers, std::vector<Role> roles) {
  // The order of the clauses is fixed, so that a piece which recurs is recognised.
  std::vector<uint32_t> order(clauses.begin(), clauses.end());
  std::sort(order.begin(), order.end(), [&](uint32_t a, uint32_t b) {
    const Lits first = cnf.clauses[a], second = cnf.clauses[b];
    return std::lexicographical_compare(first.begin(), first.end(), second.begin(), second.end());
  });
  const auto size = static_cast<uint32_t>(roles.size());
  Piece piece{{size, size, 0, {}}, std::move(roles), {}, {}};
  for (uint32_t c : order) {
    for (Lit lit : cnf.clauses[c])
      piece.cnf.clauses.items.push_back(literal(numbers[variable(lit)], is_negative(lit)));
    piece.cnf.clauses.close();
  }
  return piece;
}

// The cube must have a model. Components that are quick to count go into the factor.
Leftover leftover_under(const Problem& problem, Lits cube, PieceLimits limits, Budget& budget) {
  const Cnf rest = conditioned(problem.cnf, cube);
  budget.spend(4 * problem.cnf.clauses.items.size());
  std::vector<uint8_t> has_value(rest.variables);
  for (Lit lit : cube) has_value[variable(lit)] = true;
  DisjointSets sets(rest.variables);
  for (uint32_t c = 0; c < rest.clauses.size(); ++c) {
    const Lits lits = rest.clauses[c];
    if (lits.size() == 1) has_value[variable(lits[0])] = true;
    for (Lit lit : lits) sets.join(variable(lit), variable(lits[0]));
  }
  std::vector<Var> roots, clause_roots, numbers(rest.variables);
  for (Var var = 0; var < rest.variables; ++var)
    roots.push_back(has_value[var] ? kNone : sets.root(var));
  for (uint32_t c = 0; c < rest.clauses.size(); ++c)
    clause_roots.push_back(roots[variable(rest.clauses[c][0])]);
  const Rows<Var> variables = grouped_by(roots, rest.variables);
  const Rows<uint32_t> clauses = grouped_by(clause_roots, rest.variables);

  Leftover result{{{1}, 0}, {}};
  Natural product;
  for (Var root = 0; root < rest.variables; ++root) {
    std::vector<Role> roles;
    for (Var var : variables[root]) {
      numbers[var] = static_cast<Var>(roles.size());
      roles.push_back(problem.roles[var]);
    }
    // With nothing counted, the projection of a component that has a model is true.
    if (std::none_of(roles.begin(), roles.end(), is_counted)) continue;
    if (clauses[root].empty()) {
      ++result.factor.exponent;
      continue;
    }
    Piece piece = piece_of(rest, clauses[root], numbers, std::move(roles));
    const auto count = count_top_down(piece, limits.unit, limits.cache_bytes, budget);
    if (!count) {
      result.pieces.push_back(std::move(piece));
      continue;
    }
    multiply(result.factor.value, count->value, product);
    std::swap(result.factor.value, product);
    result.factor.exponent += count->exponent;
  }
  std::stable_sort(result.pieces.begin(), result.pieces.end(), [](const Piece& a, const Piece& b) {
    return a.cnf.variables > b.cnf.variables;
  });
  return result;
}

// Returns the variable whose bags make up most of the estimated work, or kNone if no clause has one
// that may be decided. Its value takes it out of all those bags at once.
Var best_hub(const Problem& problem, const Decomposer& decomposer, uint64_t seed) {
  const Graph& bags = decomposer.best().bags;
  std::vector<double> loads(bags.size());
  for (Var var = 0; var < bags.size(); ++var)
    for (Var member : bags[var]) loads[member] += decomposer.cost_of(var);
  std::vector<uint32_t> uses(problem.cnf.variables);
  for (Lit lit : problem.cnf.clauses.items) ++uses[variable(lit)];
  Random random(seed);
  Var best = kNone;
  double best_score = -1;
  for (Var var = 0; var < uses.size(); ++var) {
    if (uses[var] == 0 || problem.roles[var] == Role::kHidden) continue;
    const double blur = seed == 0 ? 0 : kBlur * random.below(UINT32_MAX) / UINT32_MAX;
    const double score = loads[var] * std::pow(uses[var], kWeightOfClauses) * (1 + blur);
    if (score <= best_score) continue;
    best_score = score;
    best = var;
  }
  return best;
}

// The decomposition foretells the work where the clauses are loose, and the share of the search
// that is done where they are tight. Either may give hope.
std::optional<Scaled> count_if_easy(const Problem& problem, Guide guide, PieceLimits limits,
                                    Budget& budget) {
  const auto unit = static_cast<double>(limits.unit);
  const bool is_narrow = kWorkPerPrice * guide.decomposer().work() <= kUnitsByPrice * unit;
  Attempt attempt(problem, std::move(guide), {limits.cache_bytes, std::nullopt}, budget);
  for (bool has_hope = true; has_hope;) {
    attempt.search(kUnitsPerTurn * limits.unit);
    if (attempt.is_done()) return attempt.count();
    const auto spent = static_cast<double>(attempt.tracer().spent());
    has_hope =
        spent < unit * (is_narrow ? kUnitsAtMost : kUnitsByProgress * attempt.tracer().progress());
  }
  return std::nullopt;
}

}  // namespace

Piece as_piece(const Problem& problem, uint64_t seed) {
  if (seed == 0) return problem;
  std::vector<Var> names(problem.cnf.variables);
  std::iota(names.begin(), names.end(), 0);
  Random(seed).shuffle(names);
  return problem.renumbered(names);
}

PieceOutcome count_or_split(Piece piece, Var hub, PieceLimits limits, Budget& budget) {
  Solver solver = piece.solver();
  if (!solver.solve(budget)) return {Scaled()};
  piece.model = solver.model();
  const uint64_t units = kUnitsToPreparePiece + piece.cnf.clauses.items.size() / kLiteralsPerUnit;
  const uint64_t care = limits.is_first ? kCareForFirst : 1;
  prepare(piece, care * units * limits.unit, budget, kMostClausesResolved);

  // Another version of kbc may have preprocessed differently, so an old hub is not taken on trust.
  if (hub >= piece.roles.size() || piece.roles[hub] == Role::kHidden) {
    const Problem core = folded(piece, budget);
    Guide guide(core.cnf, kUnitsToDecomposePiece * limits.unit, budget);
    hub = best_hub(piece, guide.decomposer(), limits.seed);
    if (auto count = count_if_easy(core, std::move(guide), limits, budget))
      return {std::move(count)};
  }
  if (hub == kNone) return {leftover_under(piece, {}, limits, budget).factor};

  // A piece starts with a solver of its own, and only if its whole cube has a model. So nothing
  // that was learned beside a component without one can reach its count.
  PieceOutcome outcome{std::nullopt, hub};
  solver = piece.solver();
  for (const Lit lit : {literal(hub), literal(hub, true)})
    if (solver.solve(budget, {&lit, 1}))
      outcome.leftovers.push_back(leftover_under(piece, {&lit, 1}, limits, budget));
  return outcome;
}

}  // namespace kbc
