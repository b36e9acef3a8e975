// Cube and conquer for circuits: a few decisions at the top, with the rest compiled apart.
#pragma once

#include <vector>

#include "forms/dnnf/component_cache.hpp"
#include "forms/dnnf/dnnf.hpp"
#include "forms/form.hpp"

namespace kbc {

// Returns the leaves of a decision tree that covers every model, those with the most left to decide
// first. It decides as the compiler would, so that few components are compiled under several cubes.
// Where they would be, the one leaf is the empty cube.
std::vector<std::vector<Lit>> split_into_cubes(const Cnf& cnf, size_t count, Budget& budget);

// Returns what the clauses say of the other variables under the cube, with what it forces as units.
Cnf conditioned(const Cnf& cnf, Lits cube);

// Puts the circuits of the cubes back together. Nodes that are the same in several are shared.
class Joiner {
 public:
  explicit Joiner(uint32_t variables) : joined_{variables, {}}, known_(kKnownBytes) {}

  // Each returns the node that stands for what was added. The last must be a fork, and is the root.
  uint32_t add_circuit(const Table& table, Budget& budget);
  // A branch is a decision and the node under it.
  uint32_t add_fork(const std::vector<std::pair<Lit, uint32_t>>& branches);

  const Dnnf& joined() const { return joined_; }

 private:
  // This bounds the memory for recognising nodes. One that has been forgotten is only stored twice.
  static constexpr size_t kKnownBytes = size_t{100} << 20;

  Dnnf joined_;
  ComponentCache known_;
};

}  // namespace kbc
