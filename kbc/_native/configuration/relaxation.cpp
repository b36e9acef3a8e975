#include "configuration/relaxation.hpp"

#include <cmath>
#include <numeric>

namespace kbc {
namespace {

// What rounding can add to a sum of costs, as a share of the largest that it can be, for each term.
constexpr double kErrorPerTerm = 1e-15;
// The rows are scaled to about 1, so smaller numbers than this are taken for 0.
constexpr double kTolerance = 1e-10;
// What breaking a limit costs in the linear program, which then always has a solution.
constexpr double kPenalty = 1e5;
// The simplex method needs a few pivots for each row. This ends it if rounding makes it cycle.
constexpr size_t kPivotsPerRow = 40;

// The revised simplex method on a dense inverse, since there are only a few rows. It minimizes
// cost * x under columns * x = right side, from a basis of unit columns that cost nothing.
class Simplex {
 public:
  using Column = std::vector<double>;

  explicit Simplex(Column right_side) : values_(std::move(right_side)), costs_(values_.size()) {
    for (size_t row = 0; row < values_.size(); ++row) inverse_.push_back(unit(row));
  }

  Column unit(size_t row) const {
    Column column(values_.size());
    column[row] = 1;
    return column;
  }
  const Column& values() const { return values_; }

  Column duals() const {
    Column result(values_.size());
    for (size_t row = 0; row < values_.size(); ++row)
      for (size_t i = 0; i < values_.size(); ++i) result[i] += costs_[row] * inverse_[row][i];
    return result;
  }

  // Brings a column into the basis: at `row`, or else where that keeps the values from going
  // negative. Returns false if there is no such row.
  bool enter(const Column& column, double cost, std::optional<size_t> row = std::nullopt) {
    Column rates;
    for (const Column& own : inverse_)
      rates.push_back(std::inner_product(own.begin(), own.end(), column.begin(), 0.0));
    if (!row) row = first_to_reach_zero(rates);
    if (!row) return false;
    for (double& entry : inverse_[*row]) entry /= rates[*row];
    values_[*row] /= rates[*row];
    costs_[*row] = cost;
    for (size_t other = 0; other < rates.size(); ++other) {
      if (other == *row) continue;
      values_[other] -= rates[other] * values_[*row];
      for (size_t i = 0; i < rates.size(); ++i)
        inverse_[other][i] -= rates[other] * inverse_[*row][i];
    }
    return true;
  }

 private:
  std::optional<size_t> first_to_reach_zero(const Column& rates) const {
    std::optional<size_t> first;
    for (size_t row = 0; row < rates.size(); ++row)
      if (rates[row] > kTolerance &&
          (!first || values_[row] * rates[*first] < values_[*first] * rates[row]))
        first = row;
    return first;
  }

  Column values_, costs_;
  std::vector<Column> inverse_;
};

// The linear program over the models that have been met. It has a row for each limit, and a last
// one which says that the shares of the models add up to 1. One more column measures by how much
// the worst limit is broken.
class Master {
 public:
  Master(const Knapsack& knapsack, bool minimizes, const Totals& first)
      : rows_(knapsack.rows),
        skipped_(minimizes),
        limits_(rows_.size() - skipped_),
        // Without an objective the excess is all that counts, also below 0. So it is shifted up.
        simplex_(right_side(limits_, minimizes ? 0 : -2)) {
    simplex_.enter(column_of(first), cost_of(first), limits_);
    const Simplex::Column& values = simplex_.values();
    const size_t worst = std::min_element(values.begin(), values.end()) - values.begin();
    if (values[worst] < 0) simplex_.enter(excess(), excess_cost(), worst);
  }

  // Solves it over the columns that are not models, and returns the weights that this suggests.
  Mix mix() {
    for (size_t pivots = 0; pivots < kPivotsPerRow * limits_ && enter_a_slack(); ++pivots) {
    }
    const Simplex::Column duals = simplex_.duals();
    Mix result(rows_.size(), 1 / scale(0));
    for (size_t i = 0; i < limits_; ++i) {
      const double weight = -duals[i] > 0 ? std::min(-duals[i], kPenalty) : 0;
      result[i + skipped_] = weight / scale(i + skipped_);
    }
    return result;
  }

  // Adds a model, and returns false if that is of no use.
  bool add(const Totals& totals) { return improve(column_of(totals), cost_of(totals)); }

