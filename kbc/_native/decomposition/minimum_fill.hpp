// Greedy elimination on a graph that is small enough for a matrix of bits.
#pragma once

#include <optional>

#include "decomposition/decomposition.hpp"
#include "support/bits.hpp"
#include "support/budget.hpp"
#include "support/random.hpp"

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
  void link_all(Span<Var> clique);
  void append_neighbours(Var var, std::vector<Var>& list) const;

 private:
  uint32_t size_, words_;
  std::vector<uint64_t> bits_;
};

// What makes a variable the next to go: few new edges, few for each neighbour, or few neighbours.
enum class Greed { kFill, kFillPerNeighbour, kDegree };

// Eliminates the variables that have a stage, lower stages first, with ties broken at random. The
// others stay. It gives up once the prices of the bags, by their sizes, add up to more than `most`.
std::optional<Decomposition> eliminate_greedily(Matrix graph, Span<uint8_t> stages, Greed greed,
                                                Span<double> prices, double most, Random& random,
                                                Budget& budget);

}  // namespace kbc
