// What it costs to give a soft literal up: a natural number of any size.
//
// Objectives that are taken in order make weights far above 64 bits. Nearly all others fit in one
// word, and then nothing here allocates.
#pragma once

#include <algorithm>
#include <cassert>

#include "support/natural.hpp"

namespace kbc {

class Weight {
 public:
  Weight(uint64_t value = 0) : low_(value) {}
  explicit Weight(Limbs limbs) {
    if (limbs.empty()) return;
    low_ = limbs[0];
    high_.assign(limbs.begin() + 1, limbs.end());
    trim(high_);
  }

  Natural limbs() const {
    Natural all(1, low_);
    all.insert(all.end(), high_.begin(), high_.end());
    trim(all);
    return all;
  }
  bool is_zero() const { return low_ == 0 && high_.empty(); }

  bool operator<(const Weight& other) const {
    if (high_.size() != other.high_.size()) return high_.size() < other.high_.size();
    for (size_t i = high_.size(); i-- > 0;)
      if (high_[i] != other.high_[i]) return high_[i] < other.high_[i];
    return low_ < other.low_;
  }
  bool operator>(const Weight& other) const { return other < *this; }
  bool operator<=(const Weight& other) const { return !(other < *this); }
  bool operator>=(const Weight& other) const { return !(*this < other); }

  Weight& operator+=(const Weight& other) {
    assert(this != &other);
    const uint64_t carry = __builtin_add_overflow(low_, other.low_, &low_);
    add_shifted(high_, other.high_, 0);
    if (carry) add_shifted(high_, {&carry, 1}, 0);
    return *this;
  }
  Weight& operator-=(const Weight& other) {
    assert(this != &other && other <= *this);
    bool borrow = __builtin_sub_overflow(low_, other.low_, &low_);
    for (size_t i = 0; i < high_.size(); ++i) {
      const DoubleLimb taken = DoubleLimb{i < other.high_.size() ? other.high_[i] : 0} + borrow;
      borrow = taken > high_[i];
      high_[i] -= static_cast<uint64_t>(taken);
    }
    trim(high_);
    return *this;
  }
  friend Weight operator-(Weight a, const Weight& b) { return a -= b; }

  // Returns the weight divided by two, rounded down.
  Weight half() const {
    Natural all = limbs();
    for (size_t i = 0; i < all.size(); ++i)
      all[i] = all[i] >> 1 | (i + 1 < all.size() ? all[i + 1] << 63 : 0);
    return Weight(all);
  }

 private:
  uint64_t low_ = 0;
  Natural high_;  // the limbs above the lowest
};

}  // namespace kbc