 private:
  static Simplex::Column right_side(size_t limits, double shift) {
    Simplex::Column side(limits, shift);
    side.push_back(1);
    return side;
  }
  double scale(size_t row) const { return static_cast<double>(rows_[row].span) + 1; }
  double cost_of(const Totals& totals) const {
    return skipped_ ? static_cast<double>(totals[0]) / scale(0) : 0;
  }
  Simplex::Column column_of(const Totals& totals) const {
    Simplex::Column column;
    for (size_t row = skipped_; row < rows_.size(); ++row)
      column.push_back(static_cast<double>(totals[row] - rows_[row].most) / scale(row));
    column.push_back(1);
    return column;
  }
  Simplex::Column excess() const {
    Simplex::Column column(limits_, -1);
    column.push_back(0);
    return column;
  }
  double excess_cost() const { return skipped_ ? kPenalty : 1; }

  bool improve(const Simplex::Column& column, double cost) {
    const Simplex::Column duals = simplex_.duals();
    const double worth = std::inner_product(duals.begin(), duals.end(), column.begin(), 0.0);
    return cost < worth - kTolerance * (1 + std::abs(worth)) && simplex_.enter(column, cost);
  }
  bool enter_a_slack() {
    for (size_t i = 0; i < limits_; ++i)
      if (improve(simplex_.unit(i), 0)) return true;
    return improve(excess(), excess_cost());
  }

  const std::vector<Row>& rows_;
  const size_t skipped_, limits_;  // An objective is the first row, and is no limit here.
  Simplex simplex_;
};

}  // namespace

Row::Row(const Costs& own, Amount high)
    : costs(&own),
      span(std::accumulate(own.of_literal.begin(), own.of_literal.end(), Amount{0})),
      most(std::clamp(high - own.offset, Amount{-1}, span)) {}

bool Knapsack::is_kept_by(const Totals& totals) const {
  for (size_t row = 0; row < rows.size(); ++row)
    if (totals[row] > rows[row].most) return false;
  return true;
}

Totals Knapsack::totals_of(Lits term) const {
  Totals totals(rows.size());
  for (size_t row = 0; row < rows.size(); ++row)
    for (Lit lit : term) totals[row] += rows[row].costs->of_literal[lit];
  return totals;
}

double Knapsack::allowance(const Mix& mix) const {
  const double error = kErrorPerTerm * static_cast<double>(circuit.literals + 16 * rows.size());
  double sum = 0;
  for (size_t row = 0; row < rows.size(); ++row)
    sum += mix[row] * (static_cast<double>(rows[row].most) +
                       error * (static_cast<double>(rows[row].span) + 1));
  return sum;
}

Amount Knapsack::bound_on_first(const Mix& mix, double value) const {
  if (value > allowance(mix)) return kNoModel;
  if (mix[0] == 0) return 0;
  // The first row can be lower than its limit by no more than the room that the mix leaves.
  const double room = std::floor((allowance(mix) - value) / mix[0]);
  const Amount most = rows[0].most;
  return room < static_cast<double>(most) ? most - static_cast<Amount>(room) : 0;
}

Mixed::Mixed(const Knapsack& knapsack, const Mix& mix) : of_literal(knapsack.circuit.literals) {
  for (size_t row = 0; row < mix.size(); ++row) {
    const std::vector<Amount>& costs = knapsack.rows[row].costs->of_literal;
    for (size_t lit = 0; mix[row] > 0 && lit < costs.size(); ++lit)
      of_literal[lit] += mix[row] * static_cast<double>(costs[lit]);
  }
}

Relaxation relax(const Knapsack& knapsack, bool minimizes,
                 const std::function<bool(const std::vector<Lit>&, const Totals&)>& offer,
                 Budget& budget) {
  const SmoothCircuit& circuit = knapsack.circuit;
  const size_t rows = knapsack.rows.size();
  Mix mix(rows);
  for (size_t row = 0; row < (minimizes ? 1 : rows); ++row)
    mix[row] = 1 / (static_cast<double>(knapsack.rows[row].span) + 1) / (minimizes ? 1.0 : rows);
  Relaxation best{mix, 0};
  std::optional<Master> master;
  for (size_t round = 0; round < kPivotsPerRow * rows; ++round) {
    const Mixed semiring(knapsack, mix);
    const std::vector<double> inside = sweep_up(circuit, knapsack.barred, semiring, budget);
    budget.spend(rows * circuit.literals + kGatesPerSpending / 8);
    const double value = inside[circuit.root], room = knapsack.allowance(mix) - value;
    if (room < 0) return {mix, value};
    if (round == 0 || room < knapsack.allowance(best.mix) - best.value) best = {mix, value};
    const std::vector<Lit> term = way_through(
        circuit, [&](uint32_t node) { return inside[circuit.gate(node).left] == inside[node]; });
    const Totals totals = knapsack.totals_of(term);
    if (!offer(term, totals)) break;
    if (!master) {
      master.emplace(knapsack, minimizes, totals);
    } else if (!master->add(totals)) {
      break;
    }
    mix = master->mix();
  }
  return best;
}

}  // namespace kbc
