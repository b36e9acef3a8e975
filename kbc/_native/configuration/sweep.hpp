// The two sweeps over a smooth circuit, with the semiring as their parameter.
//
// Going up gives each node its inside value, that of all the ways through it. Going down gives its
// outside value, that of all the ways to complete it to a model. So the models with a literal are
// worth the product of that leaf's two values (Darwiche's differential approach). A semiring has:
//
//   Value zero(), one()
//   bool is_zero(Value)
//   Value leaf(Lit)
//   Value gate(bool is_and, Value, Value, node)
//   void add_product(Value& outside, Value, Value, node)
#pragma once

#include "configuration/smooth.hpp"

namespace kbc {

// Spending for each gate would take as long as the cheaper semirings do.
constexpr uint32_t kGatesPerSpending = 1 << 12;

template <class Semiring>
auto sweep_up(const SmoothCircuit& circuit, Span<uint8_t> barred, Semiring& semiring,
              Budget& budget) {
  std::vector<decltype(semiring.zero())> values(circuit.size());
  auto* const inside = values.data();
  for (Lit lit = 0; lit < circuit.literals; ++lit)
    inside[lit] = barred[lit] ? semiring.zero() : semiring.leaf(lit);
  uint32_t node = circuit.one();
  inside[node] = semiring.one();
  for (const SmoothCircuit::Gate gate : circuit.gates) {
    ++node;
    inside[node] = semiring.gate(gate.is_and, inside[gate.left], inside[gate.right], node);
    if (node % kGatesPerSpending == 0) budget.spend(kGatesPerSpending);
  }
  return values;
}

template <class Semiring, class Value>
std::vector<Value> sweep_down(const SmoothCircuit& circuit, const std::vector<Value>& values,
                              Semiring& semiring, Budget& budget) {
  std::vector<Value> result(circuit.size(), semiring.zero());
  const Value* const inside = values.data();
  Value* const outside = result.data();
  const uint32_t one = circuit.one();
  const SmoothCircuit::Gate* const gates = circuit.gates.data();
  outside[circuit.root] = semiring.one();
  for (uint32_t node = circuit.root; node > one; --node) {
    if (node % kGatesPerSpending == 0) budget.spend(kGatesPerSpending);
    // Choices cut off long runs of gates, which no model then passes through.
    if (semiring.is_zero(outside[node]) || semiring.is_zero(inside[node])) continue;
    const SmoothCircuit::Gate gate = gates[node - one - 1];
    const uint32_t left = gate.left, right = gate.right;
    // An OR passes its value on times one. A mask chooses, as the kinds come in no pattern.
    const uint32_t if_and = 0 - uint32_t{gate.is_and};
    semiring.add_product(outside[left], outside[node], inside[one ^ ((one ^ right) & if_and)],
                         left);
    semiring.add_product(outside[right], outside[node], inside[one ^ ((one ^ left) & if_and)],
                         right);
  }
  return result;
}

}  // namespace kbc
