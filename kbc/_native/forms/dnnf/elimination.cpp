#include "forms/dnnf/elimination.hpp"

#include <cassert>
#include <cmath>
#include <queue>

#include "support/marks.hpp"

namespace kbc {
namespace {

using Graph = std::vector<std::vector<Var>>;

// This scales the trust in the decomposition. A higher weight follows it more strictly, and a lower
// one leaves more to the clauses and conflicts of the moment.
constexpr double kDepthWeight = 100;
// The caps keep exp() finite, and leave a double the digits for the other scores to break ties.
constexpr double kMaxTrust = 1e7, kMaxExponent = 30;
// A longer clause is linked as a path: its clique would cost too much memory.
constexpr size_t kMaxClique = 1000;
// A variable is a hub if its list is this many times as long as those of the rest of a bag
// together, so that searching theirs is clearly the cheaper way to link it.
constexpr size_t kHubRatio = 2;
// After this much work no more edges are filled in. The order gets worse, but it is soon finished.
constexpr uint64_t kEffort = 300'000'000;
// Up to this width every subtree is split at its centre too. That keeps long chains shallow, but it
// can multiply the width by three.
constexpr uint32_t kNarrow = 4;

Graph primal_graph(const Cnf& cnf) {
  Graph graph(cnf.variables);
  const Rows<uint32_t> occurs = occurrences(cnf.clauses, cnf.literals());
  Marks linked;
  for (Var var = 0; var < cnf.variables; ++var) {
    linked.reset(cnf.variables);
    linked.add(var);
    for (Lit lit : {literal(var), literal(var, true)})
      for (uint32_t c : occurs[lit]) {
        Lits near = cnf.clauses[c];
        if (near.size() > kMaxClique) {
          const size_t place = std::lower_bound(near.begin(), near.end(), lit) - near.begin();
          const size_t start = place > 0 ? place - 1 : 0;
          near = near.first(std::min(place + 2, near.size())).from(start);
        }
        for (Lit other : near)
          if (linked.add(variable(other))) graph[var].push_back(variable(other));
      }
  }
  return graph;
}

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
  return most > kMaxClique && most > kHubRatio * (total - most) ? busiest : kNone;
}

// Leaves each variable with its neighbours at the time that it went: its bag. Returns the order.
std::vector<Var> by_minimum_degree(Graph& graph, Budget& budget) {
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
  return order;
}

// Roots the tree of bags at its centre, so that the first decisions split the graph evenly.
class Rooting {
 public:
  Rooting(const Graph& bags, const Graph& tree)
      : bags_(bags),
        tree_(tree),
        is_cut_(tree.size()),
        parent_(tree.size()),
        weight_(tree.size()) {}

  // Returns, for each variable, the depth of the highest bag that holds it.
  std::vector<uint32_t> depths(bool at_every_level) {
    std::vector<uint32_t> result(tree_.size(), kNone);
    std::queue<std::pair<Var, uint32_t>> pending;
    for (Var start = 0; start < tree_.size(); ++start) {
      if (!is_cut_[start]) pending.emplace(start, 0);
      for (; !pending.empty(); pending.pop()) {
        const auto [entry, depth] = pending.front();
        const Var node = at_every_level || depth == 0 ? centre(entry) : entry;
        is_cut_[node] = true;
        // A bag that adds no variable takes no decision, and so adds no depth.
        const bool is_new =
            result[node] == kNone || std::any_of(bags_[node].begin(), bags_[node].end(),
                                                 [&](Var v) { return result[v] == kNone; });
        result[node] = std::min(result[node], depth);
        for (Var var : bags_[node]) result[var] = std::min(result[var], depth);
        for (Var next : tree_[node])
          if (!is_cut_[next]) pending.emplace(next, is_new ? depth + 1 : depth);
      }
    }
    return result;
  }

 private:
  // Returns the node of this piece of the tree that leaves no part with over half of it.
  Var centre(Var entry) {
    assert(!is_cut_[entry]);
    piece_.assign(1, entry);
    parent_[entry] = kNone;
    for (size_t next = 0; next < piece_.size(); ++next) {
      const Var node = piece_[next];
      weight_[node] = 1;
      for (Var child : tree_[node]) {
        if (is_cut_[child] || child == parent_[node]) continue;
        parent_[child] = node;
        piece_.push_back(child);
      }
    }
    // Children come first here, so the first subtree with over half has no child with as much.
    for (auto node = piece_.rbegin();; ++node) {
      if (2 * weight_[*node] > piece_.size()) return *node;
      assert(parent_[*node] != kNone);
      weight_[parent_[*node]] += weight_[*node];
    }
  }

  const Graph &bags_, &tree_;
  std::vector<uint8_t> is_cut_;
  std::vector<Var> parent_, piece_;
  std::vector<uint32_t> weight_;
};

}  // namespace

std::vector<double> branching_scores(const Cnf& cnf, Budget& budget) {
  Graph bags = primal_graph(cnf), tree(cnf.variables);
  const std::vector<Var> order = by_minimum_degree(bags, budget);
  std::vector<uint32_t> place(cnf.variables);
  for (uint32_t i = 0; i < order.size(); ++i) place[order[i]] = i;
  uint32_t width = 0;
  for (Var var = 0; var < cnf.variables; ++var) {
    if (bags[var].empty()) continue;
    width = std::max(width, static_cast<uint32_t>(bags[var].size()));
    // The neighbour that went first inherited the rest of this bag, which makes it the parent.
    const Var parent = *std::min_element(bags[var].begin(), bags[var].end(),
                                         [&](Var a, Var b) { return place[a] < place[b]; });
    assert(place[parent] > place[var]);
    tree[var].push_back(parent);
    tree[parent].push_back(var);
  }
  // The narrower the decomposition is for the size of the graph, the more it is trusted (after
  // Korhonen and Järvisalo, 2021).
  const std::vector<uint32_t> depths = Rooting(bags, tree).depths(width <= kNarrow);
  const double size = cnf.variables;
  const double deepest = *std::max_element(depths.begin(), depths.end()) + 1;
  const double narrowness = std::min(kMaxExponent, size / (width + 1));
  const double trust = std::min(kMaxTrust, kDepthWeight * std::exp(narrowness) / size);
  std::vector<double> scores;
  for (uint32_t depth : depths) scores.push_back(trust * (1 - depth / deepest));
  return scores;
}

}  // namespace kbc
