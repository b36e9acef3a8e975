#include "preprocess/strengthen.hpp"

#include <numeric>
#include <optional>

#include "preprocess/reduction.hpp"
#include "preprocess/simplify.hpp"
#include "preprocess/sweep.hpp"

namespace kbc {
namespace {

// So many clauses are tested with one solver. Each is an assumption in every call, and each batch
// has to load the others.
constexpr uint32_t kBatch = 400;
// Vivification gets this work for each literal, which is enough for all but the densest clauses.
constexpr uint64_t kThoroughEffort = 300;

std::vector<uint32_t> longest_first(const Rows<Lit>& clauses) {
  std::vector<uint32_t> order(clauses.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](uint32_t a, uint32_t b) { return clauses[a].size() > clauses[b].size(); });
  return order;
}

// Returns the clauses over the images, without duplicates of the ties to them.
Rows<Lit> substituted(const Rows<Lit>& clauses, Lits images) {
  Rows<Lit> result;
  std::vector<Lit> clause;
  for (uint32_t c = 0; c < clauses.size(); ++c) {
    clause.clear();
    for (Lit lit : clauses[c]) {
      const Lit image = negate_if(images[variable(lit)], is_negative(lit));
      if (image != kFalse) clause.push_back(image);
    }
    if (normalise(clause) && clause.back() != kTrue) result.add(clause);
  }
  return result;
}

// A literal is needed if some model has it as the only true one of its clause. Each model that is
// found shows that for many literals at once.
Rows<Lit> shortened(const Rows<Lit>& clauses, Asker& asker, Allowance allowance) {
  std::vector<uint32_t> order = longest_first(clauses);
  const auto is_short = [&](uint32_t c) { return clauses[c].size() <= 2; };
  const Span<uint32_t> tested(order.data(),
                              std::find_if(order.begin(), order.end(), is_short) - order.begin());
  std::vector<uint8_t> is_needed(clauses.items.size());
  const auto note_model = [&](Span<uint32_t> left) {
    for (uint32_t c : left) {
      uint32_t count = 0, place = 0;
      for (uint32_t i = clauses.bounds[c]; i < clauses.bounds[c + 1] && count < 2; ++i)
        if (holds(asker.found(), clauses.items[i])) ++count, place = i;
      if (count == 1) is_needed[place] = true;
    }
    allowance.spend(left.size());
  };
  Rows<Lit> result;
  std::vector<Lit> clause, cube;
  for (size_t next = 0; next < order.size(); ++next) {
    const Lits old = clauses[order[next]];
    clause.assign(old.begin(), old.end());
    for (size_t i = 0; next < tested.size() && i < old.size() && allowance.is_left(); ++i) {
      if (is_needed[clauses.bounds[order[next]] + i]) continue;
      cube.clear();
      for (Lit lit : clause)
        if (lit != old[i]) cube.push_back(negate(lit));
      if (cube.size() == clause.size()) continue;
      const std::optional<bool> answer = asker.ask(cube, allowance);
      if (answer == true && asker.has_whole_model()) {
        note_model(tested.from(next));
      } else if (answer == false) {
        clause = asker.solver().core();
        for (Lit& lit : clause) lit = negate(lit);
        normalise(clause);
        asker.solver().add_clause(clause);
      }
    }
    result.add(clause);
  }
  return result;
}

// A clause is implied if the others have no model that falsifies it. Each clause of a batch has a
// switch, so that nothing is learned from one that then goes.
void drop_implied(Problem& problem, Allowance allowance) {
  const Rows<Lit>& clauses = problem.cnf.clauses;
  const std::vector<uint32_t> order = longest_first(clauses);
  std::vector<uint8_t> is_implied(clauses.size());
  std::vector<Lit> switches, lits;
  for (uint32_t start = 0; start < order.size() && allowance.is_left(); start += kBatch) {
    const uint32_t size = std::min(kBatch, clauses.size() - start);
    Cnf switched{0, problem.cnf.variables + size, 0, {}};
    switches.clear();
    for (uint32_t i = 0; i < order.size(); ++i) {
      if (is_implied[order[i]]) continue;
      lits.assign(clauses[order[i]].begin(), clauses[order[i]].end());
      if (i >= start && i < start + size) {
        switches.push_back(literal(problem.cnf.variables + i - start));
        lits.push_back(negate(switches.back()));
      }
      switched.clauses.add(lits);
    }
    Model known = problem.model;
    known.insert(known.end(), switches.begin(), switches.end());
    Solver solver(switched);
    Asker asker(solver, switched, known);
    allowance.spend(3 * clauses.items.size());
    for (uint32_t i = 0; i < size && allowance.is_left(); ++i) {
      const uint32_t c = order[start + i];
      lits.assign(switches.begin() + i + 1, switches.end());
      for (Lit lit : clauses[c]) lits.push_back(negate(lit));
      is_implied[c] = asker.ask(lits, allowance) == false;
      const Lit setting = negate_if(switches[i], is_implied[c]);
      solver.add_clause({&setting, 1});
    }
  }
  Rows<Lit> left;
  for (uint32_t c = 0; c < clauses.size(); ++c)
    (is_implied[c] ? problem.lemmas : left).add(clauses[c]);
  problem.cnf.clauses = std::move(left);
}

}  // namespace

void strengthen(Problem& problem, uint64_t effort, Budget& budget) {
  Cnf& cnf = problem.cnf;
  Solver solver = problem.solver();
  Asker asker(solver, cnf, problem.model);
  std::vector<Var> order(cnf.variables);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Var a, Var b) { return problem.roles[a] < problem.roles[b]; });
  std::vector<Lit> images = identity(cnf.variables);
  sweep(order, problem.model, asker, {effort, budget}, images);
  problem.lemmas = substituted(problem.lemmas, images);
  const size_t size = cnf.clauses.items.size();
  cnf.clauses = shortened(substituted(cnf.clauses, images), asker, {effort, budget});
  // Propagation finds most of the clauses that the changes have made needless, and far sooner.
  if (cnf.clauses.items.size() < size) cnf = vivified(cnf, kThoroughEffort, budget);
  drop_implied(problem, {effort, budget});
  add_ties(images, cnf.clauses);
}

}  // namespace kbc
