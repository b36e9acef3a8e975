#include "maxsat/at_most_one.hpp"

#include <numeric>

#include "support/marks.hpp"

namespace kbc {
namespace {

// Probing and the choice of cliques each get this much effort, and more for each literal.
constexpr uint64_t kCliqueEffort = 5'000'000, kCliqueEffortPerLiteral = 200;

using Graph = std::vector<std::vector<uint32_t>>;

// Joins two places if one of their literals propagates the negation of the other.
Graph probe(Propagator& propagator, Lits lits, uint64_t effort, std::vector<uint32_t>& failed,
            Budget& budget) {
  std::vector<uint32_t> place_of(2 * size_t{propagator.variables()}, kNone);
  for (uint32_t place = 0; place < lits.size(); ++place) place_of[lits[place]] = place;
  Graph graph(lits.size());
  const size_t start = propagator.trail().size();
  const uint64_t end = budget.spent() + effort;
  for (uint32_t place = 0; place < lits.size() && budget.spent() < end; ++place) {
    if (propagator.assume({&lits[place], 1})) {
      for (Lit implied : Lits(propagator.trail()).from(start))
        if (const uint32_t other = place_of[negate(implied)]; other != kNone) {
          graph[place].push_back(other);
          graph[other].push_back(place);
        }
      propagator.backtrack(propagator.level() - 1);
    } else {
      failed.push_back(place);
    }
    budget.spend(propagator.take_work() + 1);
  }
  for (auto& neighbours : graph) {
    std::sort(neighbours.begin(), neighbours.end());
    neighbours.erase(std::unique(neighbours.begin(), neighbours.end()), neighbours.end());
    budget.spend(4 * neighbours.size());
  }
  return graph;
}

// Picks disjoint cliques from a graph, greedily.
class CliquePicker {
 public:
  CliquePicker(Graph graph, Span<uint32_t> left_out)
      : graph_(std::move(graph)), is_taken_(graph_.size()) {
    for (uint32_t vertex : left_out) is_taken_[vertex] = true;
  }

  Rows<uint32_t> pick(uint64_t effort, Budget& budget) {
    // A vertex with few neighbours has few cliques to choose from, so it goes first.
    std::vector<uint32_t> order(graph_.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](uint32_t a, uint32_t b) { return graph_[a].size() < graph_[b].size(); });
    Rows<uint32_t> cliques;
    const uint64_t end = budget.spent() + effort;
    for (uint32_t vertex : order) {
      if (is_taken_[vertex]) continue;
      const std::vector<uint32_t> clique = grown_from(vertex, end, budget);
      if (clique.size() < 2) continue;
      for (uint32_t member : clique) is_taken_[member] = true;
      cliques.add(clique);
    }
    return cliques;
  }

 private:
  // Once the budget has spent `end`, the first candidate is taken instead of the best.
  std::vector<uint32_t> grown_from(uint32_t vertex, uint64_t end, Budget& budget) {
    std::vector<uint32_t> clique{vertex}, candidates;
    for (uint32_t other : graph_[vertex])
      if (!is_taken_[other]) candidates.push_back(other);
    while (!candidates.empty()) {
      clique.push_back(budget.spent() < end ? best_connected(candidates, budget) : candidates[0]);
      mark(graph_[clique.back()]);
      budget.spend(graph_[clique.back()].size());
      const auto is_apart = [this](uint32_t other) { return !marks_.has(other); };
      candidates.erase(std::remove_if(candidates.begin(), candidates.end(), is_apart),
                       candidates.end());
    }
    return clique;
  }

  // Returns the candidate with the most neighbours among the others, since those stay candidates.
  uint32_t best_connected(const std::vector<uint32_t>& candidates, Budget& budget) {
    mark(candidates);
    uint32_t best = candidates[0];
    size_t most = 0;
    for (uint32_t candidate : candidates) {
      size_t shared = 0;
      for (uint32_t other : graph_[candidate]) shared += marks_.has(other);
      budget.spend(graph_[candidate].size() / 8 + 1);
      if (shared + 1 == candidates.size()) return candidate;
      if (shared <= most) continue;
      best = candidate;
      most = shared;
    }
    return best;
  }

  void mark(const std::vector<uint32_t>& vertices) {
    marks_.reset(graph_.size());
    for (uint32_t vertex : vertices) marks_.add(vertex);
  }

  const Graph graph_;
  std::vector<bool> is_taken_;
  Marks marks_;
};

}  // namespace

Exclusions find_exclusions(Propagator& propagator, Lits lits, Budget& budget) {
  const uint64_t effort = kCliqueEffort + kCliqueEffortPerLiteral * lits.size();
  Exclusions found;
  Graph graph = probe(propagator, lits, effort, found.failed, budget);
  found.at_most_ones = CliquePicker(std::move(graph), found.failed).pick(effort, budget);
  return found;
}

}  // namespace kbc
