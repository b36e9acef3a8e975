// Which literals some model of a cube has, and what the cheapest such model costs.
#pragma once

#include "configuration/sweep.hpp"

namespace kbc {

using Amount = int64_t;
// This is the cost of what has no model. Two of them can be added.
constexpr Amount kNoModel = Amount{1} << 61;

// A linear sum, restated over the representatives so that no literal costs less than nothing.
struct Costs {
  // An atom adds its amount if it is true. Their absolute values must add up to under kNoModel / 2.
  Costs(const SmoothCircuit& circuit, Span<Amount> amounts);

  std::vector<Amount> of_literal;
  Amount offset = 0;  // what every model costs beyond its literals
};

struct Tropical {
  Amount zero() const { return kNoModel; }
  Amount one() const { return 0; }
  bool is_zero(Amount value) const { return value == kNoModel; }
  Amount leaf(Lit lit) const { return costs.of_literal[lit]; }
  Amount gate(bool is_and, Amount a, Amount b, uint32_t) const {
    const Amount if_and = -Amount{is_and};
    return std::min(a + (b & if_and), (kNoModel & if_and) | (b & ~if_and));
  }
  void add_product(Amount& sum, Amount a, Amount b, uint32_t) const { sum = std::min(sum, a + b); }

  const Costs& costs;
};

// Says, for each literal of each atom, whether some model of the cube has it. Nothing if none does.
std::optional<std::vector<uint8_t>> possible_literals(const SmoothCircuit& circuit, Lits cube,
                                                      Budget& budget);

// The cheapest models of a cube. Every amount includes the offset.
class Cheapest {
 public:
  Cheapest(const SmoothCircuit& circuit, Span<uint8_t> barred, const Costs& costs, Budget& budget)
      : circuit_(circuit),
        semiring_{costs},
        inside_(sweep_up(circuit, barred, semiring_, budget)) {}

  bool has_model() const { return inside_[circuit_.root] < kNoModel; }
  // The others need a model.
  Amount total() const { return inside_[circuit_.root] + semiring_.costs.offset; }
  // The lowest total with each literal of each atom, or kNoModel.
  std::vector<Amount> each(Budget& budget) const;
  std::vector<uint8_t> model() const;

 private:
  const SmoothCircuit& circuit_;
  const Tropical semiring_;
  const std::vector<Amount> inside_;
};

}  // namespace kbc
