#include "decomposition/decomposer.hpp"

#include <numeric>
#include <queue>

#include "decomposition/minimum_degree.hpp"
#include "decomposition/separators.hpp"

namespace kbc {
namespace {

// A search takes about this work for each unit of the estimate, so no more is spent to save it.
constexpr double kEffortPerPrice = 100;
// A region has at most this many variables, since its matrix grows with the square.
constexpr size_t kLargestRegion = 4096;
// Beyond this width a step takes long, and no search would gain by it.
constexpr size_t kWidestImproved = 512;
// The prices get this fraction of the first effort.
constexpr uint64_t kPricingDivisor = 3;
// The first steps take the largest region, with each quick kind of greed and then with cuts.
constexpr uint64_t kGreeds = 3, kWholeSteps = 6;
// Going by price is slow, so it is done now and then, on small regions.
constexpr size_t kLargestByPrice = 300, kStepsPerOneByPrice = 7;
constexpr uint32_t kMostCuts = 8;
// An equal price is accepted despite rounding, so that the search can drift.
constexpr double kRounding = 1 + 1e-9;

}  // namespace

Decomposer::Decomposer(const Cnf& cnf, size_t longest_clique, uint64_t effort, Budget& budget)
    : graph_(graph_of(cnf, longest_clique)),
      best_(by_minimum_degree(graph_, budget)),
      prices_(cnf, graph_, is_improvable() ? effort / kPricingDivisor : 0, budget) {
  prices_.calibrate(best_);
  for (const std::vector<Var>& bag : best_.bags) costs_.push_back(prices_.of(bag));
  improve(effort, budget);
}

double Decomposer::work_of(const Decomposition& decomposition) const {
  double sum = 0;
  for (const std::vector<Var>& bag : decomposition.bags) sum += prices_.of(bag);
  return sum;
}

double Decomposer::work() const { return std::accumulate(costs_.begin(), costs_.end(), 0.0); }

bool Decomposer::is_improvable() const { return best_.width() <= kWidestImproved; }

void Decomposer::improve(uint64_t effort, Budget& budget) {
  if (effort == 0 || !is_improvable()) return;
  if (parents_.empty()) index_tree();
  effort = static_cast<uint64_t>(std::min(static_cast<double>(effort), kEffortPerPrice * work()));
  for (const uint64_t end = budget.spent() + effort; budget.spent() < end; ++steps_) step(budget);
}

void Decomposer::step(Budget& budget) {
  const Var seed = costly_bag();
  size_t size = 2 * best_.bags[seed].size() + 8;
  // Each doubling is half as likely, so that all sizes get about the same effort.
  while (size < kLargestRegion && (steps_ < kWholeSteps || random_.coin())) size *= 2;
  std::vector<Var> members = region_around(seed, std::min(size, kLargestRegion));
  size = members.size();
  double price = 0;
  for (Var var : members) price += costs_[var];
  const std::vector<Var>& above = best_.bags[members[0]];
  members.insert(members.end(), above.begin(), above.end());
  budget.spend(graph_.size() / 4 + 20 * members.size());

  Matrix graph = torso(members, size, budget);
  const std::vector<uint8_t> stages = stages_for(graph, size, budget);
  std::vector<Var> named;
  const auto price_of = [&](Span<Var> bag) {
    named.clear();
    for (Var own : bag) named.push_back(members[own]);
    budget.spend(2 + bag.size() * bag.size() / 16);
    return prices_.of(named);
  };
  auto greed = static_cast<Greed>(steps_ < kGreeds ? steps_ : random_.below(kGreeds));
  if (size < kLargestByPrice && random_.below(kStepsPerOneByPrice) == 0) greed = Greed::kPrice;
  const auto local = eliminate_greedily(std::move(graph), stages, greed, price_of,
                                        price * kRounding, random_, budget);
  if (!local) return;
  replace(members, *local);
  budget.spend(3 * graph_.size());
}

Var Decomposer::costly_bag() {
  double left = work() * random_.below(UINT32_MAX) / UINT32_MAX;
  Var var = 0;
  while (var + 1 < graph_.size() && (left -= costs_[var]) > 0) ++var;
  return var;
}

std::vector<Var> Decomposer::region_around(Var seed, size_t size) {
  // Large bags come first, blurred so that regions differ. An entry is that rank, a node, and the
  // node that it was reached from.
  std::priority_queue<std::tuple<size_t, Var, Var>> border;
  const size_t blur = 1 + random_.below(best_.bags[seed].size() + 1);
  const auto rank = [&](Var var) { return best_.bags[var].size() + random_.below(blur); };
  std::vector<Var> region;
  for (border.emplace(rank(seed), seed, kNone); !border.empty() && region.size() < size;) {
    const auto [own_rank, node, from] = border.top();
    border.pop();
    region.push_back(node);
    if (from != kNone && parents_[from] == node) std::swap(region.front(), region.back());
    for (Var child : children_[node])
      if (child != from) border.emplace(rank(child), child, node);
    const Var parent = parents_[node];
    if (parent == kNone || parent == from) continue;
    // A parent that adds no variable is the rest of the same bag.
    const bool is_same = best_.bags[parent].size() < best_.bags[node].size();
    border.emplace(is_same ? own_rank : rank(parent), parent, node);
  }
  return region;
}

Matrix Decomposer::torso(Span<Var> members, size_t size, Budget& budget) {
  local_.assign(graph_.size(), kNone);
  for (uint32_t i = 0; i < members.size(); ++i) local_[members[i]] = i;
  Matrix graph(static_cast<uint32_t>(members.size()));
  std::vector<Var> clique;
  const auto link_bag = [&](Var var) {
    clique.clear();
    for (Var other : best_.bags[var])
      if (local_[other] != kNone) clique.push_back(local_[other]);
    graph.link_all(clique);
    budget.spend(1 + clique.size() * clique.size() / 8);
  };
  link_bag(members[0]);
  for (Var var : members.first(size)) {
    for (Var other : graph_[var])
      if (local_[other] != kNone) graph.link(local_[var], local_[other]);
    budget.spend(graph_[var].size() / 4 + graph.words() / 8);
    for (Var child : children_[var])
      if (local_[child] == kNone) link_bag(child);
  }
  return graph;
}

std::vector<uint8_t> Decomposer::stages_for(const Matrix& graph, size_t size, Budget& budget) {
  std::vector<uint8_t> stages(size);
  if (steps_ < kGreeds || (steps_ >= kWholeSteps && random_.coin())) return stages;
  Rows<Var> lists;
  for (Var var = 0; var < graph.size(); ++var) {
    graph.append_neighbours(var, lists.items);
    lists.close();
  }
  const uint32_t count = random_.coin() ? 1 : 1 + random_.below(kMostCuts);
  for (Var var : separators(lists, count, best_.width(), random_, budget))
    if (var < size) stages[var] = 1;
  return stages;
}

// The region goes where its highest node was, which is after all that lies below it.
void Decomposer::replace(Span<Var> members, const Decomposition& local) {
  std::vector<Var> order;
  for (Var var : best_.order) {
    if (local_[var] >= local.order.size()) order.push_back(var);
    if (var != members[0]) continue;
    for (Var own : local.order) {
      order.push_back(members[own]);
      std::vector<Var>& bag = best_.bags[members[own]];
      bag.clear();
      for (Var other : local.bags[own]) bag.push_back(members[other]);
      costs_[members[own]] = prices_.of(bag);
    }
  }
  best_.order = std::move(order);
  index_tree();
}

void Decomposer::index_tree() {
  parents_ = best_.parents();
  children_ = grouped_by(parents_, parents_.size());
}

}  // namespace kbc
