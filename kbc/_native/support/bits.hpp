// Sets of small integers as bits, 64 to a word.
#pragma once

#include <cstdint>

#include "support/rows.hpp"

namespace kbc {

constexpr uint32_t kWordBits = 64;

inline uint32_t words_for(size_t bits) {
  return static_cast<uint32_t>((bits + kWordBits - 1) / kWordBits);
}
inline uint32_t word_of(uint32_t member) { return member / kWordBits; }
inline uint64_t bit_of(uint32_t member) { return uint64_t{1} << (member % kWordBits); }

// The builtin is a library call unless the build may assume the instruction, and this is quicker.
inline uint32_t count_bits(uint64_t word) {
  word -= (word >> 1) & 0x5555555555555555;
  word = (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333);
  return static_cast<uint32_t>((((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101) >>
                               56);
}

// Calls `visit` with each member that the word with this index holds.
template <class Visit>
void each_bit(uint32_t index, uint64_t word, Visit visit) {
  for (; word != 0; word &= word - 1) visit(index * kWordBits + lowest_bit(word));
}

// A sparse set is its words that are not empty, in ascending order.
struct Block {
  uint32_t index;
  uint64_t bits;
};

// Returns each row, which must ascend, as a sparse set.
inline Rows<Block> as_blocks(const Rows<uint32_t>& rows) {
  Rows<Block> result;
  for (uint32_t row = 0; row < rows.size(); ++row) {
    uint32_t last = UINT32_MAX;
    for (uint32_t member : rows[row]) {
      if (word_of(member) != last) result.items.push_back({last = word_of(member), 0});
      result.items.back().bits |= bit_of(member);
    }
    result.close();
  }
  return result;
}

}  // namespace kbc
