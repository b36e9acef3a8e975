#include "forms/dnnf/cubes.hpp"

#include <cassert>
#include <map>

#include "forms/dnnf/branching.hpp"
#include "forms/dnnf/guide.hpp"

namespace kbc {
namespace {

// No worker can start on a cube meanwhile, but the first decisions matter most.
constexpr uint64_t kDecomposingEffort = 5'000'000;
// A narrower component owes its speed to the cache, which cubes do not share.
constexpr double kNarrowestSplit = 5;

}  // namespace

std::vector<std::vector<Lit>> split_into_cubes(const Cnf& cnf, size_t count, Budget& budget) {
  const Guide guide(cnf, kDecomposingEffort, budget);
  if (guide.narrowness() > kNarrowestSplit) return {{}};
  Solver values(cnf);
  Splitter splitter(cnf);
  const Branching branching(guide.places(), splitter);
  const std::vector<uint64_t> all(words_for(cnf.variables), ~uint64_t{0});
  std::vector<Var> variables;
  // The leaves are ordered by the size of their largest component, and each has that component's
  // best variable. Splitting the largest first evens out the work.
  std::multimap<size_t, std::pair<std::vector<Lit>, Var>, std::greater<>> leaves;
  const auto consider = [&](const std::vector<Lit>& cube) {
    assert(values.level() == 0 && splitter.size() == 1);
    if (!values.assume(cube)) return;
    splitter.focus(0);
    splitter.split(values.trail());
    size_t most = 0;
    Var best = kNone;
    for (uint32_t part = 1; part < splitter.size(); ++part) {
      splitter.list_variables(part, variables);
      if (variables.size() <= most) continue;
      most = variables.size();
      splitter.focus(part);
      best = branching.best(splitter.variable_pieces(part), all, splitter, values, budget);
    }
    leaves.emplace(most, std::pair(cube, best));
    splitter.pop_to(1);
    values.backtrack(0);
    budget.spend(splitter.take_work() + values.take_work());
  };
  consider({});
  while (!leaves.empty() && leaves.size() < count && leaves.begin()->first > 0) {
    auto [cube, var] = std::move(leaves.begin()->second);
    leaves.erase(leaves.begin());
    cube.push_back(literal(var));
    consider(cube);
    cube.back() = negate(cube.back());
    consider(cube);
  }
  std::vector<std::vector<Lit>> cubes;
  for (auto& leaf : leaves) cubes.push_back(std::move(leaf.second.first));
  return cubes;
}

Cnf conditioned(const Cnf& cnf, Lits cube) {
  Cnf result{cnf.variables, cnf.variables, 0, {}};
  Propagator values(cnf);
  if (!values.assume(cube)) {
    result.clauses.close();
    return result;
  }
  for (const Lit& lit : values.trail())
    if (std::find(cube.begin(), cube.end(), lit) == cube.end()) result.clauses.add({&lit, 1});
  for (uint32_t c = 0; c < cnf.clauses.size(); ++c) {
    const Lits lits = cnf.clauses[c];
    if (std::any_of(lits.begin(), lits.end(), [&](Lit lit) { return values.is_true(lit); }))
      continue;
    for (Lit lit : lits)
      if (values.is_open(lit)) result.clauses.items.push_back(lit);
    result.clauses.close();
  }
  return result;
}

uint32_t Joiner::add_circuit(const Table& table, Budget& budget) {
  const Dnnf part = Dnnf::from_rows(table.rows, joined_.range);
  std::vector<uint32_t> numbers, children;
  std::vector<uint32_t>& code = joined_.nodes.items;
  for (uint32_t node = 0; node < part.size(); ++node) {
    budget.spend(part.nodes[node].size());
    const size_t start = code.size();
    for (const Branch branch : part.branches(node)) {
      children.clear();
      for (uint32_t child : branch.children) children.push_back(numbers[child]);
      joined_.push_branch(branch.literals, children);
    }
    // The children have their shared numbers by now, so equal nodes have equal code.
    const std::string_view key(reinterpret_cast<const char*>(&code[start]),
                               sizeof(uint32_t) * (code.size() - start));
    const uint32_t twin = known_.find_node(key);
    if (twin != kNone) {
      numbers.push_back(twin);
      code.resize(start);
      continue;
    }
    numbers.push_back(joined_.size());
    known_.insert_node(key, joined_.size());
    joined_.nodes.close();
  }
  return numbers.back();
}

uint32_t Joiner::add_fork(const std::vector<std::pair<Lit, uint32_t>>& branches) {
  for (const auto& [decision, below] : branches) joined_.push_branch({&decision, 1}, {&below, 1});
  joined_.nodes.close();
  return joined_.root();
}

}  // namespace kbc
