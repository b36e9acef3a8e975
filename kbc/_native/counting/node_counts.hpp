// Exact counts on a circuit under assumptions, and what follows from them.
//
// A node's value is the share of all assignments that satisfy it, times 2 to the power of its
// depth, which makes it an integer. An open literal halves a share and an assumed one does not, so
// free variables need no smoothing. Assumptions recompute only the nodes above the ones that
// mention them.
#pragma once

#include <optional>

#include "forms/dnnf/dnnf.hpp"
#include "support/budget.hpp"
#include "support/marks.hpp"
#include "support/natural.hpp"
#include "support/random.hpp"

namespace kbc {

// The values under no assumptions. It never changes, so threads can share it.
struct NodeCounts {
  NodeCounts(Dnnf dnnf, uint32_t variables, Budget& budget);

  const Dnnf circuit;
  const std::vector<uint32_t> depths;
  const uint32_t variables;
  Rows<uint64_t> values;
  Rows<uint32_t> mentions, parents;  // nodes, by variable and by child
};

// One thread's view of a counts.
class Conditioned {
 public:
  explicit Conditioned(const NodeCounts& counts);

  // `cube` is normalised, and replaces the one before.
  void assume(Lits cube, Budget& budget);
  Limbs value(uint32_t node) const {
    return changed_.has(node) ? values_[places_[node]] : counts_.values[node];
  }
  bool is_alive(const Branch& branch) const;
  // For each literal, the part of the root's value that comes through branches that hold it.
  std::vector<Natural> flows(Budget& budget);
  // The literals along branches that are drawn in proportion to their models.
  void draw(Random& random, std::vector<Lit>& term, Budget& budget);

 private:
  friend struct NodeCounts;
  // The power of two by which the product of its children counts for `node`; none if it is barred.
  std::optional<size_t> shift(uint32_t node, const Branch& branch) const;
  void add_branch(uint32_t node, const Branch& branch, Natural& sum);
  const Natural& evaluate(uint32_t node, Budget& budget);

  const NodeCounts& counts_;
  Marks assumed_, changed_;
  std::vector<uint32_t> places_;
  std::vector<uint64_t> pending_;  // a bit per node
  Rows<uint64_t> values_;
  Natural sum_, product_, spare_;
};

}  // namespace kbc
