#include "cdcl/groups.hpp"

#include <cassert>

#include "support/disjoint_sets.hpp"

namespace kbc {
namespace {

// Values that fill less than one part in this many of their range are sorted and searched. A table
// is quicker to look up, but costs the whole range to build.
constexpr size_t kSparseRatio = 8;

// Numbers values from 0 in their own order, at a cost that depends on them alone.
class Renumbering {
 public:
  Renumbering(std::vector<uint32_t> values, size_t bound) {
    if (values.size() * kSparseRatio < bound) {
      std::sort(values.begin(), values.end());
      values.erase(std::unique(values.begin(), values.end()), values.end());
      used = std::move(values);
      return;
    }
    table_.assign(bound, kNone);
    for (uint32_t value : values) table_[value] = 0;
    for (uint32_t value = 0; value < bound; ++value)
      if (table_[value] != kNone) {
        table_[value] = static_cast<uint32_t>(used.size());
        used.push_back(value);
      }
  }

  uint32_t operator()(uint32_t value) const {
    if (!table_.empty()) return table_[value];
    return static_cast<uint32_t>(std::lower_bound(used.begin(), used.end(), value) - used.begin());
  }

  std::vector<uint32_t> used;

 private:
  std::vector<uint32_t> table_;
};

}  // namespace

Groups Groups::all_hard(const Cnf& cnf) {
  Groups result;
  result.variables = cnf.variables;
  result.clauses = normalised(cnf).clauses;
  result.group_of.assign(result.clauses.size(), kHard);
  return result;
}

Groups Groups::select(Span<uint32_t> chosen) const {
  assert(group_of.size() == clauses.size());
  std::vector<uint32_t> some_variables, some_groups;
  for (uint32_t c : chosen) {
    for (Lit lit : clauses[c]) some_variables.push_back(variable(lit));
    if (group_of[c] != kHard) some_groups.push_back(group_of[c]);
  }
  const Renumbering new_variable(std::move(some_variables), variables);
  const Renumbering new_group(std::move(some_groups), size());

  Groups result;
  result.variables = static_cast<uint32_t>(new_variable.used.size());
  for (Var var : new_variable.used) result.names.push_back(variable(named(literal(var))));
  for (Group group : new_group.used) result.rules.push_back(rules[group]);
  for (uint32_t c : chosen) {
    for (Lit lit : clauses[c])
      result.clauses.items.push_back(literal(new_variable(variable(lit)), is_negative(lit)));
    result.clauses.close();
    result.group_of.push_back(group_of[c] == kHard ? kHard : new_group(group_of[c]));
  }
  return result;
}

Groups Groups::keeping(const GroupSet& kept) const {
  std::vector<uint8_t> is_kept(size());
  for (Group group : kept) is_kept[group] = true;
  return filtered([&](uint32_t c) { return group_of[c] == kHard || is_kept[group_of[c]]; });
}

std::vector<Groups> Groups::components() const {
  // The items to join are the variables, then the groups, then one for the empty hard clauses.
  const uint32_t empty_hard = variables + size();
  DisjointSets sets(empty_hard + 1);
  const auto anchor = [&](uint32_t c) {
    if (group_of[c] != kHard) return variables + group_of[c];
    return clauses[c].empty() ? empty_hard : variable(clauses[c][0]);
  };
  for (uint32_t c = 0; c < clauses.size(); ++c)
    for (Lit lit : clauses[c]) sets.join(variable(lit), anchor(c));

  std::vector<uint32_t> roots;
  for (uint32_t c = 0; c < clauses.size(); ++c) roots.push_back(sets.root(anchor(c)));
  const Rows<uint32_t> members = grouped_by(roots, empty_hard + 1);
  std::vector<Groups> result;
  for (uint32_t root = 0; root <= empty_hard; ++root)
    if (!members[root].empty()) result.push_back(select(members[root]));
  return result;
}

Rows<uint32_t> Groups::clauses_by_group() const { return grouped_by(group_of, size()); }

std::vector<uint32_t> Groups::rules_of(const GroupSet& groups) const {
  std::vector<uint32_t> result;
  for (Group group : groups) result.push_back(rules[group]);
  std::sort(result.begin(), result.end());
  return result;
}

GroupSolver::GroupSolver(const Groups& groups)
    : Solver(groups.variables + groups.size()), first_selector_(groups.variables) {
  std::vector<Lit> clause;
  for (uint32_t c = 0; c < groups.clauses.size(); ++c) {
    clause.assign(groups.clauses[c].begin(), groups.clauses[c].end());
    if (groups.group_of[c] != kHard) clause.push_back(negate(selector(groups.group_of[c])));
    add_clause(clause);
  }
}

void GroupSolver::enforce(Group group, bool in_force) {
  const Lit lit = negate_if(selector(group), !in_force);
  add_clause({&lit, 1});
}

bool GroupSolver::solve_with(const GroupSet& groups, Budget& budget) {
  assumptions_.clear();
  for (Group group : groups) assumptions_.push_back(selector(group));
  return solve(budget, assumptions_);
}

GroupSet GroupSolver::core_groups() const {
  GroupSet result;
  for (Lit lit : core()) {
    assert(variable(lit) >= first_selector_ && !is_negative(lit));
    result.push_back(variable(lit) - first_selector_);
  }
  return result;
}

}  // namespace kbc
