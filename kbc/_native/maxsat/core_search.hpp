// Core-guided search for a cheapest model (OLL: Andres, Kaufmann, Matheis and Schaub, 2012).
//
// A core is a set of soft literals that cannot all hold. Its lightest weight is taken off each of
// them and added to the bound, and a new soft literal says "at most one of these fails". That only
// restates the cost: for every model it is the bound, plus the weights of the soft literals that
// fail. A model of all of them is therefore a cheapest one.
//
// docs/explanation/algorithms.md lists the refinements, and what each is for.
#pragma once

#include <optional>

#include "maxsat/totalizer.hpp"
#include "maxsat/weight.hpp"

namespace kbc {

// It stays usable, and keeps what it has found, when the budget runs out.
class CoreSearch {
 public:
  enum class Status { kOpen, kOptimal, kUnsatisfiable };

  // Looks among the models of `given`. Until harden_for() is called, it adds only definitions and
  // consequences to the solver, which thus stays good for other questions. See Definer for the log.
  explicit CoreSearch(Solver& solver, Lits given = {}, Rows<Lit>* definitions = nullptr);

  // Makes it cost so much for the literal to be false. All wishes come before the first run.
  void wish(Lit lit, const Weight& weight);
  // Searches for about `effort`, but no further than to the next cheaper model.
  Status run(uint64_t effort, Budget& budget);
  // Gives up for good on the models that cost more than `ceiling`. A soft literal that no other
  // model can afford to lose then becomes a fact.
  void harden_for(const Weight& ceiling);
  // Must be called when a clause is added to the solver that the best model may break.
  void forget_best() { best_.reset(); }

  struct Best {
    Model model;
    Weight cost;
  };
  const std::optional<Best>& best() const { return best_; }
  // No model costs less, of those that have not been given up on.
  const Weight& bound() const { return bound_; }
  // Once the best model is optimal, returns literals that hold in exactly the optimal ones. They
  // are as local as the cores were; one counter over everything would pose pigeonhole formulas.
  std::vector<Lit> optimal_literals(Budget& budget);

 private:
  // A part of the cost that has no soft literal yet: `weight` for each true input of a totalizer,
  // from the `count`th on.
  struct Tail {
    uint32_t totalizer = kNone, count = 0;
    Weight weight;
  };
  struct Soft {
    Lit lit;
    Weight weight;
    Tail tail = {};  // While the literal holds, this costs nothing and so need not be encoded.
  };
  using Core = std::vector<Lit>;

  Soft& soft(Lit lit) { return softs_[soft_of_[lit]]; }
  Soft& add_soft(Lit lit, const Weight& weight);
  // Takes weight off a soft literal. It may then fail, so its tail needs a literal of its own.
  void lighten(Lit lit, Weight amount);

  // Does one round. Returns false if the effort ran out, or if it found a cheaper model.
  bool step(uint64_t effort, Budget& budget);
  // Returns the soft literals from some weight up that are not facts.
  std::vector<Lit> heaviest_first(const Weight& least, Budget& budget);
  // Returns those that the search assumes for now. Light ones wait until these have a model.
  std::vector<Lit> stratum(Budget& budget);
  void lower_stratum();
  // Says whether the solver's model is the best so far, and keeps it if so.
  bool take_model(Budget& budget);
  void harden(Budget& budget);

  void pay_for_exclusions(Budget& budget);
  void pay_for_at_most_one(std::vector<Lit> lits);
  // Returns cores that propagation alone finds among the literals, many in one pass.
  std::vector<Core> propagated_cores(Lits lits, Budget& budget);
  // Says whether there were any.
  bool pay_for_propagated_cores(Lits lits, Budget& budget);
  void pay_for(const Core& core);
  // Drops what short searches show that the core can do without. `work` is what it took to find.
  void shrink(Core& core, uint64_t work, Budget& budget);
  void encode_tails(Budget& budget);

  // Says whether `lits` have a model together with what is given, if the effort is enough to tell.
  // The model holds the `wanted` literals too where that is easy.
  std::optional<bool> solve(Lits lits, uint64_t effort, Budget& budget, Lits wanted = {});
  // Returns the solver's last core, less what is given.
  Core last_core() const;

  Solver& solver_;
  std::vector<Lit> given_;  // ascending
  Definer definer_;
  std::vector<std::pair<Lit, Weight>> wishes_;
  std::vector<Soft> softs_;
  std::vector<uint32_t> soft_of_;  // per literal: its place in `softs_`
  std::vector<Totalizer> totalizers_;
  // These wait until the rest of the stratum has a model. Cores are cheaper to find without them.
  std::vector<Tail> tails_;
  Weight bound_;
  std::optional<Weight> floor_;  // the least weight in the stratum, which starts empty
  std::optional<Weight> ceiling_;
  std::optional<Best> best_;
  bool has_no_model_ = false, is_stratum_new_ = false;
  uint64_t cores_ = 0, core_work_ = 0;  // how many were found, and what that took in all
  uint64_t unanswered_work_ = 0;        // of the calls that were cut short since the last answer
  std::vector<Lit> assumed_;
};

}  // namespace kbc
