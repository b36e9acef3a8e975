// Cubes with new cuts, as cubes over the atoms.
//
// No rule tells the values of a cell apart, so a new cut can move outwards to the edge of its cell.
// For a variable with bits that only widens the cube, and the bits must then be tried as well. They
// come last and block by block, since multiplying the comparators out would give hundreds of cubes.
#pragma once

#include <vector>

#include "parse/scales.hpp"
#include "query/entailer.hpp"

namespace kbc {

// What a cube leaves of a variable: the values from one cut up to another.
struct Stretch {
  const Scale* scale;
  int64_t from = INT64_MIN, to = INT64_MAX;
};

// Appends the negation of the widened cube to `clause`, and fills `stretches` with those of the
// variables that have bits. Returns false if the new cuts leave a variable no value.
bool lower_cube(Span<Dimacs> cube, const NewCuts& cuts, std::vector<Dimacs>& clause,
                std::vector<Stretch>& stretches);

// A block is the numbers that differ from its first only in the lowest bits, and so is one cube.
size_t count_blocks(const Stretch& stretch);

// Whether a stored model falsifies the clause and lies in all the stretches.
bool has_witness(const Bank& bank, Span<Dimacs> clause, Span<Stretch> stretches);

// Its memory is kept from one search to the next.
class BlockSearch {
 public:
  // Whether a model falsifies the clause and lies in all the stretches.
  bool has_model(const Entailer& entailer, Span<Dimacs> clause, Span<Stretch> stretches,
                 Budget& budget);

 private:
  struct Choice {
    uint64_t first;
    uint32_t free_bits, stretch;
    size_t kept;  // the literals of the choices before it
  };

  std::vector<Choice> pending_;
  std::vector<Dimacs> clause_;
};

}  // namespace kbc
