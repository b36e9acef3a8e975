#include "configuration/limited.hpp"

namespace kbc {
namespace {

// The two ways to close the gap start with this much effort, and double it in turn.
constexpr uint64_t kFirstEffort = 1 << 12;
// The first try from below covers this part of the gap, and each later one half as much again.
constexpr Amount kPartsOfTheGap = 32;

// What is known of each literal: the cheapest model that was seen with it, and a bound below that.
class LiteralBounds {
 public:
  LiteralBounds(const Knapsack& knapsack, bool minimizes, Budget& budget)
      : upper(knapsack.circuit.literals, kNoModel),
        lower(knapsack.circuit.literals),
        knapsack_(knapsack),
        minimizes_(minimizes),
        budget_(budget) {}

  bool is_settled(Lit lit) const {
    return lower[lit] >= upper[lit] || (!minimizes_ && upper[lit] < kNoModel);
  }
  void witness(Lits term, Amount total) {
    for (Lit lit : term) upper[lit] = std::min(upper[lit], total);
  }

  // Looks at the cheapest way in a mix through each literal, all in two sweeps. If that is too dear
  // it bounds the literal, and if it keeps the rows it is a witness.
  void try_mix(const Mix& mix) {
    const SmoothCircuit& circuit = knapsack_.circuit;
    const Mixed semiring(knapsack_, mix);
    const std::vector<double> inside = sweep_up(circuit, knapsack_.barred, semiring, budget_);
    std::vector<double> outside(circuit.size(), Mixed::kNever);
    std::vector<uint32_t> parents(circuit.size(), kNone);
    outside[circuit.root] = 0;
    for (uint32_t node = circuit.root; circuit.is_gate(node); --node) {
      const SmoothCircuit::Gate gate = circuit.gate(node);
      for (uint32_t input : {gate.left, uint32_t{gate.right}}) {
        const double value = outside[node] + (gate.is_and ? inside[sibling(node, input)] : 0);
        if (value >= outside[input]) continue;
        outside[input] = value;
        parents[input] = node;
      }
    }
    std::vector<Amount> totals(circuit.literals);
    for (size_t row = knapsack_.rows.size(); row-- > 0;) {
      const std::vector<Amount> own = along(knapsack_.rows[row], inside, parents);
      for (Lit lit = 0; lit < circuit.literals; ++lit)
        totals[lit] =
            totals[lit] == kNoModel || own[lit] > knapsack_.rows[row].most ? kNoModel : own[lit];
    }
    for (Lit lit = 0; lit < circuit.literals; ++lit) {
      if (is_settled(lit)) continue;
      const double value = inside[lit] + outside[lit];
      lower[lit] = std::max(lower[lit], knapsack_.bound_on_first(mix, value));
      if (value < Mixed::kNever) upper[lit] = std::min(upper[lit], totals[lit]);
    }
    budget_.spend(circuit.size() * (2 + knapsack_.rows.size()));
  }

  std::vector<Amount> upper, lower;

 private:
  uint32_t sibling(uint32_t node, uint32_t input) const {
    const SmoothCircuit::Gate gate = knapsack_.circuit.gate(node);
    return gate.left == input ? uint32_t{gate.right} : gate.left;
  }

  // Adds a row up along the way that `try_mix` has found through each literal.
  std::vector<Amount> along(const Row& row, const std::vector<double>& inside,
                            const std::vector<uint32_t>& parents) const {
    const SmoothCircuit& circuit = knapsack_.circuit;
    std::vector<Amount> below = row.costs->of_literal, above(circuit.size());
    below.push_back(0);
    for (const SmoothCircuit::Gate gate : circuit.gates) {
      const uint32_t cheaper = inside[gate.left] <= inside[gate.right] ? gate.left : gate.right;
      below.push_back(gate.is_and ? below[gate.left] + below[gate.right] : below[cheaper]);
    }
    for (uint32_t node = circuit.root; node-- > 0;) {
      const uint32_t parent = parents[node];
      if (parent == kNone) continue;
      above[node] =
          above[parent] + (circuit.gate(parent).is_and ? below[sibling(parent, node)] : 0);
    }
    for (Lit lit = 0; lit < circuit.literals; ++lit) above[lit] += below[lit];
    return above;
  }

  const Knapsack& knapsack_;
  const bool minimizes_;
  Budget& budget_;
};

}  // namespace

// Keeps a model if it is the best so far, and says whether to go on.
bool LimitedSearch::offer(const std::vector<Lit>& literals, const Totals& totals) {
  if (!knapsack_.is_kept_by(totals)) return true;
  term = literals;
  total = totals[0];
  knapsack_.rows[0].most = total - 1;
  return minimizes_ && total > bound;
}

void LimitedSearch::run(Budget& budget) {
  const auto take = [this](const auto& literals, const auto& totals) {
    return offer(literals, totals);
  };
  const Relaxation relaxation = relax(knapsack_, minimizes_, take, budget);
  mix = relaxation.mix;
  if (!minimizes_ && total < kNoModel) return;
  bound = std::min(total, knapsack_.bound_on_first(mix, relaxation.value));
  if (bound == total) return;
  BranchAndBound branching(knapsack_, mix, budget);
  if (minimizes_) {
    close_the_gap(branching, budget);
  } else {
    branching.search(take);
  }
  bound = total;
}

// From above, a search takes each better model as its new limit. That always has a model to show,
// but can spend long among poor ones. From below, it asks for a model near the bound, and so meets
// few but the best. Neither is always the quicker.
void LimitedSearch::close_the_gap(BranchAndBound& branching, Budget& budget) {
  Amount& most = knapsack_.rows[0].most;
  Amount ceiling = most, step = 0;  // No model above the ceiling is of use.
  const auto search_up_to = [&](Amount limit) {
    most = limit;
    branching.search([&](const auto& literals, const auto& totals) {
      ceiling = totals[0] - 1;
      return offer(literals, totals);
    });
    bound = std::min(limit, ceiling) + 1;
  };
  for (uint64_t effort = kFirstEffort; bound <= ceiling; effort *= 2) {
    budget.within(effort, [&] { search_up_to(ceiling); });
    budget.within(3 * effort, [&] {
      while (bound <= ceiling) {
        const Amount gap = ceiling - bound;
        step = std::clamp(step, Amount{0}, gap);
        search_up_to(bound + step);
        step = std::max(step + step / 2 + 1, std::min(gap / kPartsOfTheGap, 4 * step));
      }
    });
    budget.spend(0);  // This ends the work if it was an outer limit that cut the searches short.
  }
}

std::vector<Amount> limited_by_literal(const Knapsack& knapsack, bool minimizes,
                                       const LimitedSearch& whole, Budget& budget) {
  LiteralBounds known(knapsack, minimizes, budget);
  if (minimizes) std::fill(known.lower.begin(), known.lower.end(), whole.total);
  known.witness(whole.term, whole.total);
  known.try_mix(whole.mix);
  for (size_t row = 0; row < knapsack.rows.size(); ++row) {
    Mix alone(knapsack.rows.size());
    alone[row] = 1;
    known.try_mix(alone);
  }
  for (Lit lit = 0; lit < knapsack.circuit.literals; ++lit) {
    if (known.is_settled(lit)) continue;
    Knapsack own = knapsack;
    own.barred[negate(lit)] = true;
    own.rows[0].most = std::min(own.rows[0].most, known.upper[lit] - 1);
    LimitedSearch search(std::move(own), minimizes);
    search.run(budget);
    known.witness(search.term, search.total);
    known.lower[lit] = known.upper[lit];
    known.try_mix(search.mix);
  }
  return known.upper;
}

}  // namespace kbc
