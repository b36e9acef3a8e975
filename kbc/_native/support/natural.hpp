// Natural numbers of any size, with just what counting needs.
#pragma once

#include <cassert>
#include <cmath>
#include <vector>

#include "support/rows.hpp"

namespace kbc {

// The least significant limb comes first, and there are no leading zeros. Zero has no limbs.
using Limbs = Span<uint64_t>;
using Natural = std::vector<uint64_t>;
__extension__ typedef unsigned __int128 DoubleLimb;

inline void trim(Natural& n) {
  while (!n.empty() && n.back() == 0) n.pop_back();
}

// `product` may be neither factor.
inline void multiply(Limbs a, Limbs b, Natural& product) {
  assert(product.empty() || (product.data() != a.begin() && product.data() != b.begin()));
  product.assign(a.size() + b.size(), 0);
  if (a.size() > b.size()) std::swap(a, b);
  for (size_t i = 0; i < a.size(); ++i) {
    DoubleLimb carry = 0;
    for (size_t j = 0; j < b.size(); ++j) {
      carry += DoubleLimb{a[i]} * b[j] + product[i + j];
      product[i + j] = static_cast<uint64_t>(carry);
      carry >>= 64;
    }
    product[i + b.size()] = static_cast<uint64_t>(carry);
  }
  trim(product);
}

// Adds addend * 2^shift to `sum`, which may not be the addend.
inline void add_shifted(Natural& sum, Limbs addend, size_t shift) {
  if (addend.empty()) return;
  assert(sum.data() != addend.begin());
  size_t at = shift / 64;
  sum.resize(std::max(sum.size(), at + addend.size() + 1) + 1, 0);
  DoubleLimb carry = 0;
  for (size_t i = 0; i < addend.size() || carry; ++i) {
    if (i < addend.size()) carry += DoubleLimb{addend[i]} << (shift % 64);
    carry += sum[at];
    sum[at] = static_cast<uint64_t>(carry);
    carry >>= 64;
    ++at;
  }
  trim(sum);
}

// Returns a / b, for a <= b.
inline double ratio(Limbs a, Limbs b) {
  assert(!b.empty() && a.size() <= b.size());
  // The top limb may hold a single bit. Three are then still more than a double can tell apart.
  constexpr size_t kLeadingLimbs = 3;
  const auto leading = [&](Limbs n) {
    double value = 0;
    for (size_t i = b.size() - std::min(b.size(), kLeadingLimbs); i < n.size(); ++i)
      value += std::ldexp(static_cast<double>(n[i]), -64 * static_cast<int>(b.size() - i));
    return value;
  };
  return leading(a) / leading(b);
}

}  // namespace kbc
