// Weighted counts, in floating point that neither underflows nor loses any of the first 15 digits.
#pragma once

#include <cmath>

#include "configuration/series.hpp"
#include "configuration/sweep.hpp"

namespace kbc {

// (high + low) times 2 to the `exponent`: Dekker's pair of doubles, good for about 31 digits. It is
// never negative, so nothing cancels, and `high` is 0 or from a half up to 1.
struct Wide {
  double high = 0, low = 0;
  int64_t exponent = 0;

  static Wide of(double high, double low, int64_t exponent) {
    const double sum = high + low;
    int shift;
    const double fraction = std::frexp(sum, &shift);
    return {fraction, std::ldexp(low - (sum - high), -shift), exponent + shift};
  }

  Wide operator*(const Wide& other) const {
    if (high == 0 || other.high == 0) return {};
    const double product = high * other.high;
    const double error = std::fma(high, other.high, -product);
    return of(product, error + high * other.low + low * other.high, exponent + other.exponent);
  }

  Wide operator+(const Wide& other) const {
    if (high == 0 || other.high == 0) return high == 0 ? other : *this;
    if (exponent < other.exponent) return other + *this;
    // A term this many bits smaller is below the last digit.
    constexpr int64_t kNegligible = 120;
    if (exponent - other.exponent > kNegligible) return *this;
    const double scale = std::ldexp(1.0, static_cast<int>(other.exponent - exponent));
    const double small = other.high * scale, sum = high + small;
    return of(sum, (small - (sum - high)) + low + other.low * scale, exponent);
  }
};

// The weights of the literals, restated over the representatives.
class Weights {
 public:
  // `weights` has one for each literal of each atom. That of an atom which is not counted is 1.
  Weights(const SmoothCircuit& circuit, Span<Wide> weights)
      : circuit_(circuit), of_literal_(circuit.literals, one()) {
    expect(weights.size() == 2 * size_t{circuit.atoms()}, "each literal must have a weight");
    for (Lit lit = 0; lit < weights.size(); ++lit) {
      if (circuit.image(lit) == kFalse) continue;
      Wide& product = circuit.image(lit) == kTrue ? factor_ : of_literal_[circuit.image(lit)];
      product = product * weights[lit];
    }
  }

  // The weight of the cube's models; and then, if `wants_each`, that of those with each atom.
  std::vector<Wide> weigh(Lits cube, bool wants_each, Budget& budget) const {
    std::vector<Wide> result(wants_each ? 1 + circuit_.atoms() : 1);
    const auto barred = circuit_.barred_by(cube);
    if (!barred) return result;
    const std::vector<Wide> inside = sweep_up(circuit_, *barred, *this, budget);
    result[0] = factor_ * inside[circuit_.root];
    if (!wants_each) return result;
    const std::vector<Wide> outside = sweep_down(circuit_, inside, *this, budget);
    const std::vector<Wide> each = circuit_.by_atom(
        result[0], zero(), [&](Lit lit) { return factor_ * inside[lit] * outside[lit]; });
    for (Var atom = 0; atom < circuit_.atoms(); ++atom) result[1 + atom] = each[literal(atom)];
    return result;
  }

  // The same, for only those models whose total lies in the range.
  std::vector<Wide> weigh_within(Lits cube, Range range, bool wants_each, Budget& budget) const {
    std::vector<Wide> result(wants_each ? 1 + circuit_.atoms() : 1);
    const auto barred = circuit_.barred_by(cube);
    if (!barred) return result;
    Within<Coefficients> within(circuit_, *barred, range, {this}, budget);
    result[0] = factor_ * within.total();
    if (!wants_each) return result;
    const std::vector<Wide> each = within.each();
    for (Var atom = 0; atom < circuit_.atoms(); ++atom)
      result[1 + atom] = factor_ * each[literal(atom)];
    return result;
  }

  const SmoothCircuit& circuit() const { return circuit_; }
  uint32_t atoms() const { return circuit_.atoms(); }

  // These make it a semiring for the sweeps.
  static Wide zero() { return {}; }
  static Wide one() { return {0.5, 0, 1}; }
  static bool is_zero(const Wide& value) { return value.high == 0; }
  Wide leaf(Lit lit) const { return of_literal_[lit]; }
  static Wide gate(bool is_and, const Wide& a, const Wide& b, uint32_t) {
    return is_and ? a * b : a + b;
  }
  static void add_product(Wide& sum, const Wide& a, const Wide& b, uint32_t) { sum = sum + a * b; }

 private:
  // The weights as the coefficients of a series of totals.
  struct Coefficients {
    using Value = Wide;
    static constexpr bool kIsOrdered = false;

    static void clear(Wide& value) { value = {}; }
    static Wide one() { return Weights::one(); }
    Wide leaf(Lit lit) const { return weights->leaf(lit); }
    static void add_product(Wide& sum, const Wide& a, const Wide& b) { sum = sum + a * b; }
    static size_t words(const Wide&) { return 3; }

    const Weights* weights;
  };

  const SmoothCircuit& circuit_;
  std::vector<Wide> of_literal_;
  Wide factor_ = one();  // that of the backbone
};

}  // namespace kbc
