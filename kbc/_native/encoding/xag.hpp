// Formulas as an XOR-AND graph (XAG): shared gates over numbered variables, without constants.
#pragma once

#include <cstdlib>
#include <unordered_set>
#include <vector>

#include "cnf/cnf.hpp"

namespace kbc {

// A wire is a DIMACS variable, kTrueWire or a gate. Its negation is its negative.
using Wire = int32_t;
using Wires = Span<Wire>;
// This is above every variable, and the gates follow it.
constexpr Wire kTrueWire = 1 << 29, kFalseWire = -kTrueWire;

inline bool is_gate(Wire wire) { return std::abs(wire) > kTrueWire; }
inline uint32_t gate_index(Wire wire) { return std::abs(wire) - kTrueWire - 1; }

// A set that keeps its order. Most are tiny, and those never allocate once they have been used.
class WireSet {
 public:
  void clear() {
    items_.clear();
    if (!hashed_.empty()) hashed_ = std::unordered_set<Wire>();
  }
  bool has(Wire wire) const {
    if (items_.size() > kMostScanned) return hashed_.count(wire);
    return std::find(items_.begin(), items_.end(), wire) != items_.end();
  }
  // Returns true if the wire is new.
  bool add(Wire wire) {
    if (has(wire)) return false;
    items_.push_back(wire);
    if (items_.size() > kMostScanned) hashed_.insert(items_.begin() + hashed_.size(), items_.end());
    return true;
  }
  Wires items() const { return items_; }

 private:
  static constexpr size_t kMostScanned = 48;

  std::vector<Wire> items_;
  std::unordered_set<Wire> hashed_;
};

// Equal gates have the same wire. A graph serves one thread at a time.
class Xag {
 public:
  uint32_t size() const { return inputs_.size(); }
  // Forgets the gates that were made since there were `size`.
  void truncate(uint32_t size);
  bool has(Wire wire) const {
    return wire != 0 && wire != INT32_MIN && (!is_gate(wire) || gate_index(wire) < size());
  }

  // These two take a gate of either sign. The inputs dangle once another gate is made.
  Wires inputs(Wire gate) const { return inputs_[gate_index(gate)]; }
  bool is_xor(Wire gate) const { return is_xor_[gate_index(gate)]; }

  Wire all_of(Wires wires) { return conjunction(wires, 1); }
  Wire any_of(Wires wires) { return -conjunction(wires, -1); }
  Wire both(Wire left, Wire right) {
    const Wire pair[] = {left, right};
    return all_of({pair, 2});
  }
  Wire either(Wire left, Wire right) { return -both(-left, -right); }
  Wire xor_of(Wire left, Wire right);

  // Returns an equivalent wire that gets its own helper, and is never unfolded in clauses.
  Wire sealed(Wire wire);
  // Tells whether a wire is a gate that is not sealed.
  bool opens(Wire wire) const { return is_gate(wire) && inputs(wire).size() > 1; }
  // Returns the wire behind a sealed one, and any other wire as it is.
  Wire unsealed(Wire wire) const;
  // Fills `found` with the wires that `wire` is the conjunction of, through any depth of ANDs.
  void conjuncts(Wire wire, std::vector<Wire>& found);

 private:
  Wire conjunction(Wires wires, int sign);
  Wire share(bool is_xor, Wires inputs);
  // Returns the slot that holds this gate, or else the empty one where it belongs.
  size_t slot_of(bool is_xor, Wires inputs) const;

  Rows<Wire> inputs_;
  std::vector<uint8_t> is_xor_;
  // Gates by hash, with linear probing. They leave in the reverse of the order in which they came,
  // so emptying a slot never cuts another gate's probe short.
  std::vector<uint32_t> slots_;
  WireSet seen_;
  std::vector<Wire> pending_;
};

}  // namespace kbc
