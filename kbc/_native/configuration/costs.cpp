#include "configuration/costs.hpp"

namespace kbc {
namespace {

struct Boolean {
  uint8_t zero() const { return 0; }
  uint8_t one() const { return 1; }
  bool is_zero(uint8_t value) const { return !value; }
  uint8_t leaf(Lit) const { return 1; }
  uint8_t gate(bool is_and, uint8_t a, uint8_t b, uint32_t) const { return (a + b + !is_and) >> 1; }
  void add_product(uint8_t& sum, uint8_t a, uint8_t b, uint32_t) const { sum |= a & b; }
};

}  // namespace

Costs::Costs(const SmoothCircuit& circuit, Span<Amount> amounts) : of_literal(circuit.literals) {
  expect(amounts.size() == circuit.atoms(), "there must be an amount for each atom");
  Amount room = kNoModel / 2;
  for (Var atom = 0; atom < circuit.atoms(); ++atom) {
    expect(-room < amounts[atom] && amounts[atom] < room, "the amounts are too large");
    room -= std::abs(amounts[atom]);
    const Lit image = circuit.images[atom];
    if (image != kFalse) (image == kTrue ? offset : of_literal[image]) += amounts[atom];
  }
  for (Lit lit = 0; lit < circuit.literals; lit += 2) {
    const Amount least = std::min(of_literal[lit], of_literal[negate(lit)]);
    of_literal[lit] -= least;
    of_literal[negate(lit)] -= least;
    offset += least;
  }
}

std::optional<std::vector<uint8_t>> possible_literals(const SmoothCircuit& circuit, Lits cube,
                                                      Budget& budget) {
  const auto barred = circuit.barred_by(cube);
  if (!barred) return std::nullopt;
  const Boolean semiring;
  const std::vector<uint8_t> inside = sweep_up(circuit, *barred, semiring, budget);
  if (!inside[circuit.root]) return std::nullopt;
  const std::vector<uint8_t> outside = sweep_down(circuit, inside, semiring, budget);
  return circuit.by_atom<uint8_t>(1, 0,
                                  [&](Lit lit) -> uint8_t { return inside[lit] & outside[lit]; });
}

std::vector<Amount> Cheapest::each(Budget& budget) const {
  const std::vector<Amount> outside = sweep_down(circuit_, inside_, semiring_, budget);
  return circuit_.by_atom(total(), kNoModel, [&](Lit lit) {
    const Amount lowest = inside_[lit] + outside[lit];
    return lowest < kNoModel ? lowest + semiring_.costs.offset : kNoModel;
  });
}

std::vector<uint8_t> Cheapest::model() const {
  assert(has_model());
  return circuit_.model_of(way_through(
      circuit_, [&](uint32_t node) { return inside_[circuit_.gate(node).left] == inside_[node]; }));
}

}  // namespace kbc
