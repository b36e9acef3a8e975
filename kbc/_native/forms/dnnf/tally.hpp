// Takes the place of the circuit where only the number of models is wanted.
//
// A node becomes a number as soon as it is finished, and is held only until its parent is. The
// cache has its own copy, and may forget it, so the memory does not grow with the search.
#pragma once

#include "forms/dnnf/component_cache.hpp"
#include "forms/dnnf/dnnf.hpp"
#include "support/budget.hpp"
#include "support/natural.hpp"

namespace kbc {

// `value` times 2 to the power of `exponent`.
struct Scaled {
  Natural value;
  int64_t exponent = 0;
};

// A node's number is the share of all assignments that satisfy it, so a free variable plays no part
// unless it has weights.
class Tally {
 public:
  // The weights are by literal. There may be none, which is as if all were 1.
  explicit Tally(const std::vector<Natural>& weights);

  // Appends the nodes that stand for the weights of a branch's literals and free variables.
  void weigh(Lits assigned, Span<Var> freed, std::vector<uint32_t>& children) const;
  // Each of these two returns a node, which must later be a child in one `add`, or be dropped.
  // This one takes what `stored` once returned.
  uint32_t restore(std::string_view bytes);
  // This one takes the code of the node's branches, and drops their children.
  uint32_t add(Span<uint32_t> code, Budget& budget);
  void drop(Span<uint32_t> nodes);

  // Returns the node's number as bytes for the cache. They are valid until the next call.
  std::string_view stored(uint32_t node);
  // Returns the number of the last node that was added.
  const Scaled& last() const { return shares_[last_]; }

 private:
  uint32_t unused_node();
  // Leaves the product of the nodes' values in `product_`.
  void multiply_all(Span<uint32_t> nodes, Budget& budget);

  std::vector<Scaled> shares_;
  // The first nodes are weights, and are never dropped. A factor of 1 has kNone instead.
  uint32_t weight_nodes_ = 0;
  std::vector<uint32_t> if_assigned_, if_free_;  // by literal, and by variable
  std::vector<uint32_t> unused_;
  uint32_t last_ = kNone;
  Natural product_, spare_;
  std::string bytes_;
};

}  // namespace kbc
