#include "preferred/preferred.hpp"

#include <cassert>
#include <numeric>

#include "preferred/sieve.hpp"
#include "support/disjoint_sets.hpp"

namespace kbc {
namespace {

// Components at least this large are solved by the search that later questions will want. Smaller
// ones share a solver, since building one for each would cost more than solving them.
constexpr size_t kLargeComponent = 1000;
// The cached scopes may hold this many times the variables of the base, and a few more so that a
// small base keeps them all. A larger cache takes memory, and a smaller one loses what was learned.
constexpr size_t kCachedCopies = 8, kCachedExtraVariables = 10'000;

// Marks the fixed atoms, the variables with a forced value, and the helpers defined by such alone.
std::vector<uint8_t> decided_by(const Cnf& cnf, std::vector<uint8_t> is_decided, Lits forced) {
  for (Lit lit : forced) is_decided[variable(lit)] = true;
  std::vector<Var> defined;
  for (uint32_t c = 0; c < cnf.definitions; ++c) {
    const Lits clause = cnf.clauses[c];
    defined.push_back(clause.empty() ? kNone
                                     : variable(*std::max_element(clause.begin(), clause.end())));
  }
  const Rows<uint32_t> defining = grouped_by(defined, cnf.variables);
  for (Var helper = cnf.atoms; helper < cnf.variables; ++helper) {
    bool follows = !defining[helper].empty();
    for (uint32_t c : defining[helper])
      for (Lit lit : cnf.clauses[c])
        follows &= variable(lit) == helper || is_decided[variable(lit)];
    is_decided[helper] |= follows;
  }
  return is_decided;
}

}  // namespace

PreferredModels::PreferredModels(const Cnf& cnf, Preference preference)
    : atoms_(cnf.atoms),
      variables_(cnf.variables),
      preference_(std::move(preference)),
      forced_(variables_, kNone),
      component_of_(variables_, kNone),
      level_of_(variables_, kNone),
      local_(variables_),
      is_fixed_(variables_) {
  for (uint32_t level = 0; level < preference_.levels.size(); ++level)
    for (Var var : preference_.levels[level]) level_of_[var] = level;
  for (Var var : preference_.fixed) is_fixed_[var] = true;

  // Facts often cut a base into many components, so they are propagated before it is split.
  const Propagator units(cnf);
  is_refuted_ = units.inconsistent();
  for (Lit lit : units.trail()) forced_[variable(lit)] = lit;
  follows_fixed_ =
      preference_.fixed.empty() ? is_fixed_ : decided_by(cnf, is_fixed_, units.trail());
  DisjointSets sets(variables_);
  std::vector<Lit> rest;
  for (uint32_t c = 0; !is_refuted_ && c < cnf.clauses.size(); ++c) {
    const Lits clause = cnf.clauses[c];
    if (std::any_of(clause.begin(), clause.end(), [&](Lit l) { return units.is_true(l); }))
      continue;
    rest.clear();
    std::copy_if(clause.begin(), clause.end(), std::back_inserter(rest),
                 [&](Lit lit) { return units.is_open(lit); });
    if (!normalise(rest)) continue;
    for (Lit lit : rest) sets.join(variable(lit), variable(rest[0]));
    clauses_.add(rest);
  }

  uint32_t count = 0;
  for (Var var = 0; var < variables_; ++var) {
    if (forced_[var] != kNone) continue;
    uint32_t& number = component_of_[sets.root(var)];
    if (number == kNone) {
      number = count;
      ++count;
    }
    component_of_[var] = number;
  }
  std::vector<uint32_t> of_clause;
  for (uint32_t c = 0; c < clauses_.size(); ++c)
    of_clause.push_back(component_of_[variable(clauses_[c][0])]);
  variables_in_ = grouped_by(component_of_, count);
  clauses_in_ = grouped_by(of_clause, count);
}

std::shared_ptr<PreferredModels::Scope> PreferredModels::scope(
    const std::vector<uint32_t>& components) {
  assert(std::is_sorted(components.begin(), components.end()));  // They are the key of the cache.
  if (const auto cached = scopes_.find(components); cached != scopes_.end()) return cached->second;
  // Clauses with the same abnormality atom propagate together, so they and their variables are laid
  // side by side. On a large base that is worth more than half of the time.
  std::vector<std::pair<Var, uint32_t>> ordered;
  for (uint32_t component : components) {
    for (Var var : variables_in_[component]) local_[var] = kNone;
    for (uint32_t c : clauses_in_[component]) {
      const auto is_abnormal = [this](Lit lit) { return level_of_[variable(lit)] != kNone; };
      const Lit* first = std::find_if(clauses_[c].begin(), clauses_[c].end(), is_abnormal);
      ordered.emplace_back(first == clauses_[c].end() ? kNone : variable(*first), c);
    }
  }
  std::sort(ordered.begin(), ordered.end());
  std::vector<Var> variables;
  const auto number = [&](Var var) {
    if (local_[var] == kNone) {
      local_[var] = static_cast<Var>(variables.size());
      variables.push_back(var);
    }
    return local_[var];
  };
  Rows<Lit> clauses;
  for (const auto& entry : ordered) {
    for (Lit lit : clauses_[entry.second])
      clauses.items.push_back(literal(number(variable(lit)), is_negative(lit)));
    clauses.close();
  }
  for (uint32_t component : components)
    for (Var var : variables_in_[component]) number(var);

  Preference preference{{}, {}, preference_.by_cardinality};
  std::map<uint32_t, std::vector<Var>> levels;
  for (Var local = 0; local < variables.size(); ++local) {
    if (is_fixed_[variables[local]])
      preference.fixed.push_back(local);
    else if (follows_fixed_[variables[local]])
      preference.following.push_back(local);
    if (!preference_.weights.empty())
      preference.weights.push_back(preference_.weights[variables[local]]);
    if (level_of_[variables[local]] != kNone) levels[level_of_[variables[local]]].push_back(local);
  }
  for (const auto& level : levels) preference.levels.add(level.second);
  std::unordered_map<Var, Var> locals;
  for (Var var : variables) locals[var] = local_[var];

  // A long batch could otherwise keep a solver for every combination of components.
  cached_variables_ += variables.size() + 1;
  if (cached_variables_ > kCachedCopies * variables_ + kCachedExtraVariables) {
    scopes_.clear();
    cached_variables_ = 0;
  }
  const auto size = static_cast<uint32_t>(variables.size());
  const std::shared_ptr<Scope> result(new Scope{
      std::move(variables), std::move(locals), {size, std::move(clauses), std::move(preference)}});
  scopes_[components] = result;
  return result;
}

bool PreferredModels::is_consistent(Budget& budget) {
  std::vector<uint32_t> small;
  for (uint32_t component = 0; !is_refuted_ && component < variables_in_.size(); ++component) {
    if (variables_in_[component].size() >= kLargeComponent)
      is_refuted_ = !scope({component})->search.has_model(budget);
    else if (!clauses_in_[component].empty())
      small.push_back(component);
  }
  // A lone component's search is the one that later questions will want, too.
  if (!is_refuted_ && small.size() == 1) return scope(small)->search.has_model(budget);
  return !is_refuted_ && scope(small)->search.solver().solve(budget);
}

std::optional<std::vector<Lit>> PreferredModels::witness(const Rows<Lit>& definitions,
                                                         Lits assumptions, bool all,
                                                         Budget& budget) {
  std::vector<uint32_t> components(all ? variables_in_.size() : 0);
  std::iota(components.begin(), components.end(), 0);
  for (Lits lits : {Lits(definitions.items), assumptions})
    for (Lit lit : lits)
      if (variable(lit) < variables_ && forced_[variable(lit)] == kNone)
        components.push_back(component_of_[variable(lit)]);
  std::sort(components.begin(), components.end());
  components.erase(std::unique(components.begin(), components.end()), components.end());
  const std::shared_ptr<Scope> chosen = scope(components);
  const std::vector<Var>& variables = chosen->variables;
  RecordingSolver& solver = chosen->search.solver();

  std::map<Var, Lit> extra;  // the query's helpers, and stand-ins for forced variables
  const auto to_local = [&](Lits lits) {
    std::vector<Lit> result;
    for (Lit lit : lits) {
      const Var var = variable(lit);
      if (var < variables_ && forced_[var] == kNone) {
        result.push_back(literal(chosen->locals.at(var), is_negative(lit)));
        continue;
      }
      const auto [entry, is_new] = extra.try_emplace(var);
      if (is_new) entry->second = literal(solver.add_variable());
      if (is_new && var < variables_) {
        const Lit value = negate_if(entry->second, is_negative(forced_[var]));
        solver.add_clause({&value, 1});
      }
      result.push_back(negate_if(entry->second, is_negative(lit)));
    }
    return result;
  };
  // Definitions of new variables exclude no model, so they can stay without changing later answers.
  for (uint32_t c = 0; c < definitions.size(); ++c) solver.add_clause(to_local(definitions[c]));

  const std::optional<Model> model = chosen->search.witness(to_local(assumptions), budget);
  if (!model) return std::nullopt;
  std::vector<Lit> result;
  for (Var var = 0; all && var < variables_; ++var)
    if (forced_[var] != kNone) result.push_back(forced_[var]);
  for (Var local = 0; local < variables.size(); ++local)
    result.push_back(literal(variables[local], is_negative((*model)[local])));
  return result;
}

std::vector<Lit> PreferredModels::forced_exceptions() const {
  std::vector<Lit> result;
  for (Var var : preference_.levels.items)
    if (forced_[var] == literal(var)) result.push_back(literal(var));
  return result;
}

std::vector<uint32_t> PreferredModels::components_with_exceptions() const {
  std::vector<uint32_t> result;
  for (Var var : preference_.levels.items)
    if (forced_[var] == kNone) result.push_back(component_of_[var]);
  std::sort(result.begin(), result.end());
  result.erase(std::unique(result.begin(), result.end()), result.end());
  return result;
}

std::vector<PreferredModels::Exceptions> PreferredModels::exceptions() {
  std::vector<Exceptions> result;
  for (uint32_t component : components_with_exceptions())
    if (!clauses_in_[component].empty()) result.emplace_back(scope({component}));
  return result;
}

PreferredModels::Exceptions::Exceptions(std::shared_ptr<Scope> scope)
    : scope_(std::move(scope)), guard_(literal(scope_->search.solver().add_variable())) {}

std::optional<std::vector<Lit>> PreferredModels::Exceptions::next(Budget& budget) {
  Circumscription& search = scope_->search;
  // The test of consistency may have found a preferred model already.
  const bool takes_known = !has_started_ && !search.known().empty();
  has_started_ = true;
  const std::optional<Model> model =
      takes_known ? search.known()[0] : search.unlisted(guard_, budget);
  if (!model) return std::nullopt;
  search.exclude_exceptions_of(*model, guard_);
  std::vector<Lit> result;
  for (Var var : search.preference().levels.items)
    if (!is_negative((*model)[var])) result.push_back(literal(scope_->variables[var]));
  return result;
}

void PreferredModels::find_agreed(uint64_t effort, Budget& budget) {
  agreed_.clear();
  for (Var atom = 0; atom < atoms_; ++atom)
    if (forced_[atom] != kNone) agreed_.push_back(forced_[atom]);
  std::vector<uint32_t> components;
  for (uint32_t component = 0; component < variables_in_.size(); ++component) {
    const Var lone = variables_in_[component][0];
    if (!clauses_in_[component].empty())
      components.push_back(component);
    else if (level_of_[lone] != kNone && !is_fixed_[lone])
      agreed_.push_back(literal(lone, true));
  }
  // The small ones go first, so that one that never ends holds up no other.
  std::stable_sort(components.begin(), components.end(), [this](uint32_t a, uint32_t b) {
    return clauses_in_[a].size() < clauses_in_[b].size();
  });
  for (uint32_t component : components) {
    const std::shared_ptr<Scope> chosen = scope({component});
    const uint64_t size = chosen->search.clauses().items.size();
    if (const auto found = chosen->search.restriction(effort * size, budget))
      agree_by_sieve(*chosen, *found, budget);
    else
      agree_by_search(*chosen, budget);
  }
}

void PreferredModels::agree_by_sieve(const Scope& scope, const Restriction& restriction,
                                     Budget& budget) {
  Rows<Lit> clauses = restriction.definitions;
  for (const Rows<Lit>* more : {&restriction.constraints, &scope.search.clauses()})
    for (uint32_t c = 0; c < more->size(); ++c) clauses.add((*more)[c]);
  std::vector<Lit> quiet, candidates;
  for (Var var : scope.search.preference().fixed) quiet.push_back(literal(var, true));
  for (Var var = 0; var < scope.variables.size(); ++var)
    if (scope.variables[var] < atoms_)
      for (bool sign : {false, true}) candidates.push_back(literal(var, sign));
  Sieve sieve(restriction.variables, clauses);
  const auto collect = [&] {
    for (Lit lit : candidates)
      if (sieve.is_impossible(lit))
        agreed_.push_back(literal(scope.variables[variable(lit)], !is_negative(lit)));
  };
  try {
    sieve.sift({}, quiet, candidates, UINT64_MAX, budget);
  } catch (...) {
    collect();
    throw;
  }
  collect();
}

void PreferredModels::agree_by_search(Scope& scope, Budget& budget) {
  const Model first = *scope.search.witness({}, budget);
  const auto size = static_cast<Var>(scope.variables.size());
  std::vector<uint8_t> varies(size);
  for (Var var = 0; var < size; ++var) {
    if (varies[var] || scope.variables[var] >= atoms_) continue;
    const Lit opposite = negate(first[var]);
    const std::optional<Model> other = scope.search.witness({&opposite, 1}, budget);
    if (!other) agreed_.push_back(literal(scope.variables[var], is_negative(first[var])));
    for (Var later = var; other && later < size; ++later)
      varies[later] |= (*other)[later] != first[later];
    budget.spend(other ? size : scope.search.known().size() + 1);
  }
}

Cnf PreferredModels::restricted(const Cnf& cnf, Budget& budget) {
  Cnf result{cnf.atoms, cnf.variables, 0, {}};
  Rows<Lit> constraints;
  for (uint32_t c = 0; c < cnf.clauses.size(); ++c)
    (c < cnf.definitions ? result.clauses : constraints).add(cnf.clauses[c]);
  for (uint32_t component : components_with_exceptions()) {
    const std::shared_ptr<Scope> chosen = scope({component});
    const Restriction own = *chosen->search.restriction(UINT64_MAX, budget);
    const auto size = static_cast<uint32_t>(chosen->variables.size());
    const auto copy = [&](const Rows<Lit>& from, Rows<Lit>& to) {
      for (uint32_t c = 0; c < from.size(); ++c) {
        for (Lit lit : from[c]) {
          const Var var = variable(lit);
          const Var global = var < size ? chosen->variables[var] : result.variables + (var - size);
          to.items.push_back(literal(global, is_negative(lit)));
        }
        to.close();
      }
    };
    copy(own.definitions, result.clauses);
    copy(own.constraints, constraints);
    result.variables += own.variables - size;
  }
  result.definitions = result.clauses.size();
  for (uint32_t c = 0; c < constraints.size(); ++c) result.clauses.add(constraints[c]);
  return result;
}

}  // namespace kbc
