#include "preferred/circumscription.hpp"

#include <cassert>
#include <map>

#include "cnf/checks.hpp"
#include "maxsat/core_search.hpp"
#include "preferred/restriction.hpp"

namespace kbc {
namespace {

// Known models answer questions without a search. This bounds their memory, at 64 MiB.
constexpr size_t kMaxKnownLiterals = 1 << 24;
// Up to this many sets of exceptions are listed outright. Where there are more, that work is lost.
constexpr size_t kFewSets = 64;
// A larger patch fits too few models to be worth its clauses.
constexpr size_t kMaxPatch = 256;
// After this many patches have grown too large, the others for that model probably will too.
constexpr size_t kMaxFailedPatches = 8;
// With fixed atoms there may be a candidate to refute for each of their combinations. After so many
// the restriction is tried, and its searches get this much work for each literal.
constexpr size_t kRefutedBeforeRestricting = 8, kRestrictingPerLiteral = 200;

}  // namespace

Circumscription::Circumscription(uint32_t variables, Rows<Lit> clauses, Preference preference)
    : variables_(variables),
      clauses_(std::move(clauses)),
      occurs_(occurrences(clauses_, 2 * size_t{variables})),
      preference_(std::move(preference)),
      level_of_(variables, kNone),
      solver_(variables) {
  for (uint32_t c = 0; c < clauses_.size(); ++c) solver_.add_clause(clauses_[c]);
  for (uint32_t level = 0; level < preference_.levels.size(); ++level)
    for (Var var : preference_.levels[level]) {
      level_of_[var] = level;
      all_normal_.push_back(literal(var, true));
    }
}

std::optional<Model> Circumscription::witness(Lits assumptions, Budget& budget) {
  size_t checked = 0;
  for (;;) {
    for (; checked < known_.size(); ++checked) {
      const Model& model = known_[checked];
      const auto is_true = [&](Lit lit) {
        return variable(lit) < model.size() && holds(model, lit);
      };
      if (std::all_of(assumptions.begin(), assumptions.end(), is_true)) return model;
    }
    // Where there are few sets of exceptions, finding them all is cheaper than being refuted by
    // each in turn, and settles every later question about the abnormality atoms.
    if (list_one_more(budget)) continue;
    const auto is_abnormal = [this](Lit lit) {
      return variable(lit) < variables_ && level_of_[variable(lit)] != kNone;
    };
    if (is_listed_ && std::all_of(assumptions.begin(), assumptions.end(), is_abnormal))
      return std::nullopt;
    if (is_restricted_)
      return solver_.solve(budget, assumptions) ? std::optional(solver_.model()) : std::nullopt;
    if (!solve_normally(assumptions, budget)) return std::nullopt;
    // Once all the sets are listed, all that they dominate is excluded, so any model is preferred.
    if (is_listed_) return solver_.model();
    const Model model = solver_.model();  // It is copied because examine() solves again.
    if (examine(model, budget)) return model;
    if (++refuted_ == kRefutedBeforeRestricting && !preference_.fixed.empty())
      try_restricting(budget);
    ++budget.progress;
  }
}

bool Circumscription::list_one_more(Budget& budget) {
  const bool applies =
      !preference_.by_cardinality && preference_.fixed.empty() && !all_normal_.empty();
  const bool has_room =
      known_.size() < kFewSets && (known_.size() + 1) * variables_ < kMaxKnownLiterals;
  if (is_listed_ || !applies || !has_room) return false;
  if (listing_guard_ == kNone) listing_guard_ = literal(solver_.add_variable());
  for (; listed_ < known_.size(); ++listed_) exclude_exceptions_of(known_[listed_], listing_guard_);
  is_listed_ = !unlisted(listing_guard_, budget);
  return !is_listed_;
}

bool Circumscription::examine(const Model& model, Budget& budget) {
  // For fixed values that are settled, the solver has no models left but the preferred ones.
  const bool is_settled =
      preference_.by_cardinality &&
      std::any_of(settled_.begin(), settled_.end(), [&](Lit lit) { return holds(model, lit); });
  if (is_settled || all_normal_.empty()) return true;
  const Model best = preference_.by_cardinality ? descend_by_cardinality(model, budget)
                                                : descend_by_subset(model, budget);
  remember(best);
  std::vector<Lit> changes;
  for (Var var : preference_.levels.items)
    if (best[var] != model[var]) changes.push_back(best[var]);
  if (!improves(changes)) return true;
  learn_patches(model, best, budget);
  return false;
}

bool Circumscription::solve_normally(Lits assumptions, Budget& budget) {
  Rows<Lit> tiers{all_normal_, preference_.levels.bounds};
  return solver_.solve_greedily(budget, assumptions, std::move(tiers));
}

bool Circumscription::has_model(Budget& budget) {
  if (preference_.by_cardinality) return solver_.solve(budget);
  return !known_.empty() || unlisted(kNone, budget);
}

std::optional<Restriction> Circumscription::restriction(uint64_t effort, Budget& budget) {
  if (!known_.empty()) return restriction_of(clauses_, preference_, known_[0], effort, budget);
  expect(solve_normally({}, budget), "there is no model");
  const Model model(solver_.model().begin(), solver_.model().begin() + variables_);
  return restriction_of(clauses_, preference_, model, effort, budget);
}

void Circumscription::try_restricting(Budget& budget) {
  const auto found = restriction(kRestrictingPerLiteral * clauses_.items.size(), budget);
  if (!found) return;
  // The solver has variables of its own by now, so the new ones move up.
  const uint32_t shift = solver_.variables() - variables_;
  while (solver_.variables() < found->variables + shift) solver_.add_variable();
  std::vector<Lit> clause;
  for (const Rows<Lit>* rows : {&found->definitions, &found->constraints})
    for (uint32_t c = 0; c < rows->size(); ++c) {
      clause.clear();
      for (Lit lit : (*rows)[c])
        clause.push_back(variable(lit) < variables_ ? lit : lit + 2 * shift);
      solver_.add_clause(clause);
    }
  is_restricted_ = true;
}

// A greedy model is preferred by subset unless it is beaten by one that `guard` excludes. Without
// fixed atoms that cannot be, since all that those dominate has been excluded too.
std::optional<Model> Circumscription::unlisted(Lit guard, Budget& budget) {
  const Lits assumptions = guard == kNone ? Lits() : Lits(&guard, 1);
  if (preference_.by_cardinality || (guard != kNone && !preference_.fixed.empty()))
    return witness(assumptions, budget);
  if (!solve_normally(assumptions, budget)) return std::nullopt;
  exclude_dominated_by(solver_.model());
  remember(solver_.model());
  return solver_.model();
}

std::vector<Lit> Circumscription::fixed_values(const Model& model) const {
  std::vector<Lit> values;
  for (Var var : preference_.fixed) values.push_back(model[var]);
  return values;
}

// At each level, what is normal in `model` is secured before anything else is tried.
Model Circumscription::descend_by_subset(const Model& model, Budget& budget) {
  Rows<Lit> tiers;
  for (uint32_t level = 0; level < preference_.levels.size(); ++level)
    for (bool is_normal : {true, false}) {
      for (Var var : preference_.levels[level])
        if (is_negative(model[var]) == is_normal) tiers.items.push_back(literal(var, true));
      tiers.close();
    }
  for (Lit lit : model) solver_.prefer(lit);
  [[maybe_unused]] const bool found =
      solver_.solve_greedily(budget, fixed_values(model), std::move(tiers));
  assert(found);  // No preferred model is ever excluded, and one has these fixed values.
  exclude_dominated_by(solver_.model());
  return solver_.model();
}

// With all of its exceptions down to some level, a preferred model has no others at that level.
void Circumscription::exclude_dominated_by(const Model& model) {
  std::vector<Lit> premise = fixed_values(model);
  for (uint32_t level = 0; level < preference_.levels.size(); ++level) {
    for (Var var : preference_.levels[level])
      if (!is_negative(model[var])) premise.push_back(model[var]);
    // One gate stands for the premise so far, which keeps the clauses below binary.
    premise.assign(1, solver_.all_of(premise));
    for (Var var : preference_.levels[level]) {
      const Lit clause[] = {negate(premise[0]), model[var]};
      if (is_negative(model[var])) solver_.require({clause, 2});
    }
  }
}

void Circumscription::remember(const Model& model) {
  if (known_.size() * variables_ < kMaxKnownLiterals)
    known_.emplace_back(model.begin(), model.begin() + variables_);
}

Model Circumscription::descend_by_cardinality(const Model& model, Budget& budget) {
  std::vector<Lit> assumptions = fixed_values(model);
  // Models compete only if their fixed values agree, so each bound holds under that condition.
  const Lit same_fixed = solver_.all_of(assumptions);
  settled_.push_back(same_fixed);
  for (uint32_t level = 0; level < preference_.levels.size(); ++level) {
    for (Lit lit : model) solver_.prefer(lit);
    CoreSearch search(solver_, assumptions, &solver_.definitions);
    for (Var var : preference_.levels[level])
      search.wish(literal(var, true), preference_.weight_of(var));
    // The search takes the end of a caller's effort for that of its own, so this looks again.
    while (search.run(UINT64_MAX, budget) == CoreSearch::Status::kOpen) budget.spend(0);
    expect(search.best().has_value(), "there is no model to minimise");
    for (Lit lit : search.optimal_literals(budget))
      solver_.require(std::vector<Lit>{negate(same_fixed), lit});
  }
  [[maybe_unused]] const bool found = solver_.solve(budget, assumptions);
  assert(found);  // Each bound was reached by a model within the bounds before it.
  return solver_.model();
}

bool Circumscription::improves(Lits changes) const {
  std::map<uint32_t, std::pair<Weight, Weight>> by_level;  // exceptions removed and added
  for (Lit lit : changes)
    if (const uint32_t level = level_of_[variable(lit)]; level != kNone)
      (is_negative(lit) ? by_level[level].first : by_level[level].second) +=
          preference_.weight_of(variable(lit));
  // The highest level that makes a difference decides.
  for (const auto& [level, counts] : by_level) {
    const auto& [removed, added] = counts;
    if (!preference_.by_cardinality) return added.is_zero();
    if (removed > added || added > removed) return removed > added;
  }
  return false;
}

// Starts from an exception that `better` lacks, and takes over from it whatever mends a clause.
void Circumscription::learn_patches(const Model& worse, const Model& better, Budget& budget) {
  patched_.reset(variables_);
  size_t failures = 0;
  for (Lit normal : all_normal_) {
    if (holds(worse, normal) || !holds(better, normal) || patched_.has(variable(normal))) continue;
    std::vector<Lit> patch{normal};
    in_patch_.reset(variables_);
    in_patch_.add(variable(normal));
    const auto is_true = [&](Lit lit) {
      return holds(in_patch_.has(variable(lit)) ? better : worse, lit);
    };
    for (size_t next = 0; next < patch.size() && patch.size() <= kMaxPatch; ++next)
      for (uint32_t c : occurs_[negate(patch[next])]) {
        const Lits clause = clauses_[c];
        budget.spend(clause.size());
        if (std::any_of(clause.begin(), clause.end(), is_true)) continue;
        const Lit* mend =
            std::find_if(clause.begin(), clause.end(), [&](Lit lit) { return holds(better, lit); });
        assert(mend != clause.end() && !in_patch_.has(variable(*mend)));
        patch.push_back(*mend);
        in_patch_.add(variable(*mend));
      }
    if (patch.size() <= kMaxPatch && improves(patch)) {
      for (Lit lit : patch) patched_.add(variable(lit));
      exclude_where_fits(patch, budget);
    } else if (patch.size() > kMaxPatch) {
      ++failures;
      if (failures == kMaxFailedPatches) return;
    }
  }
}

// A preferred model lacks one of the exceptions that the patch removes, or has a clause that the
// patch would break.
void Circumscription::exclude_where_fits(Lits patch, Budget& budget) {
  std::vector<Lit> excuses, sorted(patch.begin(), patch.end()), rest_false;
  std::sort(sorted.begin(), sorted.end());
  const auto is_set = [&](Lit lit) {
    return std::binary_search(sorted.begin(), sorted.end(), lit);
  };
  visited_.reset(clauses_.size());
  for (Lit lit : patch) {
    if (is_negative(lit) && level_of_[variable(lit)] != kNone) excuses.push_back(lit);
    for (uint32_t c : occurs_[negate(lit)]) {
      const Lits clause = clauses_[c];
      budget.spend(4 * clause.size());
      if (!visited_.add(c) || std::any_of(clause.begin(), clause.end(), is_set)) continue;
      rest_false.clear();
      for (Lit other : clause)
        if (!in_patch_.has(variable(other))) rest_false.push_back(negate(other));
      excuses.push_back(solver_.all_of(rest_false));
    }
  }
  solver_.require(excuses);
}

void Circumscription::exclude_exceptions_of(const Model& model, Lit guard) {
  assert(guard != kNone);
  // Only a difference in the fixed atoms can make a superset preferred too.
  std::vector<Lit> clause{negate(guard)};
  for (Var var : preference_.levels.items)
    if (!is_negative(model[var]) || !preference_.fixed.empty())
      clause.push_back(negate(model[var]));
  solver_.add_clause(clause);
}

void Circumscription::saturate(Budget& budget) {
  if (all_normal_.empty()) return;
  std::vector<Lit> assumptions;
  // By subset, each round asks for a model that is beaten. By cardinality, it asks for fixed values
  // that are not settled yet.
  if (!preference_.by_cardinality) assumptions.push_back(encode_being_beaten());
  while (solver_.solve(budget, assumptions)) {
    examine(Model(solver_.model()), budget);
    if (preference_.by_cardinality) assumptions.push_back(negate(settled_.back()));
    ++budget.progress;
  }
}

Lit Circumscription::encode_being_beaten() {
  assert(!preference_.by_cardinality);
  const auto fresh = [this] { return literal(solver_.add_variable()); };
  const auto add = [this](std::initializer_list<Lit> lits) {
    solver_.add_clause({lits.begin(), lits.size()});
  };
  // The rival is a second copy of the clauses, which shares only the fixed atoms.
  std::vector<Lit> rival(variables_, kNone), clause;
  for (Var var : preference_.fixed) rival[var] = literal(var);
  for (Lit& lit : rival)
    if (lit == kNone) lit = fresh();
  for (uint32_t c = 0; c < clauses_.size(); ++c) {
    clause.clear();
    for (Lit lit : clauses_[c]) clause.push_back(negate_if(rival[variable(lit)], is_negative(lit)));
    solver_.add_clause(clause);
  }

  // The rival wins if it lacks some exception, and has no new one at that level or above.
  const Lit beaten = fresh();
  clause.assign(1, negate(beaten));
  Lit no_worse_above = beaten;
  for (uint32_t level = 0; level < preference_.levels.size(); ++level) {
    const Lit no_worse = fresh();
    add({negate(no_worse), no_worse_above});
    for (Var var : preference_.levels[level]) {
      add({negate(no_worse), negate(rival[var]), literal(var)});
      const Lit wins = fresh();
      clause.push_back(wins);
      for (Lit lit : {no_worse, literal(var), negate(rival[var])}) add({negate(wins), lit});
    }
    no_worse_above = no_worse;
  }
  solver_.add_clause(clause);
  return beaten;
}

}  // namespace kbc
