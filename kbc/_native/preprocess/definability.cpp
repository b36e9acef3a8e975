#include "preprocess/definability.hpp"

#include "preprocess/allowance.hpp"

namespace kbc {
namespace {

// Two copies of the clauses, and for each variable a switch that makes its copies agree.
class Twins {
 public:
  explicit Twins(const Problem& problem) : size_(problem.cnf.variables), solver_(3 * size_) {
    std::vector<Lit> clause;
    for (const Rows<Lit>* rows : {&problem.cnf.clauses, &problem.lemmas})
      for (uint32_t c = 0; c < rows->size(); ++c) {
        solver_.add_clause((*rows)[c]);
        clause.clear();
        for (Lit lit : (*rows)[c]) clause.push_back(twin(lit));
        solver_.add_clause(clause);
      }
    for (Lit lit = 0; lit < 2 * size_; ++lit)
      solver_.add_clause(std::vector{negate(agreement(variable(lit))), negate(lit), twin(lit)});
  }

  Lit agreement(Var var) const { return literal(2 * size_ + var); }
  void require(Lit lit) { solver_.add_clause({&lit, 1}); }
  // The copies are alike, so one way of differing is enough to try.
  std::optional<bool> can_differ(Var var, std::vector<Lit> agreements, Allowance& allowance) {
    agreements.insert(agreements.end(), {literal(var), twin(literal(var, true))});
    return allowance.solve(solver_, agreements);
  }
  bool has_differed(Var var) const {
    return twin(solver_.model()[var]) != solver_.model()[size_ + var];
  }

 private:
  Lit twin(Lit lit) const { return lit + 2 * size_; }

  const uint32_t size_;
  Solver solver_;
};

// Inputs usually have lower numbers than what is computed from them, so going upwards each test
// finds the last one's result in place.
void define_hidden(Problem& problem, Span<Var> hidden, Allowance allowance) {
  Twins twins(problem);
  for (Var var = 0; var < problem.cnf.variables; ++var)
    if (problem.roles[var] != Role::kHidden) twins.require(twins.agreement(var));
  std::vector<uint8_t> is_free(problem.cnf.variables);
  for (size_t next = 0; next < hidden.size() && allowance.is_left(); ++next) {
    const Var var = hidden[next];
    if (is_free[var]) continue;
    const std::optional<bool> differs = twins.can_differ(var, {}, allowance);
    if (differs == true)
      for (Var other : hidden.from(next)) is_free[other] |= twins.has_differed(other);
    if (differs != false) continue;
    problem.roles[var] = Role::kDefined;
    twins.require(twins.agreement(var));
  }
}

// The last candidate is tested first, against all the others that are still counted.
void shrink_support(Problem& problem, std::vector<Var> candidates, Allowance allowance) {
  Twins twins(problem);
  for (Var var = 0; var < problem.cnf.variables; ++var)
    if (problem.roles[var] == Role::kKept) twins.require(twins.agreement(var));
  std::vector<Lit> agreements;
  for (Var var : candidates) agreements.push_back(twins.agreement(var));
  for (; !candidates.empty() && allowance.is_left(); candidates.pop_back()) {
    const Var var = candidates.back();
    agreements.pop_back();
    const bool is_defined = twins.can_differ(var, agreements, allowance) == false;
    if (is_defined) problem.roles[var] = Role::kDefined;
    twins.require(negate_if(twins.agreement(var), is_defined));
  }
}

}  // namespace

void find_defined(Problem& problem, uint64_t effort, Budget& budget) {
  std::vector<uint32_t> counts(problem.cnf.variables);
  for (Lit lit : problem.cnf.clauses.items) ++counts[variable(lit)];
  std::vector<Var> hidden, counted;
  for (Var var = 0; var < counts.size(); ++var) {
    if (counts[var] > 0 && problem.roles[var] == Role::kHidden) hidden.push_back(var);
    if (counts[var] > 0 && problem.roles[var] == Role::kCounted) counted.push_back(var);
  }
  if (!hidden.empty()) define_hidden(problem, hidden, {effort, budget});
  // Variables in few clauses are the easiest to resolve away, so they get the first chance.
  std::stable_sort(counted.begin(), counted.end(),
                   [&](Var a, Var b) { return counts[a] > counts[b]; });
  if (!counted.empty()) shrink_support(problem, std::move(counted), {effort, budget});
}

}  // namespace kbc
