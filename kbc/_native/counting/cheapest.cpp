#include "counting/cheapest.hpp"

#include <cassert>

#include "counting/pass.hpp"

namespace kbc {
namespace {

struct MinPlus {
  using Sum = uint64_t;
  using Product = uint64_t;

  void set_zero(Sum& sum, uint32_t) const { sum = kBarred; }
  void set_one(Product& product) const { product = 0; }
  bool multiply_by_label(Product& product, Lit lit) const { return multiply(product, costs[lit]); }
  bool multiply(Product& product, uint64_t cost) const {
    product += cost;
    return cost != kBarred;
  }
  void add(Sum& sum, Product product) const { sum = std::min(sum, product); }
  size_t words(Sum) const { return 1; }

  Span<uint64_t> costs;
};

// The first branch that costs no more than its node.
Branch cheapest_branch(const Dnnf& circuit, uint32_t node, MinPlus& semiring,
                       const std::vector<uint64_t>& lowest) {
  for (const Branch branch : circuit.branches(node)) {
    uint64_t cost = kBarred;
    add_branch(semiring, branch, lowest, cost);
    if (cost == lowest[node]) return branch;
  }
  assert(!"a node's cost is that of one of its branches");
  return {};
}

}  // namespace

std::optional<std::vector<Lit>> cheapest_term(const Dnnf& circuit, Span<uint64_t> costs,
                                              Budget& budget) {
  MinPlus semiring{costs};
  const std::vector<uint64_t> lowest = evaluate(circuit, semiring, budget);
  if (lowest.back() == kBarred) return std::nullopt;
  std::vector<Lit> term;
  for (std::vector<uint32_t> pending{circuit.root()}; !pending.empty();) {
    const Branch branch = cheapest_branch(circuit, pending.back(), semiring, lowest);
    pending.pop_back();
    term.insert(term.end(), branch.literals.begin(), branch.literals.end());
    pending.insert(pending.end(), branch.children.begin(), branch.children.end());
  }
  return term;
}

}  // namespace kbc
