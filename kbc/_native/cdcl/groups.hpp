// Clauses in groups, a group per soft rule, so that diagnosis takes or leaves each rule whole.
#pragma once

#include <vector>

#include "cdcl/solver.hpp"

namespace kbc {

using Group = uint32_t;
using GroupSet = std::vector<Group>;
// Clauses in this group are always in force.
constexpr Group kHard = kNone;

struct Groups {
  static Groups all_hard(const Cnf& cnf);
  // Returns the chosen clauses, with variables and groups renumbered from 0 in the same order.
  Groups select(Span<uint32_t> chosen) const;
  template <class Keep>
  Groups filtered(Keep keep) const {
    std::vector<uint32_t> chosen;
    for (uint32_t c = 0; c < clauses.size(); ++c)
      if (keep(c)) chosen.push_back(c);
    return select(chosen);
  }
  // Returns the hard clauses and those of the groups `kept`.
  Groups keeping(const GroupSet& kept) const;
  // Splits the clauses into parts that share neither a variable nor a group.
  std::vector<Groups> components() const;
  // Lists the clauses of each group.
  Rows<uint32_t> clauses_by_group() const;
  // Returns the rules that these groups stand for, ascending.
  std::vector<uint32_t> rules_of(const GroupSet& groups) const;

  uint32_t size() const { return static_cast<uint32_t>(rules.size()); }
  Lit named(Lit lit) const {
    return names.empty() ? lit : literal(names[variable(lit)], is_negative(lit));
  }
  size_t literals() const { return 2 * size_t{variables}; }

  uint32_t variables = 0;
  Rows<Lit> clauses;            // normalised
  std::vector<Group> group_of;  // per clause
  std::vector<uint32_t> rules;  // per group: the caller's number for it
  std::vector<Var> names =
      {};  // per variable: the caller's number for it, unless they are the same
};

// A solver in which a group's clauses hold only while its selector is true.
class GroupSolver : public Solver {
 public:
  explicit GroupSolver(const Groups& groups);

  Lit selector(Group group) const { return literal(first_selector_ + group); }
  // Puts the group in force, or out of it, for good.
  void enforce(Group group, bool in_force);
  // Says whether the hard clauses and `groups` have a model.
  bool solve_with(const GroupSet& groups, Budget& budget);
  // Returns the groups of the last core. All the assumptions must have been selectors.
  GroupSet core_groups() const;

 private:
  Var first_selector_;
  std::vector<Lit> assumptions_;
};

}  // namespace kbc
