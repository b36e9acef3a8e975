// The semiring that counts: exact shares of all the assignments.
//
// An open literal is labelled a half, an assumed one 1 and its negation 0. So every value is a
// natural number over a power of two, and free variables need no smoothing.
#pragma once

#include <cassert>

#include "cnf/cnf.hpp"
#include "support/marks.hpp"
#include "support/natural.hpp"

namespace kbc {

// `numerator` over 2 to the power of `depth`.
struct Share {
  Limbs numerator;
  uint32_t depth;
};

class ShareSemiring {
 public:
  // A node's denominator is fixed by its depth, so that adding never has to rescale the sum.
  struct Sum {
    Natural numerator;
    uint32_t depth = 0;
  };
  // Most factors are small. They are multiplied in one word for as long as that holds them.
  struct Product {
    uint64_t small;
    Limbs large;  // empty while `small` is all there is
    uint32_t depth;
  };

  // `depths` is by node, and `assumed` holds literals. Both must outlive this.
  ShareSemiring(const std::vector<uint32_t>& depths, const Marks& assumed)
      : depths_(depths), assumed_(assumed) {}

  void set_zero(Sum& sum, uint32_t node) const {
    sum.numerator.clear();
    sum.depth = depths_[node];
  }
  void set_one(Product& product) const { product = {1, {}, 0}; }

  bool multiply_by_label(Product& product, Lit lit) const {
    if (assumed_.has(negate(lit))) return false;
    if (!assumed_.has(lit)) ++product.depth;
    return true;
  }

  bool multiply(Product& product, Share factor) {
    if (factor.numerator.empty()) return false;
    product.depth += factor.depth;
    uint64_t both;
    const bool is_small = factor.numerator.size() == 1;
    if (is_small && !__builtin_mul_overflow(product.small, factor.numerator[0], &both))
      product.small = both;
    else
      absorb(product, factor.numerator);
    return true;
  }

  void add(Sum& sum, Product& product) {
    assert(product.depth <= sum.depth);
    if (product.small > 1 || product.large.empty()) absorb(product, {&product.small, 1});
    add_shifted(sum.numerator, product.large, sum.depth - product.depth);
  }

  size_t words(const Sum& sum) const { return 1 + sum.numerator.size(); }

 private:
  // The first large factor is only pointed at. Later ones are multiplied in by way of two buffers.
  void absorb(Product& product, Limbs factor) {
    if (product.large.empty()) {
      product.large = factor;
      return;
    }
    kbc::multiply(product.large, factor, spare_);
    std::swap(spare_, held_);
    product.large = held_;
  }

  const std::vector<uint32_t>& depths_;
  const Marks& assumed_;
  Natural held_, spare_;
};

}  // namespace kbc
