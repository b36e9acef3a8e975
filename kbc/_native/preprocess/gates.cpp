#include "preprocess/gates.hpp"

#include "cdcl/solver.hpp"

namespace kbc {
namespace {

// A gate of another kind than AND is sought by a solver, among so many clauses, with so much work.
constexpr size_t kMostForSolver = 64;
constexpr uint64_t kGateEffort = 5000;

// The gate is one clause that has `output`, and a binary one against each of its other literals.
std::vector<uint32_t> and_gate(Span<Lits> clauses, Lit output) {
  std::vector<std::pair<Lit, uint32_t>> implied;
  const auto has = [](Lits lits, Lit lit) {
    return std::binary_search(lits.begin(), lits.end(), lit);
  };
  for (uint32_t c = 0; c < clauses.size(); ++c)
    if (const Lits lits = clauses[c]; lits.size() == 2 && has(lits, negate(output)))
      implied.emplace_back(lits[0] ^ lits[1] ^ negate(output), c);
  std::sort(implied.begin(), implied.end());
  std::vector<uint32_t> gate;
  for (uint32_t c = 0; c < clauses.size(); ++c) {
    if (clauses[c].size() > implied.size() + 1 || !has(clauses[c], output)) continue;
    gate.assign(1, c);
    for (Lit lit : clauses[c]) {
      if (lit == output) continue;
      const auto found =
          std::lower_bound(implied.begin(), implied.end(), std::pair(negate(lit), 0u));
      if (found == implied.end() || found->first != negate(lit)) break;
      gate.push_back(found->second);
    }
    if (gate.size() == clauses[c].size()) return gate;
  }
  return {};
}

// Both values are possible just where all the clauses hold without the variable. If they cannot,
// the core is a gate. Variable c of the solver switches clause c on.
std::vector<uint32_t> any_gate(Span<Lits> clauses, Var var, Budget& budget) {
  std::vector<Var> others;
  for (Lits lits : clauses)
    for (Lit lit : lits) others.push_back(variable(lit));
  std::sort(others.begin(), others.end());
  others.erase(std::unique(others.begin(), others.end()), others.end());
  const auto size = static_cast<uint32_t>(clauses.size());
  Solver solver(size + static_cast<uint32_t>(others.size()));
  std::vector<Lit> switches, clause;
  for (uint32_t c = 0; c < size; ++c) {
    switches.push_back(literal(c));
    clause.assign(1, literal(c, true));
    for (Lit lit : clauses[c]) {
      const auto place = std::lower_bound(others.begin(), others.end(), variable(lit));
      if (variable(lit) != var)
        clause.push_back(
            literal(size + static_cast<Var>(place - others.begin()), is_negative(lit)));
    }
    solver.add_clause(clause);
  }
  budget.spend(20 * solver.variables());
  std::vector<uint32_t> gate;
  budget.within(kGateEffort, [&] {
    if (solver.solve(budget, switches)) return;
    for (Lit lit : solver.core()) gate.push_back(variable(lit));
  });
  return gate;
}

}  // namespace

std::vector<uint32_t> gate_among(Span<Lits> clauses, Var var, Budget& budget) {
  budget.spend(10 + 4 * clauses.size());
  for (const bool negative : {false, true})
    if (auto gate = and_gate(clauses, literal(var, negative)); !gate.empty()) return gate;
  return clauses.size() > kMostForSolver ? std::vector<uint32_t>() : any_gate(clauses, var, budget);
}

}  // namespace kbc
