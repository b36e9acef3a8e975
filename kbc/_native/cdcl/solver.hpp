// Conflict-driven clause learning on top of Propagator.
//
// It answers questions on plain bases, all but the hardest, which go on to CaDiCaL. It also serves
// the inner loops, which need thousands of models a second: cover search, backbones, the bank of
// models, and the queries that a partial compilation leaves open.
#pragma once

#include <vector>

#include "cdcl/propagator.hpp"
#include "cdcl/vsids.hpp"
#include "support/budget.hpp"
#include "support/marks.hpp"

namespace kbc {

class Solver : public Propagator {
 public:
  explicit Solver(uint32_t variables) : Propagator(variables) { make_room(); }
  explicit Solver(const Cnf& cnf) : Propagator(cnf) { make_room(); }

  // Starts and ends at level 0, also when it throws. The `soft` literals are decided first where
  // they are still open, and are given up if they make the search hard.
  bool solve(Budget& budget, Lits assumptions = {}, Lits soft = {});
  // Is like solve(), but never gives up on the soft literals, which come in tiers, best first. The
  // model is maximal: no other keeps all the soft literals that it keeps down to some tier, and one
  // more of that tier.
  bool solve_greedily(Budget& budget, Lits assumptions, Rows<Lit> tiers);
  // Returns the model that the last successful call found.
  const Model& model() const { return model_; }
  // After a call that returned false, these are assumptions that cannot all hold.
  const std::vector<Lit>& core() const { return core_; }

  struct Statistics {
    uint64_t restarts, conflicts, decisions, propagations;
  };
  Statistics statistics() const { return {restarts_, conflicts_, decisions_, propagations_}; }

  // Is like assume() for one literal that is not yet true. If that fails, core() holds it and the
  // literals assumed so far that exclude it. Nothing is learned.
  bool assume_or_blame(Lit lit);

  // The next three serve a search that is driven from outside, and work at any level.

  // Is like assume(), but learns from a conflict. The cube is empty or one open literal.
  bool decide(Lits cube);
  // Says whether the trail extends to `variables`, which must be open and share no unsatisfied
  // clause with other open ones. It starts from their values in `model`, and updates them.
  bool solve_within(Span<Var> variables, Model& model, Budget& budget);
  // Says roughly how often the variable has been in a conflict lately.
  double activity(Var var) const { return order_.activity(var); }

  // Sets the value to try first. A saved phase overrides it in time, unless the phases are frozen.
  void prefer(Lit lit) {
    if (variable(lit) >= phases_.size()) make_room();
    phases_[variable(lit)] = lit;
  }
  void freeze_phases() { saves_phases_ = false; }

  // Lets the learned clauses grow more slowly, which suits a long series of easy questions.
  void keep_few_lemmas() { reduction_growth_ = kReductionIntervalGrowth / 15; }

  // Has solve() restart when the clauses that it learns get worse than usual (Audemard and Simon,
  // 2012), instead of at set intervals. That suits questions that mostly end in a refutation.
  void restart_by_glue() { restarts_by_glue_ = true; }

  // Makes the next model unlike the last: random phases, in a random order.
  void scramble(Random& random);
  // Returns the learned binary clauses, then those of up to `max_size` literals, oldest first.
  Rows<Lit> lemmas(size_t max_size) const;
  // Every clause that solve() learns from now on is appended there.
  void log_to(Rows<Lit>* log) { log_ = log; }

 private:
  // A learned clause's tag is twice its glue, plus kUsed if it has helped since the last reduction.
  // Its glue is the number of levels among its literals, leaving out the level of the conflict.
  static constexpr uint32_t kUsed = 1;
  // Reductions are this many conflicts apart, and further each time. Frequent ones keep propagation
  // quick, and the growth lets a hard problem keep the clauses that it needs.
  static constexpr uint64_t kReductionInterval = 2000, kReductionIntervalGrowth = 300;

  // Catches up with the variables that have been added to the propagator.
  void make_room();
  bool search(Budget& budget, Lits assumptions, Lits soft, Rows<Lit>* tiers);
  // Soft literals that have been in conflicts go first, where they fail before much has propagated.
  void reorder(Rows<Lit>& tiers);
  // All the assumptions share level 1, so that thousands of them cost no more than propagation.
  bool open_assumptions(Lits assumptions);
  // Adds to the core the assumptions that make these literals false.
  void blame(Lits lits);
  // Turns `conflict_` into `learned_`, and returns its tag. The first literal is the one to assert,
  // and the second has the highest level of the others, so these are the two to watch.
  uint32_t analyse();
  // Analyses, jumps back, but not below `floor`, and asserts what was learned.
  void learn(uint32_t floor);
  void find_first_uip();
  void minimise();
  bool is_redundant(Var root);
  void mark_used(Reason reason);
  // Backtracks, saves the phases, and hands the variables back to the branching order.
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
  bool saves_phases_ = true, restarts_by_glue_ = false;
  double recent_glue_ = 0, usual_glue_ = 0;  // moving averages over the learned clauses
  std::vector<Seen> seen_;
  Marks within_;
  std::vector<Var> touched_;
  std::vector<Frame> frames_;
  std::vector<uint32_t> levels_;
  Rows<Lit> learned_binaries_;
  Rows<Lit>* log_ = nullptr;
  uint64_t conflicts_ = 0, next_reduction_ = kReductionInterval, reductions_ = 0;
  uint64_t reduction_growth_ = kReductionIntervalGrowth;
  uint64_t restarts_ = 0, decisions_ = 0, propagations_ = 0;
};

}  // namespace kbc
