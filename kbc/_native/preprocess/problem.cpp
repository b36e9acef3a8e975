#include "preprocess/problem.hpp"

namespace kbc {

Problem Problem::of(const Cnf& cnf, std::vector<Role> roles, Span<Var> bits) {
  const Rows<uint32_t> defining = defining_clauses(cnf);
  std::vector<uint32_t> turns(bits.empty() ? 0 : cnf.variables);
  uint32_t last_turn = 1;
  for (Var bit : bits) turns[bit] = last_turn++;
  for (Var helper = cnf.atoms; helper < turns.size(); ++helper)
    for (uint32_t c : defining[helper])
      for (Lit lit : cnf.clauses[c])
        if (turns[variable(lit)] > 0) turns[helper] = last_turn;
  // A helper depends only on lower variables, so one pass upwards is enough.
  for (Var helper = cnf.atoms; helper < cnf.variables; ++helper) {
    if (roles[helper] != Role::kHidden) continue;
    roles[helper] = Role::kDefined;
    for (uint32_t c : defining[helper])
      for (Lit lit : cnf.clauses[c])
        if (roles[variable(lit)] == Role::kHidden) roles[helper] = Role::kHidden;
  }
  return {
      {cnf.variables, cnf.variables, 0, cnf.clauses}, std::move(roles), {}, {}, std::move(turns)};
}

Problem Problem::renumbered(Span<Var> names) const {
  Problem result{{cnf.variables, cnf.variables, 0, {}}, {}, lemmas, {}};
  std::vector<Var> numbers(names.size());
  for (Var var = 0; var < names.size(); ++var) {
    numbers[names[var]] = var;
    result.roles.push_back(roles[names[var]]);
    if (!model.empty()) result.model.push_back(literal(var, is_negative(model[names[var]])));
    if (weights.empty()) continue;
    for (bool is_false : {false, true})
      result.weights.push_back(weights[literal(names[var], is_false)]);
  }
  Rows<Lit> clauses = cnf.clauses;
  for (Rows<Lit>* rows : {&clauses, &result.lemmas})
    for (Lit& lit : rows->items) lit = literal(numbers[variable(lit)], is_negative(lit));
  std::vector<Var> highest;
  for (uint32_t c = 0; c < clauses.size(); ++c) {
    const auto first = clauses.items.begin() + clauses.bounds[c];
    std::sort(first, first + clauses[c].size());
    highest.push_back(clauses[c].empty() ? 0 : variable(clauses[c].back()));
  }
  for (uint32_t c : grouped_by(highest, names.size() + 1).items) result.cnf.clauses.add(clauses[c]);
  return result;
}

Solver Problem::solver() const {
  Solver result(cnf);
  for (uint32_t c = 0; c < lemmas.size(); ++c) result.add_clause(lemmas[c]);
  for (Lit lit : model) result.prefer(lit);
  return result;
}

}  // namespace kbc
