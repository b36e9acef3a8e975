// A bank of models, stored as one row of bits per atom; a negative literal's row is the complement.
// The AND of a cube's rows has a bit for each stored model that satisfies the cube.
#pragma once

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
      : atoms_(atoms), stride_(capacity / kWordBits), bits_(size_t{atoms} * stride_) {}

  static uint32_t capacity_for(uint32_t atoms) {
    constexpr uint32_t kMaxBits = 1 << 26, kMaxModels = 4096;
    return std::clamp(kMaxBits / (atoms + 1) / kWordBits * kWordBits, kWordBits, kMaxModels);
  }

  uint32_t size() const { return size_; }
  uint32_t capacity() const { return stride_ * kWordBits; }
  uint32_t words() const { return (size_ + kWordBits - 1) / kWordBits; }

  // A model also fills the bits above its own, so that every bit of a used word is some model.
  void add(const Model& model) {
    const uint64_t upwards = ~uint64_t{0} << (size_ % kWordBits);
    uint64_t* word = bits_.data() + size_++ / kWordBits;
    for (Var atom = 0; atom < atoms_; ++atom, word += stride_)
      *word = is_negative(model[atom]) ? *word & ~upwards : *word | upwards;
  }

  // kLanes models, by atom. The size must be a multiple of that.
  void add(const std::vector<Lanes>& values) {
    for (size_t atom = 0; atom < atoms_; ++atom)
      std::memcpy(&bits_[atom * stride_ + words()], &values[atom], sizeof(Lanes));
    size_ += kLanes;
  }

  uint64_t word(Lit lit, uint32_t index) const {
    return bits_[size_t{variable(lit)} * stride_ + index] ^ (0 - uint64_t{is_negative(lit)});
  }

  bool witnesses(Lits cube) const {
    constexpr uint32_t kLine = 8;  // words in a cache line
    uint32_t index = 0;
    for (; index + kLine <= words(); index += kLine) {
      uint64_t line[kLine], any = ~uint64_t{0};
      std::fill_n(line, kLine, any);
      for (size_t i = 0; any && i < cube.size(); ++i) {
        any = 0;
        for (uint32_t k = 0; k < kLine; ++k) any |= line[k] &= word(cube[i], index + k);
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

  // The same models with no room to spare.
  Bank trimmed() const {
    Bank result(atoms_, words() * kWordBits);
    result.size_ = size_;
    for (size_t atom = 0; atom < atoms_; ++atom)
      std::copy_n(bits_.data() + atom * stride_, words(), result.bits_.data() + atom * words());
    return result;
  }

  // A trimmed bank only.
  void write(Writer& out) const {
    out.number(size_);
    out.array(bits_);
  }
  static Bank read(Reader& in, uint32_t atoms) {
    Bank bank;
    bank.atoms_ = atoms;
    bank.size_ = in.number(1u << 24);
    bank.stride_ = bank.words();
    bank.bits_ = in.array<uint64_t>();
    expect(bank.bits_.size() == size_t{atoms} * bank.stride_, "the bank has the wrong size");
    return bank;
  }

 private:
  uint32_t atoms_ = 0, stride_ = 0, size_ = 0;
  std::vector<uint64_t> bits_;
};

}  // namespace kbc
