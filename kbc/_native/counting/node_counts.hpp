// Exact counts on a circuit under assumptions, and what follows from them.
//
// A node's value is its share of all assignments (share.hpp). The values under no assumptions are
// kept, so that assumptions recompute only the nodes above the ones that mention them.
#pragma once

#include <atomic>

#include "counting/pass.hpp"
#include "counting/share.hpp"
#include "support/random.hpp"

namespace kbc {

// The values under no assumptions. Threads can share it.
struct NodeCounts {
  NodeCounts(Dnnf dnnf, uint32_t variables, Budget& budget);
  ~NodeCounts() { delete index_.load(); }

  const Dnnf circuit;
  const std::vector<uint32_t> depths;
  const uint32_t variables;
  Rows<uint64_t> numerators;

  // Nodes, by variable and by child. A plain count needs neither, so they are listed on demand.
  struct Index {
    Rows<uint32_t> mentions, parents;
  };
  const Index& index() const;

 private:
  mutable std::atomic<const Index*> index_{nullptr};
};

// One thread's view of the counts, under the cube that it has assumed last.
class Conditioned {
 public:
  explicit Conditioned(const NodeCounts& counts);
  Conditioned(const Conditioned&) = delete;

  // `cube` is normalised, and replaces the one before.
  void assume(Lits cube, Budget& budget);
  // The numerator of the node's share.
  Limbs value(uint32_t node) const {
    return changed_.has(node) ? numerators_[places_[node]] : counts_.numerators[node];
  }
  // Whether the branch has a model of the cube.
  bool is_alive(const Branch& branch) const;
  // For each literal, the part of the root's value that comes through branches that hold it.
  std::vector<Natural> flows(Budget& budget);
  // Appends the literals along branches that are drawn in proportion to their models.
  void draw(Random& random, std::vector<Lit>& term, Budget& budget);

  // These three make it a store for pass_up.
  Share operator[](uint32_t node) const { return {value(node), counts_.depths[node]}; }
  uint32_t next_missing();
  void store(uint32_t node, const ShareSemiring::Sum& sum);

 private:
  void schedule(Span<uint32_t> nodes);
  // The power of two by which the product of a live branch's children counts for `node`.
  size_t shift(uint32_t node, const Branch& branch) const;

  const NodeCounts& counts_;
  const NodeCounts::Index* index_ = nullptr;  // once something has been assumed
  Marks assumed_, changed_;
  ShareSemiring semiring_;
  std::vector<uint32_t> places_;   // of the changed nodes, in `numerators_`
  std::vector<uint64_t> pending_;  // a bit for each node that has to be recomputed
  uint32_t pending_word_ = 0;      // no earlier word has a bit set
  Rows<uint64_t> numerators_;
};

}  // namespace kbc
