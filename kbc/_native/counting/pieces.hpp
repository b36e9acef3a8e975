// Counts by cubes. A piece that is too hard for one search is split on a hub, and what is left
// under each of the hub's values falls into new pieces.
//
// Each piece is preprocessed and decomposed for itself, which is the gain over one long search: a
// hub's value satisfies many clauses, and the best tree for the rest differs from cube to cube.
#pragma once

#include "forms/dnnf/top_down.hpp"

namespace kbc {

// A piece is a problem that has a model, with only its clauses and roles filled in. Its count
// depends on nothing else, so one that recurs under several cubes has to be counted only once.
using Piece = Problem;

// What is left under a cube. Its count is the product of the factor and of the pieces' counts.
struct Leftover {
  Scaled factor;
  std::vector<Piece> pieces;  // the largest first
};

struct PieceLimits {
  uint64_t unit;  // The effort of each step is a multiple of this. With 0, every piece is split.
  size_t cache_bytes;
  uint64_t seed;  // Any but 0 chooses at random among the best hubs.
  bool is_first;  // All others come from the first piece, so it is preprocessed with more care.
};

// Either the count of a piece, or leftovers whose counts add up to it.
struct PieceOutcome {
  std::optional<Scaled> count;
  Var hub = kNone;
  std::vector<Leftover> leftovers = {};
};

// Returns a problem that has a model as a piece. Any seed but 0 shuffles its variables, so that
// every later choice may differ.
Piece as_piece(const Problem& problem, uint64_t seed);

// Counts the piece or splits it. Given the `hub` of an earlier outcome, it repeats that split with
// less work; otherwise that is kNone.
PieceOutcome count_or_split(Piece piece, Var hub, PieceLimits limits, Budget& budget);

}  // namespace kbc
