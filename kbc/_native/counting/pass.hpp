// One pass up a circuit, with the semiring as its parameter (algebraic model counting).
//
// A literal has a label. A branch is the product of its labels and of its children's values, and a
// node is the sum of its branches. Circuits are not smoothed, so a variable that a branch leaves
// out counts as one: the labels of each variable's two literals must add up to one.
//
// A semiring works in place, so that large numbers are not copied. It has the types Sum and
// Product, which are its value type unless that needs scratch space, and these methods:
//
//   void set_zero(Sum&, uint32_t node)     starts the sum for a node
//   void set_one(Product&)
//   bool multiply_by_label(Product&, Lit)  false if the product is now zero, which ends the branch
//   bool multiply(Product&, Value)         likewise
//   void add(Sum&, Product&)
//   size_t words(const Sum&)               what one operation on it costs, in the units of Budget
//
// cheapest.cpp has a small one, and share.hpp the one that counts.
#pragma once

#include <vector>

#include "forms/dnnf/dnnf.hpp"
#include "support/budget.hpp"

namespace kbc {

// Adds the product of `branch` to `sum`. `values[child]` must be known for each of its children.
template <class Semiring, class Values>
void add_branch(Semiring& semiring, const Branch& branch, const Values& values,
                typename Semiring::Sum& sum) {
  typename Semiring::Product product;
  semiring.set_one(product);
  for (Lit lit : branch.literals)
    if (!semiring.multiply_by_label(product, lit)) return;
  for (uint32_t child : branch.children)
    if (!semiring.multiply(product, values[child])) return;
  semiring.add(sum, product);
}

// Evaluates the nodes that `values.next_missing()` asks for, until it gives kNone. They must come
// in ascending order. A store that asks for few makes the pass incremental.
template <class Semiring, class Values>
void pass_up(const Dnnf& circuit, Semiring& semiring, Values& values, Budget& budget) {
  typename Semiring::Sum sum;
  for (uint32_t node = values.next_missing(); node != kNone; node = values.next_missing()) {
    semiring.set_zero(sum, node);
    for (const Branch branch : circuit.branches(node)) add_branch(semiring, branch, values, sum);
    budget.spend(circuit.nodes[node].size() * semiring.words(sum));
    values.store(node, sum);
  }
}

// The value of every node, for a semiring whose sums are plain values.
template <class Semiring>
std::vector<typename Semiring::Sum> evaluate(const Dnnf& circuit, Semiring& semiring,
                                             Budget& budget) {
  using Value = typename Semiring::Sum;
  struct Everything {
    uint32_t next_missing() const { return known < values.size() ? known : kNone; }
    void store(uint32_t, const Value& value) { values[known++] = value; }
    const Value& operator[](uint32_t node) const { return values[node]; }

    std::vector<Value> values;
    uint32_t known;
  } all{std::vector<Value>(circuit.size()), 0};
  pass_up(circuit, semiring, all, budget);
  return std::move(all.values);
}

}  // namespace kbc
