#include "configuration/branching.hpp"

#include "support/random.hpp"

namespace kbc {
namespace {

// Around the best mix lie those with one row's weight multiplied by each of these.
constexpr double kTilts[] = {0.85, 1.2, 0.4, 2.5};
// A row that the best mix leaves out gets this share of the others' weight to start from.
constexpr double kLeastShare = 0.1;
// The table of states starts small enough for a processor's cache. It grows, up to 64 megabytes,
// if at least one lookup in so many has found its state.
constexpr size_t kFewestStates = 1 << 10, kMostStates = 1 << 22, kLookupsPerHit = 16;

uint64_t scrambled(uint64_t word) { return Random(word).next(); }

}  // namespace

BranchAndBound::BranchAndBound(const Knapsack& knapsack, const Mix& mix, Budget& budget)
    : knapsack_(knapsack),
      circuit_(knapsack.circuit),
      budget_(budget),
      rows_(knapsack.rows.size()) {
  find_choices();
  add_mixes(mix);
}

void BranchAndBound::find_choices() {
  const uint32_t size = circuit_.size();
  std::vector<std::vector<Amount>> least;
  for (const Row& row : knapsack_.rows) {
    const Tropical semiring{*row.costs};
    least.push_back(sweep_up(circuit_, knapsack_.barred, semiring, budget_));
  }
  forced_.assign(size, kNone);
  is_open_.assign(size, false);
  const auto wins = [&](uint32_t input, uint32_t other) {
    const auto is_no_dearer = [&](const auto& own) { return own[input] <= own[other]; };
    if (least[0][other] == kNoModel) return true;
    return !is_open_[input] && std::all_of(least.begin(), least.end(), is_no_dearer);
  };
  for (uint32_t node = circuit_.one() + 1; node < size; ++node) {
    const SmoothCircuit::Gate gate = circuit_.gate(node);
    const uint32_t left = gate.left, right = gate.right;
    if (!gate.is_and) forced_[node] = wins(left, right) ? left : wins(right, left) ? right : kNone;
    is_open_[node] = gate.is_and ? is_open_[left] || is_open_[right]
                                 : forced_[node] == kNone || is_open_[forced_[node]];
  }
  std::vector<uint8_t> is_met(size);
  is_met[circuit_.root] = true;
  places_.assign(size, kNone);
  for (uint32_t node = circuit_.root + 1; node-- > 0;) {
    if (!is_met[node]) continue;
    places_[node] = static_cast<uint32_t>(least_.size() / rows_);
    for (const auto& own : least) least_.push_back(own[node]);
    if (!is_open_[node]) continue;
    const SmoothCircuit::Gate gate = circuit_.gate(node);
    for (uint32_t input : {gate.left, uint32_t{gate.right}})
      is_met[input] |= forced_[node] == kNone || forced_[node] == input;
  }
  budget_.spend(size * (rows_ + 2));
}

void BranchAndBound::add_mixes(const Mix& mix) {
  const auto scale = [&](size_t row) { return static_cast<double>(knapsack_.rows[row].span) + 1; };
  double whole = 0;
  for (size_t row = 0; row < rows_; ++row) whole += mix[row] * scale(row);
  mixes_ = {mix};
  for (size_t row = 0; row < rows_; ++row) {
    for (double tilt : kTilts) {
      if (mix[row] == 0 && tilt < 1) continue;
      mixes_.push_back(mix);
      mixes_.back()[row] = tilt * (mix[row] > 0 ? mix[row] : kLeastShare * whole / scale(row));
    }
  }
  least_mixed_.resize(least_.size() / rows_ * mixes_.size());
  for (size_t i = 0; i < mixes_.size(); ++i) {
    const Mixed semiring(knapsack_, mixes_[i]);
    const std::vector<double> inside = sweep_up(circuit_, knapsack_.barred, semiring, budget_);
    for (uint32_t node = 0; node < circuit_.size(); ++node)
      if (places_[node] != kNone) least_mixed_[places_[node] * mixes_.size() + i] = inside[node];
    budget_.spend(circuit_.size());
  }
}

// The parts of the root are independent. Those whose choices matter most are decided first, so that
// the limits bite early and the small ones are left to fill what remains.
std::vector<uint32_t> BranchAndBound::first_nodes() const {
  std::vector<double> dearest(circuit_.size());
  const Mixed semiring(knapsack_, [&] {
    Mix even;
    for (const Row& row : knapsack_.rows) even.push_back(1 / (static_cast<double>(row.span) + 1));
    return even;
  }());
  const std::vector<double> cheapest = sweep_up(circuit_, knapsack_.barred, semiring, budget_);
  for (uint32_t node = 0; node < circuit_.size(); ++node) {
    dearest[node] = cheapest[node];
    if (!is_open_[node]) continue;
    const SmoothCircuit::Gate gate = circuit_.gate(node);
    const double left = dearest[gate.left], right = dearest[gate.right];
    dearest[node] = forced_[node] != kNone ? dearest[forced_[node]]
                    : gate.is_and          ? left + right
                                           : std::max(left, right);
  }
  std::vector<uint32_t> parts;
  for (std::vector<uint32_t> pending{circuit_.root}; !pending.empty();) {
    const uint32_t node = pending.back();
    pending.pop_back();
    if (!is_open_[node]) continue;
    const SmoothCircuit::Gate gate = circuit_.gate(node);
    if (gate.is_and) {
      pending.insert(pending.end(), {gate.left, uint32_t{gate.right}});
    } else if (forced_[node] != kNone) {
      pending.push_back(forced_[node]);
    } else {
      parts.push_back(node);
    }
  }
  std::stable_sort(parts.begin(), parts.end(), [&](uint32_t a, uint32_t b) {
    return dearest[a] - cheapest[a] < dearest[b] - cheapest[b];
  });
  return parts;
}

void BranchAndBound::read_limits() {
  limits_.clear();
  allowances_.clear();
  for (const Row& row : knapsack_.rows) limits_.push_back(row.most);
  for (const Mix& mix : mixes_) allowances_.push_back(knapsack_.allowance(mix));
}

uint32_t BranchAndBound::push(uint32_t node, uint32_t rest) {
  if (!is_open_[node]) return rest;
  const auto [a, b] = cells_[rest].key;
  cells_.push_back({node, rest, {scrambled(a + node), scrambled(b ^ (uint64_t{node} << 32))}});
  return static_cast<uint32_t>(cells_.size() - 1);
}

bool BranchAndBound::fits(uint32_t node, uint32_t input, size_t level) const {
  const size_t count = mixes_.size();
  const double *from = &least_mixed_[places_[node] * count], *so_far = &mixed_[level * count];
  const double* to = &least_mixed_[places_[input] * count];
  for (size_t i = 0; i < count; ++i)
    if (so_far[i] + (to[i] - from[i]) > allowances_[i]) return false;
  for (size_t row = 0; row < rows_; ++row) {
    const Amount more = least_[places_[input] * rows_ + row] - least_[places_[node] * rows_ + row];
    if (totals_[level * rows_ + row] + more > limits_[row]) return false;
  }
  return true;
}

void BranchAndBound::choose(uint32_t node, uint32_t input, size_t level) {
  const size_t count = mixes_.size(), from = places_[node], to = places_[input];
  for (size_t i = 0; i < count; ++i)
    mixed_[level * count + i] += least_mixed_[to * count + i] - least_mixed_[from * count + i];
  for (size_t row = 0; row < rows_; ++row)
    totals_[level * rows_ + row] += least_[to * rows_ + row] - least_[from * rows_ + row];
  decisions_.emplace_back(node, input);
}

// Small or equal amounts lead to the same totals along many ways. Searching each such state once
// makes the work depend on the number of totals rather than that of the ways.
bool BranchAndBound::is_new(uint32_t list, size_t level) {
  Key key = cells_[list].key;
  for (size_t row = 0; row < rows_; ++row) {
    const auto total = static_cast<uint64_t>(totals_[level * rows_ + row]);
    key = {scrambled(key.first + total), scrambled(key.second ^ ~total)};
  }
  if (++lookups_ == 2 * seen_.size()) {
    if (hits_ * kLookupsPerHit >= lookups_ && seen_.size() < kMostStates) {
      std::vector<Key> larger(4 * seen_.size());
      for (Key own : seen_) larger[own.first & (larger.size() - 1)] = own;
      seen_ = std::move(larger);
    }
    lookups_ = hits_ = 0;
  }
  const bool is_known = std::exchange(seen_[key.first & (seen_.size() - 1)], key) == key;
  hits_ += is_known;
  return !is_known;
}

std::vector<Lit> BranchAndBound::current_term() {
  for (auto [node, input] : decisions_) forced_[node] = input;
  const std::vector<Lit> term = way_through(
      circuit_, [&](uint32_t node) { return forced_[node] == circuit_.gate(node).left; });
  for (const auto& decision : decisions_) forced_[decision.first] = kNone;
  return term;
}

void BranchAndBound::search(
    const std::function<bool(const std::vector<Lit>&, const Totals&)>& found) {
  const size_t count = mixes_.size(), root = places_[circuit_.root];
  totals_.assign(&least_[root * rows_], &least_[root * rows_] + rows_);
  mixed_.assign(&least_mixed_[root * count], &least_mixed_[root * count] + count);
  cells_.assign(1, {kNone, kNone, {1, 2}});  // This is the empty list.
  seen_.assign(kFewestStates, {});
  lookups_ = hits_ = 0;
  forks_.clear();
  decisions_.clear();
  read_limits();
  if (totals_[0] == kNoModel || !fits(circuit_.root, circuit_.root, 0)) return;
  uint32_t list = 0;
  for (uint32_t node : first_nodes()) list = push(node, list);

  // Goes back to the last fork whose other input still fits, or returns false if there is none.
  const auto turn_back = [&] {
    while (!forks_.empty()) {
      const Fork fork = forks_.back();
      forks_.pop_back();
      if (!fits(fork.node, fork.input, forks_.size())) continue;
      cells_.resize(fork.cells);
      decisions_.resize(fork.decisions);
      choose(fork.node, fork.input, forks_.size());
      list = push(fork.input, fork.rest);
      return true;
    }
    return false;
  };
  for (;;) {
    const size_t level = forks_.size();
    if (list == 0) {
      const Totals totals(&totals_[level * rows_], &totals_[level * rows_] + rows_);
      budget_.spend(circuit_.literals);
      if (!found(current_term(), totals)) return;
      read_limits();
      if (!turn_back()) return;
      continue;
    }
    const uint32_t node = cells_[list].node, rest = cells_[list].rest;
    const SmoothCircuit::Gate gate = circuit_.gate(node);
    uint32_t first = gate.left, second = gate.right;
    if (gate.is_and || forced_[node] != kNone) {
      list = gate.is_and ? push(first, push(second, rest)) : push(forced_[node], rest);
      continue;
    }
    budget_.spend(2 + count / 8);
    if (least_mixed_[places_[second] * count] < least_mixed_[places_[first] * count])
      std::swap(first, second);
    const bool first_fits = fits(node, first, level), second_fits = fits(node, second, level);
    const bool forks = first_fits && second_fits;
    if (!(first_fits || second_fits) || (forks && !is_new(list, level))) {
      if (!turn_back()) return;
      continue;
    }
    if (forks) {
      forks_.push_back({node, second, rest, static_cast<uint32_t>(cells_.size()),
                        static_cast<uint32_t>(decisions_.size())});
      totals_.resize(std::max(totals_.size(), (level + 2) * rows_));
      mixed_.resize(std::max(mixed_.size(), (level + 2) * count));
      std::copy_n(&totals_[level * rows_], rows_, &totals_[(level + 1) * rows_]);
      std::copy_n(&mixed_[level * count], count, &mixed_[(level + 1) * count]);
    }
    const uint32_t input = first_fits ? first : second;
    choose(node, input, forks_.size());
    list = push(input, rest);
  }
}

}  // namespace kbc
