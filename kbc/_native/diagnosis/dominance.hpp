// Lemmas that the assignment of every fix satisfies, because nothing improves it.
//
// A move sets a few variables. If it would mend a rule and break nothing, the assignment is not
// that of a fix. So wherever that rule is false, one of the clauses around the move must be in the
// way. Such a lemma bars the same improvement in all assignments at once, whatever they give up
// elsewhere, where barring the fixes themselves takes a clause for each combination.
#pragma once

#include <map>

#include "search/near_model.hpp"
#include "support/marks.hpp"

namespace kbc {

class Dominance {
 public:
  Dominance(const Groups& groups, const NearModel& occurrences, GroupSolver& solver);

  // A group that is in no conflict can be deleted without changing any fix, so from now on it is in
  // the way of no move.
  void ignore(Group group) { is_ignored_[group] = true; }
  // Learns from `better`, which satisfies all that `worse` does and more. `broken` are the groups
  // that `worse` falsifies, and `mended` is one of them that `better` does not.
  void learn(const Model& worse, const GroupSet& broken, const Model& better, Group mended,
             Budget& budget);

 private:
  bool counts(uint32_t clause) const;
  bool is_satisfied_by_move(uint32_t clause) const;
  // Says whether setting `lit` would put no more than one further clause at risk.
  bool is_harmless(Lit lit, Budget& budget) const;
  void extend_move(Lit lit);
  // Returns a literal that implies all of `cube`.
  Lit all_of(std::vector<Lit>& cube);

  const Groups& groups_;
  const NearModel& occurrences_;
  GroupSolver& solver_;
  const Rows<uint32_t> clauses_;
  std::vector<uint8_t> is_ignored_;
  std::vector<Lit> move_;
  std::vector<uint32_t> touched_;
  Marks in_move_, is_broken_, seen_;
  std::map<std::vector<Lit>, Lit> cubes_;
};

}  // namespace kbc
