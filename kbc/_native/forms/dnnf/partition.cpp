#include "forms/dnnf/partition.hpp"

#include "forms/dnnf/cubes.hpp"

namespace kbc {
namespace {

// With fewer long clauses than this, one search is about as quick.
constexpr size_t kFewestLongClauses = 1000;
// A table has at least so many for each variable. Product rules have about five, and owe their
// speed to the cache even where some decision deals them out.
constexpr size_t kFewestPerVariable = 12;
// At most this share of the smaller side may be in the other too, and so be compiled twice.
constexpr double kMostShared = 0.7;
// The larger side must shrink by this share, since it is copied whole for each further partition.
constexpr double kLeastProgress = 0.0005;

size_t long_clauses(const Cnf& cnf) {
  size_t count = 0;
  for (uint32_t c = 0; c < cnf.clauses.size(); ++c) count += cnf.clauses[c].size() > 2;
  return count;
}

}  // namespace

bool is_dense(const Cnf& cnf) { return long_clauses(cnf) >= kFewestPerVariable * cnf.variables; }

std::optional<Partition> partition(const Cnf& cnf, Span<Role> roles, Budget& budget) {
  const size_t size = long_clauses(cnf);
  if (size < kFewestLongClauses) return std::nullopt;
  // A trie branches on its lowest variables first, so its root is in the front of most clauses.
  std::vector<uint32_t> fronts(cnf.variables);
  for (uint32_t c = 0; c < cnf.clauses.size(); ++c)
    if (const Lits lits = cnf.clauses[c]; lits.size() > 2 && is_counted(roles[variable(lits[0])]))
      ++fronts[variable(lits[0])];
  const auto best = std::max_element(fronts.begin(), fronts.end());
  if (*best == 0) return std::nullopt;
  Partition result{static_cast<Var>(best - fronts.begin()), {}};
  for (bool is_false : {false, true}) {
    const Lit decision = literal(result.var, is_false);
    result.sides[is_false] = conditioned(cnf, {&decision, 1});
    budget.spend(2 * cnf.clauses.items.size());
  }
  const double sizes[] = {static_cast<double>(long_clauses(result.sides[0])),
                          static_cast<double>(long_clauses(result.sides[1]))};
  const auto [smaller, larger] = std::minmax(sizes[0], sizes[1]);
  const double gone = size - larger;
  if (gone < kLeastProgress * size || smaller - gone > kMostShared * smaller) return std::nullopt;
  return result;
}

}  // namespace kbc
