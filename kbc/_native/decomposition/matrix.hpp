// A small graph as a row of bits for each vertex.
#pragma once

#include "decomposition/decomposition.hpp"
#include "support/bits.hpp"

namespace kbc {

class Matrix {
 public:
  explicit Matrix(uint32_t size)
      : size_(size), words_(words_for(size)), bits_(size_t{size} * words_) {}

  uint32_t size() const { return size_; }
  uint32_t words() const { return words_; }
  uint64_t* row(Var var) { return &bits_[size_t{var} * words_]; }
  const uint64_t* row(Var var) const { return &bits_[size_t{var} * words_]; }
  void link(Var a, Var b) {
    row(a)[word_of(b)] |= bit_of(b);
    row(b)[word_of(a)] |= bit_of(a);
  }
  void link_all(Span<Var> clique) {
    for (size_t i = 0; i < clique.size(); ++i)
      for (Var other : clique.first(i)) link(clique[i], other);
  }
  void append_neighbours(Var var, std::vector<Var>& list) const {
    for (uint32_t w = 0; w < words_; ++w)
      each_bit(w, row(var)[w], [&](Var other) { list.push_back(other); });
  }

 private:
  uint32_t size_, words_;
  std::vector<uint64_t> bits_;
};

}  // namespace kbc
