#include "decomposition/minimum_degree.hpp"

#include <cassert>
#include <queue>

#include "support/marks.hpp"

namespace kbc {
namespace {

// A variable is a hub if its list is long, and this many times as long as those of the rest of a
// bag together, so that searching theirs is clearly the cheaper way to link it.
constexpr size_t kSmallestHub = 1000, kHubRatio = 2;
// After this much work no more edges are filled in. The order gets worse, but it is soon finished.
constexpr uint64_t kEffort = 300'000'000;

// Returns the variable of the bag with far more neighbours than all the others together, or kNone.
Var hub_among(const std::vector<Var>& bag, const Graph& graph) {
  assert(!bag.empty());
  size_t total = 0;
  Var busiest = bag[0];
  for (Var var : bag) {
    total += graph[var].size();
    if (graph[var].size() > graph[busiest].size()) busiest = var;
  }
  const size_t most = graph[busiest].size();
  return most > kSmallestHub && most > kHubRatio * (total - most) ? busiest : kNone;
}

}  // namespace

// Each list of the graph is left as it was when its variable went, which is the bag.
Decomposition by_minimum_degree(Graph graph, Budget& budget) {
  using Entry = std::pair<uint32_t, Var>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  std::vector<uint32_t> degree(graph.size());
  for (Var var = 0; var < graph.size(); ++var) {
    degree[var] = static_cast<uint32_t>(graph[var].size());
    queue.emplace(degree[var], var);
  }
  std::vector<uint8_t> is_gone(graph.size());
  const auto prune = [&](std::vector<Var>& list) {
    list.erase(std::remove_if(list.begin(), list.end(), [&](Var v) { return is_gone[v]; }),
               list.end());
  };
  std::vector<Var> order;
  Marks adjacent;
  for (const uint64_t end = budget.spent() + kEffort; !queue.empty();) {
    const auto [size, var] = queue.top();
    queue.pop();
    // A change of degree adds a new entry, so the old ones are skipped here.
    if (is_gone[var] || size != degree[var]) continue;
    is_gone[var] = true;
    order.push_back(var);
    std::vector<Var>& bag = graph[var];
    prune(bag);
    // Nothing has to be linked if the neighbours are all that is left, or there is only one.
    const bool links = bag.size() > 1 && budget.spent() < end;
    // Going through a hub's list for each of its neighbours would be quadratic. What it lacks shows
    // in the short lists of the others too, as long as those have not been linked yet.
    const Var hub = links ? hub_among(bag, graph) : kNone;
    for (Var other : hub == kNone ? Span<Var>() : Span<Var>(bag)) {
      const std::vector<Var>& list = graph[other];
      if (other == hub || std::find(list.begin(), list.end(), hub) != list.end()) continue;
      graph[hub].push_back(other);
      ++degree[hub];
    }
    for (Var neighbour : bag) {
      std::vector<Var>& list = graph[neighbour];
      --degree[neighbour];
      // A neighbour that is adjacent to all that is left can gain no edge.
      if (links && neighbour != hub && degree[neighbour] + 1 < graph.size() - order.size()) {
        prune(list);
        adjacent.reset(graph.size());
        for (Var other : list) adjacent.add(other);
        for (Var other : bag)
          if (other != neighbour && !adjacent.has(other)) list.push_back(other);
        degree[neighbour] = static_cast<uint32_t>(list.size());
        budget.spend(list.size() + bag.size());
      }
      queue.emplace(degree[neighbour], neighbour);
    }
  }
  assert(order.size() == graph.size());
  return {std::move(order), std::move(graph)};
}

}  // namespace kbc
