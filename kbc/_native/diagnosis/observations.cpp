#include "diagnosis/observations.hpp"

#include "cnf/checks.hpp"

namespace kbc {

Observations::Observations(Cnf cnf, std::vector<Var> abnormal, Rows<Lit> cubes)
    : cnf_(std::move(cnf)),
      abnormal_(std::move(abnormal)),
      cubes_(std::move(cubes)),
      simulation_(cnf_),
      solver_(cnf_) {
  cnf_.atoms = cnf_.variables;  // Backbones speaks only of atoms, and a probe may be a helper.
  is_abnormal_.reset(cnf_.variables);
  for (Var var : abnormal_) is_abnormal_.add(var);
}

std::vector<Lit> Observations::health_given(Span<Var> faults) {
  is_faulty_.reset(cnf_.variables);
  for (Var var : faults) is_faulty_.add(var);
  std::vector<Lit> health;
  for (Var var : abnormal_) health.push_back(literal(var, !is_faulty_.has(var)));
  return health;
}

Rows<Lit> Observations::conflicts(Span<Var> faults, size_t most, Budget& budget) {
  const std::vector<Lit> health = health_given(faults);
  std::vector<Lit> loose;
  for (Var var : faults) loose.push_back(literal(var));
  Rows<Lit> clauses;
  for (uint32_t first = 0; first < cubes_.size() && !clauses.size(); first += Simulation::kWidth) {
    std::vector<Lits> cubes;
    while (cubes.size() < Simulation::kWidth && first + cubes.size() < cubes_.size())
      cubes.push_back(cubes_[static_cast<uint32_t>(first + cubes.size())]);
    const uint64_t explained = simulation_.models(health, cubes, loose, budget);
    for (size_t lane = 0; lane < cubes.size() && clauses.size() < most; ++lane)
      if (!(explained >> lane & 1))
        if (const auto clause = conflict_of(health, cubes[lane], budget)) clauses.add(*clause);
  }
  return clauses;
}

std::optional<std::vector<Lit>> Observations::conflict_of(Lits health, Lits cube, Budget& budget) {
  std::vector<Lit> assumptions(cube.begin(), cube.end());
  assumptions.insert(assumptions.end(), health.begin(), health.end());
  if (solver_.solve(budget, assumptions)) return std::nullopt;
  std::vector<Lit> clause;
  // The observation may speak of a part itself. What it says then needs no place in the clause.
  for (Lit lit : solver_.core())
    if (is_abnormal_.has(variable(lit)) && is_negative(lit) != is_faulty_.has(variable(lit)))
      clause.push_back(negate(lit));
  return clause;
}

std::vector<int8_t> Observations::predictions(Span<Var> faults, uint32_t observation, Lits probes,
                                              Budget& budget) {
  std::vector<Lit> cube = health_given(faults);
  cube.insert(cube.end(), cubes_[observation].begin(), cubes_[observation].end());
  if (!backbones_) backbones_.emplace(cnf_, solver_);
  expect(normalise(cube) && backbones_->find(cube, budget), "these faults are no diagnosis");
  const std::vector<uint8_t>& possible = backbones_->possible();
  std::vector<int8_t> values;
  for (Lit probe : probes) values.push_back(possible[probe] - possible[negate(probe)]);
  return values;
}

bool Observations::determine(Span<Var> variables, Budget& budget) {
  const auto is_open = [this](Var var) { return solver_.is_open(literal(var)); };
  for (uint32_t observation = 0; observation < cubes_.size(); ++observation) {
    const BackToLevelZero unwind{solver_};
    if (solver_.assume(cubes_[observation]) &&
        std::any_of(variables.begin(), variables.end(), is_open))
      return false;
    budget.spend(solver_.take_work());
  }
  return true;
}

}  // namespace kbc
