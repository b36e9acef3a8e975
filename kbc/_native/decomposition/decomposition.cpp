#include "decomposition/decomposition.hpp"

#include <cassert>

#include "support/marks.hpp"

namespace kbc {
namespace {

// Up to this width every subtree is split at its centre too. That keeps long chains shallow, but it
// can multiply the width by three.
constexpr uint32_t kNarrow = 4;

// The tree, as it falls into pieces when nodes are cut out.
class Pieces {
 public:
  explicit Pieces(const std::vector<Var>& parents)
      : tree_(parents.size()),
        is_cut_(parents.size()),
        parent_(parents.size()),
        weight_(parents.size()) {
    for (Var node = 0; node < parents.size(); ++node) {
      if (parents[node] == kNone) continue;
      tree_[node].push_back(parents[node]);
      tree_[parents[node]].push_back(node);
    }
  }

  bool is_cut(Var node) const { return is_cut_[node]; }
  // Returns the node's neighbours.
  Span<Var> cut(Var node) {
    is_cut_[node] = true;
    return tree_[node];
  }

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

 private:
  Graph tree_;
  std::vector<uint8_t> is_cut_;
  std::vector<Var> parent_, piece_;
  std::vector<uint32_t> weight_;
};

}  // namespace

Graph graph_of(const Cnf& cnf, size_t longest_clique) {
  Graph graph(cnf.variables);
  std::vector<Var> vertices(cnf.clauses.size(), kNone);
  for (uint32_t c = 0; c < cnf.clauses.size(); ++c) {
    if (cnf.clauses[c].size() <= longest_clique) continue;
    vertices[c] = static_cast<Var>(graph.size());
    std::vector<Var>& list = graph.emplace_back();
    for (Lit lit : cnf.clauses[c]) list.push_back(variable(lit));
  }
  const Rows<uint32_t> occurs = occurrences(cnf.clauses, cnf.literals());
  Marks linked;
  for (Var var = 0; var < cnf.variables; ++var) {
    linked.reset(cnf.variables);
    linked.add(var);
    for (Lit lit : {literal(var), literal(var, true)})
      for (uint32_t c : occurs[lit]) {
        if (vertices[c] != kNone) graph[var].push_back(vertices[c]);
        for (Lit other : vertices[c] == kNone ? cnf.clauses[c] : Lits())
          if (linked.add(variable(other))) graph[var].push_back(variable(other));
      }
  }
  return graph;
}

uint32_t Decomposition::width() const {
  size_t most = 0;
  for (const std::vector<Var>& bag : bags) most = std::max(most, bag.size());
  return static_cast<uint32_t>(most);
}

std::vector<Var> Decomposition::parents() const {
  std::vector<uint32_t> place(order.size());
  for (uint32_t i = 0; i < order.size(); ++i) place[order[i]] = i;
  std::vector<Var> result(order.size(), kNone);
  for (Var var : order) {
    uint32_t first = kNone;
    for (Var other : bags[var]) first = std::min(first, place[other]);
    assert(first > place[var]);
    if (first != kNone) result[var] = order[first];
  }
  return result;
}

Rooted::Rooted(const Decomposition& decomposition) : turns(decomposition.order.size(), kNone) {
  const std::vector<Var> parents = decomposition.parents();
  std::vector<size_t> below(parents.size(), 1);
  for (Var var : decomposition.order)
    if (parents[var] != kNone) below[parents[var]] += below[var];

  const bool at_every_level = decomposition.width() <= kNarrow;
  Pieces pieces(parents);
  struct Subtree {
    Var entry;
    size_t size;  // 0 for a whole tree
  };
  std::vector<Subtree> pending;
  for (Var start = 0; start < turns.size(); ++start) {
    if (!pieces.is_cut(start)) pending.push_back({start, 0});
    while (!pending.empty()) {
      const Subtree tree = pending.back();
      pending.pop_back();
      const Var node = at_every_level || tree.size == 0 ? pieces.centre(tree.entry) : tree.entry;
      const auto known = static_cast<uint32_t>(preorder.size());
      const auto reach = [&](Var var) {
        if (turns[var] != kNone) return;
        turns[var] = known;
        preorder.push_back(var);
      };
      reach(node);
      for (Var var : decomposition.bags[node]) reach(var);
      const size_t first = pending.size();
      for (Var next : pieces.cut(node)) {
        const size_t size = parents[next] == node ? below[next] : below.size() - below[node];
        if (!pieces.is_cut(next)) pending.push_back({next, size});
      }
      std::stable_sort(pending.begin() + first, pending.end(),
                       [](const Subtree& a, const Subtree& b) { return a.size > b.size; });
    }
  }
}

}  // namespace kbc
