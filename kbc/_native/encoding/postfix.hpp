// A ground formula as a flat list of steps, each after its operands.
#pragma once

#include <cassert>
#include <vector>

#include "encoding/xag.hpp"

namespace kbc {

// True is an AND of nothing, and false an OR of nothing. An implication groups to the right.
enum class Connective : uint8_t { kLeaf, kNot, kAnd, kXor, kOr, kImplies, kIff };

struct Step {
  Connective connective;
  uint32_t value;  // the number of operands, or what a leaf stands for
};

// Replaces the last `count` wires by the one that joins them.
inline void join_last(Xag& xag, Connective connective, size_t count, std::vector<Wire>& wires) {
  assert(count <= wires.size() && connective != Connective::kLeaf);
  const size_t first = wires.size() - count;
  const Wires operands(wires.data() + first, count);
  Wire result;
  if (connective == Connective::kNot) {
    result = -operands[0];
  } else if (connective == Connective::kAnd) {
    result = xag.all_of(operands);
  } else if (connective == Connective::kOr) {
    result = xag.any_of(operands);
  } else if (connective == Connective::kImplies) {
    wires.back() = -wires.back();
    result = -xag.all_of(operands);
  } else {
    result = operands[0];
    for (Wire wire : operands.from(1)) result = xag.xor_of(result, wire);
    if (connective == Connective::kIff && count % 2 == 0) result = -result;
  }
  wires.resize(first);
  wires.push_back(result);
}

// Pushes the wire of a formula. `wire_of` gives that of a leaf's value.
template <class WireOf>
void push_formula(Xag& xag, Span<Step> steps, std::vector<Wire>& wires, WireOf wire_of) {
  for (const Step& step : steps) {
    if (step.connective == Connective::kLeaf)
      wires.push_back(wire_of(step.value));
    else
      join_last(xag, step.connective, step.value, wires);
  }
}

}  // namespace kbc
