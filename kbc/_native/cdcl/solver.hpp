// Conflict-driven clause learning on top of Propagator.
//
// It answers questions on plain bases, all but the hardest, which go on to CaDiCaL. And it serves
// the inner loops, which need thousands of models a second: cover search, backbones, the bank of
// models, and what a partial file leaves open.
#pragma once

#include <vector>

#include "cdcl/propagator.hpp"
#include "cdcl/vsids.hpp"
#include "support/budget.hpp"
#include "support/marks.hpp"

namespace kbc {

class Solver : public Propagator {
 public:
  using Propagator::Propagator;

  // Starts and ends at level 0, also when it throws. The `soft` literals are decided first where
  // they are still open, and are given up if they make the search hard.
  bool solve(Budget& budget, Lits assumptions = {}, Lits soft = {});
  // The same, but it insists on the soft literals, tier by tier. No model keeps all that this one
  // does of some tiers, and in the last of them more besides.
  bool solve_greedily(Budget& budget, Lits assumptions, Rows<Lit> tiers);
  // Of the last call that returned true.
  const Model& model() const { return model_; }
  // Of the last call that returned false: assumptions that cannot all hold.
  const std::vector<Lit>& core() const { return core_; }

  struct Statistics {
    uint64_t restarts, conflicts, decisions, propagations;
  };
  Statistics statistics() const { return {restarts_, conflicts_, decisions_, propagations_}; }

  // For a search that is driven from outside, at any level.
  // Like assume(), but it learns from a conflict.
  bool decide(Lits cube);
  // Whether the trail extends to `variables`, which must be open and share no clause that is still
  // unsatisfied with other open ones. It starts from their values in `model`, and updates them.
  bool solve_within(Span<Var> variables, Model& model, Budget& budget);
  // About how often the variable has been in a conflict lately.
  double activity(Var var) const { return order_.activity(var); }

  // The value to try first. A saved phase overrides it in time, unless the phases are frozen.
  void prefer(Lit lit) {
    if (variable(lit) >= phases_.size()) make_room();
    phases_[variable(lit)] = lit;
  }
  void freeze_phases() { saves_phases_ = false; }

  // Makes the next model unlike the last: random phases, in a random order.
  void scramble(Random& random);
  // The learned clauses of at most `max_size` literals, oldest first.
  Rows<Lit> lemmas(size_t max_size) const;
  // Every clause that solve() learns from now on is appended there.
  void log_to(Rows<Lit>* log) { log_ = log; }

 private:
  // A learned clause's tag is twice its glue, plus kUsed if it has helped since the last reduction.
  static constexpr uint32_t kUsed = 1;

  void make_room();
  bool search(Budget& budget, Lits assumptions, Lits soft, Rows<Lit>* tiers);
  // Soft literals that have been in conflicts go first, where they fail before much has propagated.
  void reorder(Rows<Lit>& tiers);
  // All the assumptions share level 1, so that thousands of them cost no more than propagation.
  bool open_assumptions(Lits assumptions);
  // Adds to the core the assumptions that make these literals false.
  void blame(Lits lits);
  // Turns `conflict_` into `learned_`, with its highest level but one second. Gives its tag.
  uint32_t analyse();
  // Analyses, jumps back, but not below `floor`, and asserts what was learned.
  void learn(uint32_t floor);
  void find_first_uip();
  void minimise();
  bool is_redundant(Var root);
  void mark_used(Reason reason);
  void backjump(uint32_t target);
  // Forgets the less useful half of the learned clauses, and all that are satisfied for good.
  void reduce();

  enum Seen : uint8_t { kUnseen, kInClause, kRedundant, kNeeded };
  struct Frame {
    Var var;
    uint32_t next;
  };

  Vsids order_;
  Model phases_, model_;
  std::vector<Lit> learned_, core_;
  bool saves_phases_ = true;
  std::vector<Seen> seen_;
  Marks within_;
  std::vector<Var> touched_;
  std::vector<Frame> frames_;
  std::vector<uint32_t> levels_;
  Rows<Lit> learned_binaries_;
  Rows<Lit>* log_ = nullptr;
  uint64_t conflicts_ = 0, next_reduction_ = 2000, reductions_ = 0;
  uint64_t restarts_ = 0, decisions_ = 0, propagations_ = 0;
};

}  // namespace kbc
