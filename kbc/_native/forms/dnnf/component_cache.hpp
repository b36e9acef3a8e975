// Finds the node or the count of a component that has been seen before. Keys are compared whole,
// never by their hashes alone. When it is full, the older half is forgotten.
#pragma once

#include <cassert>
#include <cstring>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cnf/cnf.hpp"

namespace kbc {

class ComponentCache {
 public:
  explicit ComponentCache(size_t max_bytes) : max_bytes_(max_bytes), slots_(kFirstSlots) {}

  // Returns the value, which is valid until the next insertion; or an empty one if there is none.
  std::string_view find(std::string_view key) const {
    const uint32_t hash = hash_of(key);
    for (size_t i = hash;; ++i) {
      const Slot slot = slots_[i & (slots_.size() - 1)];
      if (slot.entry == kNone) return {};
      if (slot.hash != hash || key_sizes_[slot.entry] != key.size()) continue;
      const std::string_view entry(entries_[slot.entry].begin(), entries_[slot.entry].size());
      if (entry.substr(0, key.size()) == key) return entry.substr(key.size());
    }
  }

  void insert(std::string_view key, std::string_view value) {
    if (entries_.items.size() + kBytesPerEntry * entries_.size() > max_bytes_) forget_older_half();
    entries_.items.insert(entries_.items.end(), key.begin(), key.end());
    entries_.add({value.data(), value.size()});
    key_sizes_.push_back(static_cast<uint32_t>(key.size()));
    // A table that is at most half full keeps the probes short, and always has a slot to end them.
    if (2 * key_sizes_.size() > slots_.size()) {
      const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(2 * slots_.size()));
      for (Slot slot : old)
        if (slot.entry != kNone) place(slot);
    }
    place({hash_of(key), entries_.size() - 1});
  }

  // These two are for values that are nodes. One that is missing is kNone.
  uint32_t find_node(std::string_view key) const {
    uint32_t node = kNone;
    if (const auto value = find(key); !value.empty()) std::memcpy(&node, value.data(), sizeof node);
    return node;
  }
  void insert_node(std::string_view key, uint32_t node) {
    insert(key, {reinterpret_cast<const char*>(&node), sizeof node});
  }

 private:
  // This estimates what an entry costs besides its bytes: its bounds, and two to four slots.
  static constexpr size_t kBytesPerEntry = 36;
  // The table starts small, since a base may have thousands of tiny components. Its size must be a
  // power of two.
  static constexpr size_t kFirstSlots = 256;
  struct Slot {
    uint32_t hash = 0, entry = kNone;
  };

  static uint32_t hash_of(std::string_view key) {
    return static_cast<uint32_t>(std::hash<std::string_view>()(key));
  }

  void place(Slot slot) {
    assert(slot.entry < entries_.size() && entries_.size() < slots_.size());
    size_t i = slot.hash;
    while (slots_[i & (slots_.size() - 1)].entry != kNone) ++i;
    slots_[i & (slots_.size() - 1)] = slot;
  }

  void forget_older_half() {
    const uint32_t gone = (entries_.size() + 1) / 2, bytes = entries_.bounds[gone];
    entries_.items.erase(entries_.items.begin(), entries_.items.begin() + bytes);
    entries_.bounds.erase(entries_.bounds.begin(), entries_.bounds.begin() + gone);
    for (uint32_t& bound : entries_.bounds) bound -= bytes;
    key_sizes_.erase(key_sizes_.begin(), key_sizes_.begin() + gone);
    // The entries have new numbers, and a hole would cut a probe short, so the table is rebuilt.
    const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(slots_.size()));
    for (Slot slot : old)
      if (slot.entry != kNone && slot.entry >= gone) place({slot.hash, slot.entry - gone});
  }

  const size_t max_bytes_;
  Rows<char> entries_;  // Each is a key and then its value.
  std::vector<uint32_t> key_sizes_;
  std::vector<Slot> slots_;
};

}  // namespace kbc
