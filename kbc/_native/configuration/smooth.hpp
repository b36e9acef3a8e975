// A circuit in the shape that costs and weights need: smooth, and with two inputs to each gate.
//
// Every way through it gives each counted representative a value, so a semiring need not know what
// a free variable is worth. Helpers are left out, since the atoms determine them.
#pragma once

#include <optional>
#include <vector>

#include "counting/counter.hpp"

namespace kbc {

// The nodes are the literals, then `one()`, then the gates, each after its inputs.
struct SmoothCircuit {
  struct Gate {
    uint32_t left;
    uint32_t right : 31, is_and : 1;
  };

  // `over` must be what the counter was made with, and any variables that stand in for atoms.
  SmoothCircuit(const Counter& counter, const std::optional<std::vector<Var>>& over,
                Budget& budget);

  uint32_t atoms() const { return static_cast<uint32_t>(images.size()); }
  uint32_t one() const { return literals; }
  uint32_t size() const { return one() + 1 + static_cast<uint32_t>(gates.size()); }
  bool is_gate(uint32_t node) const { return node > one(); }
  Gate gate(uint32_t node) const { return gates[node - one() - 1]; }
  Lit image(Lit lit) const { return negate_if(images[variable(lit)], is_negative(lit)); }

  // Whether every way through gives the atom a value.
  bool settles(Var atom) const {
    return images[atom] >= kTrue || is_counted[variable(images[atom])];
  }

  // Marks the literals that a cube over atoms rules out. Nothing if the reduction contradicts it.
  std::optional<std::vector<uint8_t>> barred_by(Lits cube) const;
  // Gives each atom its value, 0 or 1, from the literals along one way through.
  std::vector<uint8_t> model_of(Lits term) const;

  // Spreads what is known of each literal of a representative over the literals of the atoms.
  template <class Value, class Find>
  std::vector<Value> by_atom(const Value& always, const Value& never, Find find) const {
    std::vector<Value> result;
    result.reserve(2 * size_t{atoms()});
    for (Lit lit = 0; lit < 2 * atoms(); ++lit) {
      const Lit own = image(lit);
      result.push_back(own == kTrue ? always : own == kFalse ? never : find(own));
    }
    return result;
  }

  bool is_consistent;
  std::vector<Lit> images;
  uint32_t literals;
  std::vector<uint8_t> is_counted;  // by variable
  std::vector<Gate> gates;
  uint32_t root;
};

// Returns the literals along one way through. `goes_left(node)` chooses at each OR.
template <class Choose>
std::vector<Lit> way_through(const SmoothCircuit& circuit, Choose goes_left) {
  std::vector<Lit> term;
  for (std::vector<uint32_t> pending{circuit.root}; !pending.empty();) {
    const uint32_t node = pending.back();
    pending.pop_back();
    if (node < circuit.one()) term.push_back(node);
    if (!circuit.is_gate(node)) continue;
    const SmoothCircuit::Gate gate = circuit.gate(node);
    const bool is_left = gate.is_and || goes_left(node);
    if (is_left) pending.push_back(gate.left);
    if (gate.is_and || !is_left) pending.push_back(uint32_t{gate.right});
  }
  return term;
}

}  // namespace kbc
