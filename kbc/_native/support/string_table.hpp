// Distinct strings, numbered in order of arrival, and found without making a string.
#pragma once

#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "support/rows.hpp"

namespace kbc {

class StringTable {
 public:
  uint32_t size() const { return strings_.size(); }
  std::string_view operator[](uint32_t number) const {
    const Span<char> row = strings_[number];
    return {row.begin(), row.size()};
  }

  std::optional<uint32_t> find(std::string_view text) const {
    const Slot& slot = slots_[place_of(text, hash_of(text))];
    return slot.successor ? std::optional(slot.successor - 1) : std::nullopt;
  }

  // Returns the number of the text, which is size() if it is new.
  uint32_t add(std::string_view text) {
    if (2 * size_t{size()} >= slots_.size()) grow();
    const uint32_t hash = hash_of(text);
    Slot& slot = slots_[place_of(text, hash)];
    if (!slot.successor) {
      strings_.add({text.data(), text.size()});
      slot = {hash, size()};
    }
    return slot.successor - 1;
  }

 private:
  // The hash is kept here, so that a probe rarely has to fetch a string that is not the one.
  struct Slot {
    uint32_t hash = 0;
    uint32_t successor = 0;  // the number plus 1, or 0 if the slot is empty
  };

  static uint32_t hash_of(std::string_view text) {
    return static_cast<uint32_t>(std::hash<std::string_view>()(text));
  }

  size_t place_of(std::string_view text, uint32_t hash) const {
    const size_t mask = slots_.size() - 1;
    for (size_t place = hash & mask;; place = (place + 1) & mask) {
      const Slot& slot = slots_[place];
      if (!slot.successor || (slot.hash == hash && (*this)[slot.successor - 1] == text))
        return place;
    }
  }

  void grow() {
    std::vector<Slot> larger(2 * slots_.size());
    const size_t mask = larger.size() - 1;
    for (const Slot& slot : slots_) {
      if (!slot.successor) continue;
      size_t place = slot.hash & mask;
      while (larger[place].successor) place = (place + 1) & mask;
      larger[place] = slot;
    }
    slots_ = std::move(larger);
  }

  Rows<char> strings_;
  std::vector<Slot> slots_ = std::vector<Slot>(16);
};

}  // namespace kbc
