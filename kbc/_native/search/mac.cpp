#include "search/mac.hpp"

#include <cassert>
#include <iterator>

namespace kbc {
namespace {

// Probing more variables prunes more and chooses better, at one propagation for each value.
constexpr size_t kProbedVariables = 4;
// Past this many pairs of values, a bridge costs more than the branching that it saves.
constexpr uint64_t kLargestBridge = 1 << 20;

}  // namespace

Mac::Mac(Network network, bool probes)
    : network_(std::move(network)), probes_(probes), is_eliminated_(network_.variables()) {}

std::optional<std::vector<uint32_t>> Mac::solve(Budget& budget) {
  std::vector<Level> levels;
  for (;;) {
    if (!simplify(budget)) {
      ++statistics_.conflicts;
      if (levels.empty()) return std::nullopt;
      const Level level = levels.back();
      levels.pop_back();
      network_.undo(level.mark);
      for (; eliminated_.size() > level.eliminated; eliminated_.pop_back())
        is_eliminated_[eliminated_.back().var] = false;
      // The other branch needs no level: it is undone with the decision above it.
      network_.remove(level.var, level.value);
      continue;
    }
    const std::vector<Var> best = candidates(probes_ ? kProbedVariables : 1);
    if (best.empty()) return solution();
    const Var var = probes_ ? probe(best, budget) : best[0];
    if (var == kNone) continue;
    ++statistics_.decisions;
    budget.progress = statistics_.decisions;
    levels.push_back({network_.mark(), eliminated_.size(), var, network_.values(var)[0]});
    network_.assign(var, levels.back().value);
  }
}

bool Mac::simplify(Budget& budget) {
  if (!network_.propagate(budget)) return false;
  // An elimination lowers the degrees of the neighbours, which may then go too.
  for (size_t before = kNone; before != eliminated_.size();) {
    before = eliminated_.size();
    budget.spend(network_.variables());
    for (Var var = 0; var < network_.variables(); ++var) {
      if (is_eliminated_[var] || (network_.size(var) > 1 && network_.degree(var) > 2)) continue;
      eliminate(var, budget);
      if (!network_.propagate(budget)) return false;
    }
  }
  return true;
}

void Mac::eliminate(Var var, Budget& budget) {
  assert(!is_eliminated_[var] && network_.size(var) > 0);
  assert(network_.size(var) == 1 || network_.degree(var) <= 2);
  std::vector<Network::Arc> arcs = network_.arcs(var);
  if (network_.size(var) > 1 && arcs.size() == 2) {
    if (uint64_t{network_.size(arcs[0].to)} * network_.size(arcs[1].to) > kLargestBridge) return;
    bridge(var, arcs[0].to, arcs[1].to, budget);
    ++statistics_.doubletons;
  } else {
    // With one value or one neighbour, arc consistency has already drawn every consequence.
    ++statistics_.singletons;
  }
  for (const Network::Arc& arc : arcs) network_.disconnect(arc.constraint);
  is_eliminated_[var] = true;
  eliminated_.push_back({var, std::move(arcs)});
}

void Mac::bridge(Var var, Var y, Var z, Budget& budget) {
  const Network::Arc from_y = *network_.find(y, var), from_z = *network_.find(z, var);
  // Two variables have at most one connected constraint, so the bridge absorbs the old one. The
  // arcs are copies, since adding a constraint may move the originals.
  std::optional<Network::Arc> old;
  if (const Network::Arc* arc = network_.find(y, z)) old = *arc;
  if (old) network_.disconnect(old->constraint);
  network_.constrain(y, z, [&](uint32_t a, uint32_t b) {
    return (!old || network_.allows(*old, a, b)) && network_.has_witness(var, from_y, a, from_z, b);
  });
  budget.spend(uint64_t{network_.size(y)} * network_.size(z));
}

std::vector<Var> Mac::candidates(size_t most) const {
  std::vector<std::pair<double, Var>> ranked;
  for (Var var = 0; var < network_.variables(); ++var)
    if (!is_eliminated_[var])
      ranked.emplace_back(
          network_.size(var) / double(network_.degree(var) + network_.failures(var)), var);
  const auto end = ranked.begin() + std::min(most, ranked.size());
  std::partial_sort(ranked.begin(), end, ranked.end());
  std::vector<Var> result;
  for (auto each = ranked.begin(); each != end; ++each) result.push_back(each->second);
  return result;
}

Var Mac::probe(const std::vector<Var>& vars, Budget& budget) {
  using Removals = std::vector<std::pair<Var, uint32_t>>;
  std::pair<double, Var> best{-1, kNone};
  for (Var var : vars) {
    std::optional<Removals> common;  // What every value removes can go for good.
    size_t total = 0;
    for (uint32_t value : network_.values(var)) {
      ++statistics_.probes;
      const Network::Mark mark = network_.mark();
      network_.assign(var, value);
      const bool survives = network_.propagate(budget);
      const auto span = network_.removed_since(mark);
      Removals removed(span.begin(), span.end()), shared;
      network_.undo(mark);
      if (!survives) {
        network_.remove(var, value);
        return kNone;
      }
      total += removed.size();
      std::sort(removed.begin(), removed.end());
      if (common)
        std::set_intersection(common->begin(), common->end(), removed.begin(), removed.end(),
                              std::back_inserter(shared));
      common = common ? std::move(shared) : std::move(removed);
    }
    assert(common.has_value());
    for (const auto& [other, value] : *common) network_.remove(other, value);
    if (!common->empty()) return kNone;
    best = std::max(best, {total / double(network_.size(var)), var});
  }
  return best.second;
}

// A variable's neighbours left after it did, so they have their values by the time it needs them.
std::vector<uint32_t> Mac::solution() const {
  assert(eliminated_.size() == network_.variables());
  std::vector<uint32_t> values(network_.variables());
  for (auto each = eliminated_.rbegin(); each != eliminated_.rend(); ++each) {
    const auto fits = [&](uint32_t value) {
      return std::all_of(each->arcs.begin(), each->arcs.end(), [&](const Network::Arc& arc) {
        return network_.allows(arc, value, values[arc.to]);
      });
    };
    const std::vector<uint32_t> domain = network_.values(each->var);
    const auto value = std::find_if(domain.begin(), domain.end(), fits);
    assert(value != domain.end());
    values[each->var] = *value;
  }
  return values;
}

}  // namespace kbc
