// Union-find, with path halving.
#pragma once

#include <cassert>
#include <cstdint>
#include <numeric>
#include <vector>

namespace kbc {

class DisjointSets {
 public:
  explicit DisjointSets(size_t size) : parent_(size) {
    std::iota(parent_.begin(), parent_.end(), 0);
  }

  uint32_t root(uint32_t item) {
    assert(item < parent_.size());
    while (parent_[item] != item) {
      const uint32_t grandparent = parent_[parent_[item]];
      parent_[item] = grandparent;
      item = grandparent;
    }
    return item;
  }
  void join(uint32_t a, uint32_t b) { parent_[root(a)] = root(b); }

 private:
  std::vector<uint32_t> parent_;
};

}  // namespace kbc
