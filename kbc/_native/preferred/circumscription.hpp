// The preferred models of some clauses, searched by counterexamples and never listed.
//
// A candidate is improved until it is preferred. If that changed it, the solver learns why it was
// not, in two ways, and both only ever exclude models that are not preferred:
//
//   - the model reached dominates all that have more exceptions;
//   - the few flips that removed one exception are a patch, which improves every model that it fits
//     (after Janota, Grigore and Marques-Silva, 2010). A patch ignores the rest of the base, which
//     is what keeps loosely tied dilemmas from multiplying.
#pragma once

#include <optional>

#include "maxsat/weight.hpp"
#include "preferred/recording_solver.hpp"
#include "support/marks.hpp"

namespace kbc {

struct Preference {
  Rows<Var> levels;  // the abnormality atoms, highest priority first
  std::vector<Var> fixed;
  bool by_cardinality = false;
  // By cardinality, what each variable counts as an exception: more than zero. Empty if all are 1.
  std::vector<Weight> weights = {};
  // Helpers that are functions of the fixed atoms. No answer depends on whether they are listed.
  std::vector<Var> following = {};

  Weight weight_of(Var var) const { return weights.empty() ? 1 : weights[var]; }
};

// The definitions are of new variables, and come in the order of those.
struct Restriction {
  uint32_t variables = 0;  // the old ones and the new
  Rows<Lit> definitions, constraints;
};

// After an exception it must not be used again.
class Circumscription {
 public:
  Circumscription(uint32_t variables, Rows<Lit> clauses, Preference preference);

  bool has_model(Budget& budget);
  // Returns some of the preferred models that have been met.
  const std::vector<Model>& known() const { return known_; }
  // Returns a preferred model in which the assumptions hold, if there is one.
  std::optional<Model> witness(Lits assumptions, Budget& budget);
  // Wherever `guard` is true, no model may have the same exceptions as this preferred one.
  void exclude_exceptions_of(const Model& model, Lit guard);
  // Returns a preferred model that `guard` has not excluded, if any. kNone excludes nothing.
  std::optional<Model> unlisted(Lit guard, Budget& budget);
  // Learns until every model of the solver is preferred. By cardinality, no witness may have been
  // asked for yet: the loop would keep meeting the fixed values that such a call has settled.
  void saturate(Budget& budget);

  // Returns clauses that leave just the preferred models, unless their searches would take more
  // than `effort` units of work. There must be a model.
  std::optional<Restriction> restriction(uint64_t effort, Budget& budget);
  const Rows<Lit>& clauses() const { return clauses_; }

  // Queries may add definitions here.
  RecordingSolver& solver() { return solver_; }
  const Preference& preference() const { return preference_; }

 private:
  // Solves with as few exceptions as the assumptions allow, by subset, level by level.
  bool solve_normally(Lits assumptions, Budget& budget);
  // Adds the restriction to the solver, if it is cheap to find.
  void try_restricting(Budget& budget);
  void exclude_dominated_by(const Model& model);
  // Finds a preferred model with a new set of exceptions, if listing applies and is not over.
  bool list_one_more(Budget& budget);
  void remember(const Model& model);
  std::vector<Lit> fixed_values(const Model& model) const;
  // Each finds a preferred model that agrees with `model` on the fixed atoms and is no worse, and
  // excludes what that one dominates.
  Model descend_by_subset(const Model& model, Budget& budget);
  Model descend_by_cardinality(const Model& model, Budget& budget);
  // Says whether `model` is preferred. If it is not, it is excluded.
  bool examine(const Model& model, Budget& budget);
  // Says whether taking these literals over would improve a model in which they are all false.
  bool improves(Lits changes) const;
  void learn_patches(const Model& worse, const Model& better, Budget& budget);
  void exclude_where_fits(Lits patch, Budget& budget);
  // Returns a literal under which the solver's model is beaten by a second one, in new variables.
  Lit encode_being_beaten();

  const uint32_t variables_;
  const Rows<Lit> clauses_;
  const Rows<uint32_t> occurs_;
  const Preference preference_;
  std::vector<uint32_t> level_of_;
  std::vector<Lit> all_normal_;
  RecordingSolver solver_;
  std::vector<Model> known_;
  std::vector<Lit> settled_;   // by cardinality: the fixed values that have been dealt with
  Lit listing_guard_ = kNone;  // excludes the exceptions of the first `listed_` known models
  size_t listed_ = 0;
  bool is_listed_ = false;      // whether the known models have every set of exceptions
  size_t refuted_ = 0;          // how many candidates have turned out not to be preferred
  bool is_restricted_ = false;  // whether every model of the solver is preferred
  Marks in_patch_, patched_, visited_;
};

}  // namespace kbc
