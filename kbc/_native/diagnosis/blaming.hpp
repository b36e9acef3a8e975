// A solver that knows which groups each of its lemmas rests on, without selectors.
//
// With a selector for each group, a lemma names every group behind it, and on a hard problem grows
// to thousands of literals. Here those groups are a set of bits beside the lemma, which propagation
// never reads. Leaving a group out puts the lemmas that rest on it to sleep, so the search is
// nearly as quick as on plain clauses. Ryvchin and Strichman (2011) get the same from a resolution
// graph.
#pragma once

#include <vector>

#include "cdcl/groups.hpp"

namespace kbc {

class BlamingSolver : Propagator {
 public:
  // The groups must outlive the solver.
  explicit BlamingSolver(const Groups& groups);

  // Says whether the groups that are left have a model without `absent`, which may be kNone. The
  // model must make the literals `denied` false. It may be asked again after the budget has thrown.
  bool solve_without(Group absent, Lits denied, Budget& budget);
  const Model& model() const { return model_; }
  // After a call that returned false, these tell what the refutation rests on.
  bool blames(Group group) const { return has(blame_, group); }
  bool blames_denied() const { return blames_denied_; }

  // Says how often a clause of the group has taken part in a conflict.
  uint64_t uses(Group group) const { return uses_[group]; }

  // Takes these groups out for good, with the lemmas that rest on them.
  void drop(const GroupSet& groups);
  // Takes out the group that was absent, once the last call has shown that the others imply it. Its
  // lemmas stay, and rest on those others instead.
  void drop_implied();
  // Has the next search start from this assignment.
  void prefer(const Model& model) { phases_ = model; }

 private:
  // A set of groups. In a very large problem neighbours share a bit, which only blames too many.
  using Bits = std::vector<uint64_t>;
  // A clause's tag in the arena is its place among these. Those of `groups_` come first.
  struct Entry {
    uint32_t position, glue;
    bool is_awake, is_used, is_gone;
    Bits rests_on;  // for a lemma
  };
  enum Seen : uint8_t { kUnseen, kInClause, kRedundant, kNeeded };
  struct Frame {
    Var var;
    uint32_t next;
  };

  bool has(const Bits& bits, Group group) const {
    return bits[(group >> shift_) / 64] >> (group >> shift_) % 64 & 1;
  }
  void put(Bits& bits, Group group) const {
    bits[(group >> shift_) / 64] |= uint64_t{1} << (group >> shift_) % 64;
  }
  void unite(Bits& bits, const Bits& more);
  bool is_lemma(uint32_t entry) const { return entry >= groups_.clauses.size(); }
  uint32_t entry_at(Reason reason) const { return arena_[reason + 1]; }

  Reason store(Lits clause, uint32_t glue, Bits rests_on);
  void watch(Reason clause);
  // Wakes the clauses that do not rest on `absent`, and puts the others to sleep.
  void leave_out(Group absent);
  void set_awake(uint32_t entry, bool is_awake);
  // Forgets the less useful half of the lemmas. Nothing may be assigned.
  void reduce();

  // Each opens its level and propagates. It returns false, with the blame set, on a conflict.
  bool open_facts();
  bool open_denied(Lits denied);
  void backjump(uint32_t target);
  void learn();
  bool is_redundant(Var root);
  // Adds what a clause rests on to `bits`.
  void add_clause_blame(Reason clause, Bits& bits);
  // Adds to `bits` what the values of these variables rest on. None may be above the denied ones.
  void add_value_blame(std::vector<Var> open, Bits& bits);
  // Returns what the value of a fact rests on.
  const Bits& fact_blame(Var var);
  // Sets the blame for a clause that is false with no decision made.
  void blame_conflict(Reason clause);

  const Groups& groups_;
  const Rows<uint32_t> clauses_by_group_;
  uint32_t shift_ = 0, words_;
  std::vector<uint64_t> uses_;
  std::vector<Entry> entries_;
  std::vector<uint32_t> short_;  // the entries with under two literals, which have no watches
  std::vector<Lit> stale_;       // literals that a sleeping clause may still watch
  Group absent_ = kNone;

  Vsids order_;
  Model phases_, model_;
  Bits blame_;
  bool blames_denied_ = false;
  std::vector<Bits> fact_blames_;  // per variable, or empty if it has not been asked for
  std::vector<Var> blamed_facts_, touched_, resolved_;
  std::vector<Lit> learned_;
  std::vector<Seen> seen_;
  std::vector<Frame> frames_;
  Marks marks_, reached_;
  uint64_t conflicts_ = 0, next_reduction_, reductions_ = 0;
  double recent_glue_ = 0, usual_glue_ = 0;
};

}  // namespace kbc
