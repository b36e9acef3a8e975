// The cheapest groups of clauses to give up: weighted MaxSAT, with clauses added between answers.
#pragma once

#include "cdcl/groups.hpp"
#include "maxsat/core_search.hpp"

namespace kbc {

// It stays usable, and keeps what it has found, when the budget runs out.
class MaxSat {
 public:
  // There is a weight for each group.
  MaxSat(const Groups& groups, std::vector<Weight> weights);
  MaxSat(const MaxSat&) = delete;

  // Searches for about `effort`. Says whether there is a model, once the best is proved cheapest.
  std::optional<bool> run(uint64_t effort, Budget& budget);
  // Tells it of a model from elsewhere, so that it need not look at dearer ones.
  void know_of(const Weight& cost);
  // Adds a hard clause over the variables of hard_clauses().
  void add(Lits clause);

  // Each group has a selector, which can be true only if the group holds.
  const std::vector<Lit>& selectors() const { return selectors_; }
  const Cnf& hard_clauses() const { return hard_; }
  const std::optional<CoreSearch::Best>& best() const { return search_->best(); }
  const Weight& bound() const { return search_->bound(); }

 private:
  void start();

  Cnf hard_;
  std::vector<Lit> selectors_;
  const std::vector<Weight> weights_;
  std::optional<Solver> solver_;
  std::optional<CoreSearch> search_;
  // Hardening is only for the first optimum. An added clause may exclude all the models that it
  // kept, and the search must then start again.
  bool has_hardened_ = false, has_added_ = false;
};

}  // namespace kbc
