// The kernel: the union of all conflicts, which is also the union of all fixes.
//
// A group is proved a member by a fix or a conflict that holds it, and proved out when no
// assignment falsifies it without giving up a known fix. Each search starts from a clause of a
// group that is still undecided, and each fix found is rotated towards its undecided neighbours.
// Fixes are too many to bar one by one, so a search that fails also bars what it failed on.
#pragma once

#include "diagnosis/fixes.hpp"

namespace kbc {

class KernelSearch {
 public:
  // `groups` must be inconsistent, and its hard clauses alone consistent.
  KernelSearch(Groups groups, uint64_t seed);

  // Afterwards the members include this conflict and a whole fix.
  void start(const GroupSet& conflict, Budget& budget);
  // Narrows the search to share it among workers: only `targets`, which ascend, are to be decided,
  // and `out` are known to be in no fix. Other members that turn up are still reported.
  void focus(const GroupSet& targets, const GroupSet& out);
  // Call this once only, since it cannot be resumed. The results hold whenever it stops.
  void run(uint64_t effort, Budget& budget);

  const Groups& groups() const { return groups_; }
  bool finished() const { return undecided_ == 0; }
  std::vector<uint32_t> members() const { return rules_that_are(kMember); }
  std::vector<uint32_t> undecided() const { return rules_that_are(kUndecided); }

 private:
  // A group is kElsewhere if it is another worker's to decide.
  enum State : uint8_t { kUndecided, kMember, kOut, kElsewhere };
  // A lead is a fix's assignment, and the variables that are still to be flipped in it.
  struct Lead {
    Model model;
    std::vector<Var> flips;
  };

  std::vector<uint32_t> rules_that_are(State state) const;
  void settle(Group group, State state);
  bool has_undecided(const GroupSet& groups) const;
  // Improves the current assignment to a fix, and does the same for its neighbours.
  void harvest(Lits cube, Budget& budget);
  // Settles a whole conflict that meets `fix` in `member` alone.
  void harvest_conflict(const GroupSet& fix, Group member, Budget& budget);
  // Appends the variables of the clauses that the current assignment falsifies.
  void push_moves(std::vector<Var>& moves);
  // Moves to the next neighbour that gives up an undecided group. Returns false if there is none.
  bool follow(std::vector<Lead>& leads, Budget& budget);
  void bar_neighbours(size_t fix_size, Budget& budget);
  void harvest_local_search(Budget& budget);
  // Looks for a new fix by falsifying a clause of `group`, and proves the group out if none can be.
  void aim_at(Group group, Budget& budget);

  FixFinder finder_;
  const Groups& groups_;
  GroupSolver plain_solver_;  // It knows no fixes, so its cores are truly inconsistent.
  const Rows<uint32_t> clauses_;
  const uint64_t seed_;
  std::vector<State> states_;
  std::vector<uint32_t> cleared_;  // per group: how many of its clauses no new fix can falsify
  uint32_t undecided_;
  bool is_stalled_ = false;
};

}  // namespace kbc
