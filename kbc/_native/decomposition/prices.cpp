#include "decomposition/prices.hpp"

#include <cmath>
#include <numeric>

#include "cdcl/propagator.hpp"

namespace kbc {
namespace {

// A search that can finish meets at most about 2 to this power of the assignments to a bag. Where
// the estimates are higher, the clauses must rule out more than is known, and they are scaled down.
constexpr double kFeasibleBits = 24;
// No bag is priced above this, so that sums stay finite.
constexpr double kMostBits = 4 * kFeasibleBits;
// Relations are kept among so many variables, those with the most neighbours.
constexpr size_t kMostRelated = 4096;

}  // namespace

Prices::Prices(const Cnf& cnf, const Graph& graph, uint64_t effort, Budget& budget) {
  if (effort == 0) return;
  std::vector<Var> busiest(cnf.variables);
  std::iota(busiest.begin(), busiest.end(), 0);
  std::stable_sort(busiest.begin(), busiest.end(),
                   [&](Var a, Var b) { return graph[a].size() > graph[b].size(); });
  busiest.resize(std::min(busiest.size(), kMostRelated));
  const auto size = static_cast<uint32_t>(busiest.size());
  places_.assign(cnf.variables, kNone);
  for (uint32_t row = 0; row < size; ++row) places_[busiest[row]] = row;

  Matrix related(size);
  Propagator values(cnf);
  const size_t fixed = values.trail().size();
  const uint64_t end = budget.spent() + effort;
  for (uint32_t row = 0; row < size && budget.spent() < end; ++row)
    for (const Lit lit : {literal(busiest[row]), literal(busiest[row], true)}) {
      if (values.is_open(lit) && values.assume({&lit, 1}))
        for (Lit forced : Lits(values.trail()).from(fixed + 1))
          if (places_[variable(forced)] != kNone) related.link(row, places_[variable(forced)]);
      values.backtrack(0);
      budget.spend(values.take_work() + 1);
    }

  // Variables with fewer relations count as the earlier ones, so children come before a parent.
  Graph lists(size);
  for (uint32_t row = 0; row < size; ++row) related.append_neighbours(row, lists[row]);
  earlier_ = Matrix(size);
  for (uint32_t row = 0; row < size; ++row) {
    for (uint32_t other : lists[row])
      if (std::pair(lists[other].size(), other) < std::pair(lists[row].size(), row))
        earlier_.row(row)[word_of(other)] |= bit_of(other);
    budget.spend(1 + lists[row].size() / 4);
  }
}

double Prices::bits_of(Span<Var> bag) const {
  rows_.clear();
  for (Var var : bag)
    if (var < places_.size() && places_[var] != kNone) rows_.push_back(places_[var]);
  double product = 1;
  size_t unrelated = bag.size();
  for (uint32_t row : rows_) {
    const uint64_t* const earlier = earlier_.row(row);
    uint32_t count = 0;
    for (uint32_t other : rows_) count += (earlier[word_of(other)] & bit_of(other)) != 0;
    if (count == 0) continue;
    product *= 1 + 1.0 / (1 + count);
    --unrelated;
  }
  return static_cast<double>(unrelated) + std::log2(product);
}

void Prices::calibrate(const Decomposition& typical) {
  double most = kFeasibleBits;
  for (const std::vector<Var>& bag : typical.bags)
    if (static_cast<double>(bag.size()) > most) most = std::max(most, bits_of(bag));
  scale_ = kFeasibleBits / most;
}

double Prices::of(Span<Var> bag) const {
  return std::exp2(std::min(scale_ * bits_of(bag), kMostBits));
}

}  // namespace kbc
