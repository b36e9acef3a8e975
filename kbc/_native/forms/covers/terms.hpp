// Sets of literals, also stored by column: a word says which of 64 sets hold a literal, so that
// one AND tests 64 of them.
#pragma once

#include <cassert>
#include <vector>

#include "cnf/cnf.hpp"

namespace kbc {

class Terms {
 public:
  // A block is as many terms as a word has bits.
  static constexpr uint32_t kBlock = 64;

  explicit Terms(uint32_t variables) : literals_(2 * size_t{variables}) {}

  void add(Lits term) {
    const uint64_t bit = uint64_t{1} << (size() % kBlock);
    if (bit == 1) {
      columns_.resize(columns_.size() + literals_);
      alive_.push_back(0);
    }
    for (Lit lit : term) {
      assert(lit < literals_);
      columns_[(blocks() - 1) * literals_ + lit] |= bit;
    }
    alive_.back() |= bit;
    rows_.add(term);
  }
  // A dropped term keeps its place, so the numbers of the others stay valid.
  void drop(uint32_t index) {
    assert(index < size());
    alive_[index / kBlock] &= ~(uint64_t{1} << (index % kBlock));
  }
  bool is_alive(uint32_t index) const { return alive_[index / kBlock] >> (index % kBlock) & 1; }

  uint32_t size() const { return rows_.size(); }
  size_t literal_count() const { return rows_.items.size(); }
  Lits operator[](uint32_t index) const { return rows_[index]; }

  uint32_t blocks() const { return static_cast<uint32_t>(alive_.size()); }
  uint64_t alive(uint32_t block) const { return alive_[block]; }
  uint64_t holding(Lit lit, uint32_t block) const {
    assert(lit < literals_ && block < blocks());
    return columns_[block * literals_ + lit];
  }

  // Returns the live terms of a block that hold all of `lits`.
  uint64_t containing(Lits lits, uint32_t block) const {
    uint64_t terms = alive_[block];
    for (size_t i = 0; terms && i < lits.size(); ++i) terms &= holding(lits[i], block);
    return terms;
  }
  // Returns the live terms of a block that contradict nothing in `cube`.
  uint64_t compatible(Lits cube, uint32_t block) const {
    uint64_t terms = alive_[block];
    for (size_t i = 0; terms && i < cube.size(); ++i) terms &= ~holding(negate(cube[i]), block);
    return terms;
  }

 private:
  size_t literals_;
  Rows<Lit> rows_;
  std::vector<uint64_t> columns_, alive_;
};

}  // namespace kbc
