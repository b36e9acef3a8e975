// SplitMix64. The distributions in <random> differ between standard libraries; results must not.
#pragma once

#include <cassert>
#include <cstdint>
#include <utility>
#include <vector>

namespace kbc {

class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  uint64_t next() {
    // These numbers define SplitMix64. They are not for tuning.
    state_ += 0x9e3779b97f4a7c15;
    uint64_t z = state_;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }
  uint32_t below(size_t bound) {
    assert(bound > 0 && bound <= UINT32_MAX);
    return static_cast<uint32_t>(((next() >> 32) * bound) >> 32);
  }
  bool coin() { return next() >> 63; }

  template <class T>
  void shuffle(std::vector<T>& items) {
    for (size_t left = items.size(); left > 1; --left)
      std::swap(items[left - 1], items[below(left)]);
  }

 private:
  uint64_t state_;
};

}  // namespace kbc
