// A bank of models, stored as one row of bits per atom; a negative literal's row is the complement.
// The AND of a cube's rows has a bit for each stored model that satisfies the cube.
#pragma once

#include <cassert>
#include <vector>

#include "cnf/archive.hpp"
#include "cnf/cnf.hpp"
#include "support/lanes.hpp"

namespace kbc {

class Bank {
 public:
  static constexpr uint32_t kWordBits = 64;

  Bank() = default;
  Bank(uint32_t atoms, uint32_t capacity)
      : atoms_(atoms), stride_(capacity / kWordBits), bits_(size_t{atoms} * stride_) {
    assert(capacity % kWordBits == 0);
  }

  static uint32_t capacity_for(uint32_t atoms) {
    // More models answer more queries, but enlarge the file and lengthen the scan for a query that
    // none of them answers. The bits come to 8 MiB.
    constexpr uint32_t kMaxBits = 1 << 26, kMaxModels = 4096;
    return std::clamp(kMaxBits / (atoms + 1) / kWordBits * kWordBits, kWordBits, kMaxModels);
  }

  uint32_t size() const { return size_; }
  uint32_t capacity() const { return stride_ * kWordBits; }
  uint32_t words() const { return (size_ + kWordBits - 1) / kWordBits; }

  // A model also fills the bits above its own, so that every bit of a used word is some model.
  void add(const Model& model) {
    assert(size_ < capacity() && model.size() >= atoms_);
    const uint64_t upwards = ~uint64_t{0} << (size_ % kWordBits);
    uint64_t* word = bits_.data() + size_ / kWordBits;
    ++size_;
    for (Var atom = 0; atom < atoms_; ++atom) {
      *word = is_negative(model[atom]) ? *word & ~upwards : *word | upwards;
      word += stride_;
    }
  }

  // Adds kLanes models, given atom by atom. The size must be a multiple of kLanes.
  void add(const std::vector<Lanes>& values) {
    assert(size_ % kLanes == 0 && size_ + kLanes <= capacity() && values.size() >= atoms_);
    for (size_t atom = 0; atom < atoms_; ++atom)
      std::memcpy(&bits_[atom * stride_ + words()], &values[atom], sizeof(Lanes));
    size_ += kLanes;
  }

  // Says which of the 64 models of this word make `lit` true.
  uint64_t word(Lit lit, uint32_t index) const {
    assert(variable(lit) < atoms_ && index < words());
    return bits_[size_t{variable(lit)} * stride_ + index] ^ (0 - uint64_t{is_negative(lit)});
  }

  // Says whether some stored model satisfies the cube.
  bool witnesses(Lits cube) const {
    // A cache line holds this many words, so testing them together costs one miss for each literal.
    constexpr uint32_t kLine = 8;
    uint32_t index = 0;
    for (; index + kLine <= words(); index += kLine) {
      uint64_t line[kLine], any = ~uint64_t{0};
      std::fill_n(line, kLine, any);
      for (size_t i = 0; any && i < cube.size(); ++i) {
        any = 0;
        for (uint32_t k = 0; k < kLine; ++k) {
          line[k] &= word(cube[i], index + k);
          any |= line[k];
        }
      }
      if (any) return true;
    }
    for (; index < words(); ++index) {
      uint64_t models = ~uint64_t{0};
      for (size_t i = 0; models && i < cube.size(); ++i) models &= word(cube[i], index);
      if (models) return true;
    }
    return false;
  }

  // Returns the same models, with no room to spare.
  Bank trimmed() const {
    Bank result(atoms_, words() * kWordBits);
    result.size_ = size_;
    for (size_t atom = 0; atom < atoms_; ++atom)
      std::copy_n(bits_.data() + atom * stride_, words(), result.bits_.data() + atom * words());
    return result;
  }

  // The bank must be trimmed, since read() infers the length of a row from the size.
  void write(Writer& out) const {
    assert(stride_ == words());
    out.number(size_);
    out.array(bits_);
  }
  static Bank read(Reader& in, uint32_t atoms) {
    Bank bank;
    bank.atoms_ = atoms;
    bank.size_ = in.number(kMaxStoredModels);
    bank.stride_ = bank.words();
    bank.bits_ = in.array<uint64_t>();
    expect(bank.bits_.size() == size_t{atoms} * bank.stride_, "the bank has the wrong size");
    return bank;
  }

 private:
  // This is far more than is ever written, and keeps a damaged size from overflowing words().
  static constexpr uint32_t kMaxStoredModels = 1u << 24;

  uint32_t atoms_ = 0, stride_ = 0, size_ = 0;
  std::vector<uint64_t> bits_;
};

}  // namespace kbc
