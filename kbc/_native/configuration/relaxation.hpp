// Bounds on the models of a circuit that keep several sums within limits (Lagrangian relaxation).
//
// A model that keeps every limit also keeps any weighted mix of them. A mix is one sum, so a single
// sweep finds its cheapest model; if even that is over the mixed limit, there is no model. The best
// weights are the dual solution of a linear program with a row for each limit and a column for each
// model. That is solved by column generation (Dantzig and Wolfe, 1960), with the sweep for pricing.
//
// The weights are floating point, but they only steer. Every refutation allows for rounding, and
// every model is checked in whole numbers.
#pragma once

#include <functional>
#include <limits>

#include "configuration/costs.hpp"

namespace kbc {

// The condition that a sum is at most `most`. Neither includes the offset of the costs.
struct Row {
  Row(const Costs& own, Amount high);  // `high` does include it.

  const Costs* costs;
  Amount span;  // No model costs more than this.
  Amount most;
};

// A weight for each row, none of them negative.
using Mix = std::vector<double>;
using Totals = std::vector<Amount>;  // one for each row

// The models that lack the `barred` literals, and keep the rows.
struct Knapsack {
  bool is_kept_by(const Totals& totals) const;
  Totals totals_of(Lits term) const;
  // The most that a model which keeps the rows can cost in a mix, with a margin for rounding.
  double allowance(const Mix& mix) const;
  // The least that the first row can come to, in a model that costs `value` in the mix or more.
  Amount bound_on_first(const Mix& mix, double value) const;

  const SmoothCircuit& circuit;
  std::vector<uint8_t> barred;
  std::vector<Row> rows;
};

// The semiring of the least cost in a mix.
struct Mixed {
  static constexpr double kNever = std::numeric_limits<double>::infinity();
  Mixed(const Knapsack& knapsack, const Mix& mix);

  double zero() const { return kNever; }
  double one() const { return 0; }
  bool is_zero(double value) const { return value == kNever; }
  double leaf(Lit lit) const { return of_literal[lit]; }
  double gate(bool is_and, double a, double b, uint32_t) const {
    return is_and ? a + b : std::min(a, b);
  }

  std::vector<double> of_literal;
};

struct Relaxation {
  Mix mix;
  double value;  // the least that any model of the circuit costs in it
};

// Finds the mix that gives the highest bound on the first row, or with `minimizes` false the one
// that leaves the least room. Each model that it meets goes to `offer`, which can end the work by
// returning false. So does a mix that refutes the rows.
Relaxation relax(const Knapsack& knapsack, bool minimizes,
                 const std::function<bool(const std::vector<Lit>&, const Totals&)>& offer,
                 Budget& budget);

}  // namespace kbc
