// A set of small integers that is emptied in constant time.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <vector>

namespace kbc {

class Marks {
 public:
  // Empties the set, and makes room for the values below `size`.
  void reset(size_t size) {
    if (stamps_.size() < size) stamps_.resize(size, 0);
    ++now_;
    if (now_ == 0) {
      // The counter has wrapped round, so old stamps could pass for new ones.
      std::fill(stamps_.begin(), stamps_.end(), 0);
      now_ = 1;
    }
  }
  bool has(size_t value) const {
    assert(value < stamps_.size());
    return stamps_[value] == now_;
  }
  // Returns true if the value is new.
  bool add(size_t value) {
    if (has(value)) return false;
    stamps_[value] = now_;
    return true;
  }

 private:
  std::vector<uint32_t> stamps_;
  uint32_t now_ = 0;
};

}  // namespace kbc
