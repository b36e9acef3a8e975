// Minimal sets of groups whose removal restores consistency, each found once.
//
// An assignment gives up the groups that it falsifies. Asking for one more of them while keeping
// all the others either finds a better assignment or proves the set minimal (CLD: Marques-Silva et
// al., 2013). That request is also the clause that bars the fix from being found again.
#pragma once

#include <optional>

#include "diagnosis/dominance.hpp"
#include "search/near_model.hpp"
#include "support/marks.hpp"

namespace kbc {

// `groups` must be inconsistent. After an exception the finder must not be used again.
class FixFinder {
 public:
  FixFinder(Groups groups, uint64_t seed);

  // Moves to an assignment that satisfies `cube` and gives up no known fix. Says if there is one.
  bool seek(Lits cube, Budget& budget);
  // Says whether an assignment that gives up `falsified` (sorted) could be improved to a new fix.
  bool is_promising(const GroupSet& falsified, Budget& budget);
  // Improves the current assignment, which must be promising, until it gives up a new fix.
  // It keeps to `cube` for as long as that allows an improvement.
  GroupSet improve(Lits cube, Budget& budget);
  // From now on, no assignment may give up all of `falsified`, which some assignment does.
  void rule_out(const GroupSet& falsified);
  // Keeps a group in force for good. It must be known to be in no fix that is still to come.
  void enforce(Group group);
  // From now on, each improvement that must give its cube up teaches the solver a lemma.
  void learn_from_moves() { learns_ = true; }

  const Groups& groups() const { return groups_; }
  Lit selector(Group group) const { return solver_.selector(group); }
  NearModel& state() { return near_; }

 private:
  // Makes the flips that mend a falsified clause and break none, keeping to `cube`, which ascends.
  void descend(Lits cube, Budget& budget);
  // Moves to the solver's model, which mends some of `falsified`, and learns from the difference.
  void learn_from_model(const GroupSet& falsified, Budget& budget);
  // Tells the solver that one of these groups must be kept.
  void bar(const GroupSet& groups);
  // Tells is_promising() the same.
  void remember(const GroupSet& groups);

  const Groups groups_;
  GroupSolver solver_;
  NearModel near_;
  Dominance dominance_;
  bool learns_ = false;
  std::vector<Rows<Group>> known_;  // each set that is ruled out, under one of its groups
  Marks marks_;
  Random random_;
};

}  // namespace kbc
