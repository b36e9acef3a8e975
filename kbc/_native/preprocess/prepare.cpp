#include "preprocess/prepare.hpp"

#include "preprocess/definability.hpp"
#include "preprocess/resolver.hpp"
#include "preprocess/strengthen.hpp"

namespace kbc {

void prepare(Problem& problem, uint64_t effort, Budget& budget, size_t most_clauses) {
  const auto is_kept = [](Role role) { return role == Role::kKept; };
  if (std::all_of(problem.roles.begin(), problem.roles.end(), is_kept))
    return strengthen(problem, effort, budget);
  // Counting a defined variable too changes no count, and lets it define others in its turn.
  std::vector<Role>& roles = problem.roles;
  if (std::count(roles.begin(), roles.end(), Role::kCounted) > 0)
    std::replace(roles.begin(), roles.end(), Role::kDefined, Role::kCounted);
  // Resolution seldom wastes its effort, and what it takes out makes the solver's steps cheaper.
  const uint64_t for_resolving = 4 * effort;
  resolve_away(problem, for_resolving, most_clauses, budget);
  strengthen(problem, effort, budget);
  resolve_away(problem, for_resolving, most_clauses, budget);
  find_defined(problem, effort, budget);
  resolve_away(problem, for_resolving, most_clauses, budget);
}

}  // namespace kbc
