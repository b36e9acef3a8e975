// Finds the node of a component that has been compiled before. Keys are compared whole, never by
// their hashes alone. When it is full, the older half is forgotten.
#pragma once

#include <cassert>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cnf/cnf.hpp"

namespace kbc {

class ComponentCache {
 public:
  explicit ComponentCache(size_t max_bytes) : max_bytes_(max_bytes), slots_(kFirstSlots) {}

  // Returns the node, or kNone.
  uint32_t find(std::string_view key) const {
    const uint32_t hash = hash_of(key);
    for (size_t i = hash;; ++i) {
      const Slot slot = slots_[i & (slots_.size() - 1)];
      if (slot.entry == kNone) return kNone;
      if (slot.hash == hash && key_of(slot.entry) == key) return nodes_[slot.entry];
    }
  }

  void insert(std::string_view key, uint32_t node) {
    if (keys_.items.size() + kBytesPerEntry * nodes_.size() > max_bytes_) forget_older_half();
    keys_.add({key.data(), key.size()});
    nodes_.push_back(node);
    // A table that is at most half full keeps the probes short, and always has a slot to end them.
    if (2 * nodes_.size() > slots_.size()) {
      const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(2 * slots_.size()));
      for (Slot slot : old)
        if (slot.entry != kNone) place(slot);
    }
    place({hash_of(key), keys_.size() - 1});
  }

 private:
  // This estimates what an entry costs besides its key: its bound, its node, and up to four slots.
  static constexpr size_t kBytesPerEntry = 40;
  // The table starts small, since a base may have thousands of tiny components. Its size must be a
  // power of two.
  static constexpr size_t kFirstSlots = 256;
  struct Slot {
    uint32_t hash = 0, entry = kNone;
  };

  static uint32_t hash_of(std::string_view key) {
    return static_cast<uint32_t>(std::hash<std::string_view>()(key));
  }
  std::string_view key_of(uint32_t entry) const {
    return {keys_[entry].begin(), keys_[entry].size()};
  }

  void place(Slot slot) {
    assert(slot.entry < nodes_.size() && nodes_.size() < slots_.size());
    size_t i = slot.hash;
    while (slots_[i & (slots_.size() - 1)].entry != kNone) ++i;
    slots_[i & (slots_.size() - 1)] = slot;
  }

  void forget_older_half() {
    const uint32_t gone = (keys_.size() + 1) / 2, bytes = keys_.bounds[gone];
    keys_.items.erase(keys_.items.begin(), keys_.items.begin() + bytes);
    keys_.bounds.erase(keys_.bounds.begin(), keys_.bounds.begin() + gone);
    for (uint32_t& bound : keys_.bounds) bound -= bytes;
    nodes_.erase(nodes_.begin(), nodes_.begin() + gone);
    // The entries have new numbers, and a hole would cut a probe short, so the table is rebuilt.
    const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(slots_.size()));
    for (Slot slot : old)
      if (slot.entry != kNone && slot.entry >= gone) place({slot.hash, slot.entry - gone});
  }

  const size_t max_bytes_;
  Rows<char> keys_;
  std::vector<uint32_t> nodes_;
  std::vector<Slot> slots_;
};

}  // namespace kbc
