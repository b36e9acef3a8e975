// A decomposition that gets better for as long as it is given effort.
//
// It starts from minimum degree. Each step takes a region of the tree around a costly bag, or all
// of the tree, eliminates its variables anew by a method drawn at random, and keeps the result if
// that is no costlier. The draws are seeded and effort is counted, so the result is repeatable.
#pragma once

#include "decomposition/minimum_fill.hpp"
#include "decomposition/prices.hpp"

namespace kbc {

class Decomposer {
 public:
  // Decomposes graph_of(cnf, longest_clique). With no effort, that is by minimum degree alone.
  Decomposer(const Cnf& cnf, size_t longest_clique, uint64_t effort, Budget& budget);

  const Decomposition& best() const { return best_; }
  // Estimates the work of a search along a decomposition. Only ratios between the estimates of one
  // decomposer mean anything.
  double work_of(const Decomposition& decomposition) const;
  double work() const;
  // Returns the part of that work which is due to the bag of this vertex.
  double cost_of(Var vertex) const { return costs_[vertex]; }
  void improve(uint64_t effort, Budget& budget);

 private:
  bool is_improvable() const;
  void step(Budget& budget);
  Var costly_bag();
  // Returns a connected part of the tree, with its highest node first.
  std::vector<Var> region_around(Var seed, size_t size);
  // Returns the graph on `members` once all below the region is eliminated. They are the region,
  // which is the first `size`, and then the bag above it.
  Matrix torso(Span<Var> members, size_t size, Budget& budget);
  std::vector<uint8_t> stages_for(const Matrix& graph, size_t size, Budget& budget);
  void replace(Span<Var> members, const Decomposition& local);
  void index_tree();

  Graph graph_;
  Decomposition best_;
  Prices prices_;
  std::vector<double> costs_;  // of the best decomposition's bags
  std::vector<Var> parents_;
  Rows<Var> children_;
  std::vector<uint32_t> local_;  // per variable: its place among the members, or kNone
  uint64_t steps_ = 0;
  Random random_{0};
};

}  // namespace kbc
