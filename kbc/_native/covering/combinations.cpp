#include "covering/combinations.hpp"

#include <array>
#include <numeric>
#include <stdexcept>

namespace kbc {
namespace {

// The search keeps about 4 * strength^2 bytes for a combination, so this is under 2 GB.
constexpr double kMostEntries = 4e8;
// Random models witness the common combinations, and tell how common each is.
constexpr uint32_t kRandomWords = 4, kRandomModels = 64 * kRandomWords;

// Models as bits, by value. Unlike the bank of a compiled base, it grows as needed.
class Witnesses {
 public:
  explicit Witnesses(Lits values) : values_(values), bits_(values.size()) {}

  void add(const Model& model) {
    for (size_t i = 0; i < values_.size(); ++i) {
      if (size_ % 64 == 0) bits_[i].push_back(0);
      bits_[i].back() |= uint64_t{holds(model, values_[i])} << (size_ % 64);
    }
    ++size_;
  }
  uint64_t word(Span<uint32_t> places, size_t index) const {
    uint64_t all = ~uint64_t{0};
    for (uint32_t place : places) all &= bits_[place][index];
    return all;
  }
  bool has(Span<uint32_t> places, Budget& budget) const {
    size_t index = 0;
    while (64 * index < size_ && !word(places, index)) ++index;
    budget.spend(places.size() * (index + 1));
    return 64 * index < size_;
  }

 private:
  Lits values_;
  std::vector<std::vector<uint64_t>> bits_;
  size_t size_ = 0;
};

// Steps to the next list of places that never falls, or returns false after the last.
bool next_multiset(std::vector<uint32_t>& places, uint32_t bound) {
  size_t moved = places.size();
  while (moved > 0 && places[moved - 1] + 1 == bound) --moved;
  if (moved == 0) return false;
  std::fill(places.begin() + moved - 1, places.end(), places[moved - 1] + 1);
  return true;
}

// Numbers the multisets without gaps, by the combinatorial number system.
class Ranks {
 public:
  Ranks(uint32_t bound, uint32_t strength) : below_(strength, std::vector<size_t>(bound + 1)) {
    std::iota(below_[0].begin(), below_[0].end(), 0);
    for (uint32_t i = 1; i < strength; ++i)
      std::partial_sum(below_[i - 1].begin(), below_[i - 1].end(), below_[i].begin());
  }
  size_t size() const { return below_.back().back(); }
  size_t of(Span<uint32_t> sorted) const {
    size_t rank = 0;
    for (size_t i = 0; i < sorted.size(); ++i) rank += below_[i][sorted[i]];
    return rank;
  }

 private:
  std::vector<std::vector<size_t>> below_;
};

// For each value, the others that force it by propagation. That relation is transitive.
std::vector<std::vector<uint32_t>> forcing(Solver& solver, Lits values, Budget& budget) {
  std::vector<uint32_t> places(2 * size_t{solver.variables()}, kNone);
  for (uint32_t i = 0; i < values.size(); ++i) places[values[i]] = i;
  std::vector<std::vector<uint32_t>> result(values.size());
  const size_t start = solver.trail().size();
  for (uint32_t i = 0; i < values.size(); ++i) {
    if (solver.assume({&values[i], 1}))
      for (Lit lit : Lits(solver.trail()).from(start))
        if (places[lit] != kNone && places[lit] != i) result[places[lit]].push_back(i);
    solver.backtrack(0);
    budget.spend(solver.take_work());
  }
  return result;
}

// Leaves each value only those that are stronger, or as strong and earlier, so there is no cycle.
std::vector<std::vector<uint32_t>> stronger(const std::vector<std::vector<uint32_t>>& forcing) {
  std::vector<std::vector<uint32_t>> result(forcing.size());
  for (uint32_t a = 0; a < forcing.size(); ++a)
    for (uint32_t c : forcing[a])
      if (c < a || !std::binary_search(forcing[c].begin(), forcing[c].end(), a))
        result[a].push_back(c);
  return result;
}

// Drops the values that are fixed, and all but the first of those that force each other.
std::vector<Lit> distinct_values(Solver& solver, Lits values, Budget& budget) {
  const auto forced_by = forcing(solver, values, budget);
  std::vector<Lit> result;
  for (uint32_t a = 0; a < values.size(); ++a) {
    const auto is_earlier_twin = [&](uint32_t c) {
      return c < a && std::binary_search(forced_by[c].begin(), forced_by[c].end(), a);
    };
    const bool has_twin = std::any_of(forced_by[a].begin(), forced_by[a].end(), is_earlier_twin);
    if (solver.is_open(values[a]) && !has_twin) result.push_back(values[a]);
  }
  return result;
}

// Decides each combination, by a witness, by propagation from its prefix, or by a search that is
// asked for the prefix's other open values too.
std::vector<bool> find_possible(Solver& solver, Lits values, const Ranks& ranks, uint32_t strength,
                                Witnesses& witnesses, Rows<Lit>& lemmas, Random& random,
                                Budget& budget) {
  const auto count = static_cast<uint32_t>(values.size());
  std::vector<bool> is_possible(ranks.size());
  std::vector<uint32_t> prefix(strength - 1), places, open;
  std::vector<Lit> cube, wanted;
  do {
    places = prefix;
    places.push_back(0);
    cube.clear();
    for (uint32_t place : prefix) cube.push_back(values[place]);
    open.clear();
    if (solver.assume(cube))
      for (uint32_t last = prefix.empty() ? 0 : prefix.back(); last < count; ++last)
        if (!solver.is_false(values[last])) open.push_back(last);
    solver.backtrack(0);
    budget.spend(solver.take_work() + count);
    const auto is_witnessed = [&](uint32_t last) {
      places.back() = last;
      return is_possible[ranks.of(places)] = witnesses.has(places, budget);
    };
    open.erase(std::remove_if(open.begin(), open.end(), is_witnessed), open.end());
    random.shuffle(open);
    for (cube.push_back(0); !open.empty();) {
      wanted.clear();
      for (uint32_t last : open) wanted.push_back(values[last]);
      cube.back() = wanted.back();
      if (solver.solve(budget, cube, wanted)) {
        witnesses.add(solver.model());
        open.erase(std::remove_if(open.begin(), open.end(), is_witnessed), open.end());
        solver.scramble(random);
        continue;
      }
      open.pop_back();
      std::vector<Lit> clause;
      for (Lit lit : solver.core()) clause.push_back(negate(lit));
      if (clause.size() > 2 || solver.refutes(solver.core())) continue;
      solver.add_clause(clause);
      lemmas.add(clause);
    }
  } while (next_multiset(prefix, count));
  return is_possible;
}

}  // namespace

Combinations::Combinations(Solver& solver, Lits all_values, uint32_t wanted_strength,
                           Random& random, Budget& budget)
    : strength(wanted_strength) {
  // The pass over single values finds those that no model has, which fixes their opposites.
  Witnesses singles(all_values);
  const auto all = static_cast<uint32_t>(all_values.size());
  find_possible(solver, all_values, Ranks(all, 1), 1, singles, lemmas, random, budget);
  const std::vector<Lit> values = distinct_values(solver, all_values, budget);
  const auto count = static_cast<uint32_t>(values.size());
  if (count == 0) return;
  double entries = double(strength) * strength;
  for (uint32_t i = 0; i < strength; ++i) entries *= double(count + i) / (i + 1);
  if (entries > kMostEntries) throw std::overflow_error("too many combinations");

  Witnesses witnesses(values);
  for (uint32_t i = 0; i < kRandomModels; ++i) {
    solver.scramble(random);
    solver.solve(budget);
    witnesses.add(solver.model());
  }
  const Ranks ranks(count, strength);
  const std::vector<bool> is_possible =
      find_possible(solver, values, ranks, strength, witnesses, lemmas, random, budget);

  const auto stronger_than = stronger(forcing(solver, values, budget));
  std::vector<uint32_t> places(strength), other;
  const auto is_implied = [&] {
    for (uint32_t i = 0; i < strength; ++i)
      for (uint32_t replacement : stronger_than[places[i]]) {
        other = places;
        other[i] = replacement;
        std::sort(other.begin(), other.end());
        budget.spend(2 * strength);
        if (is_possible[ranks.of(other)]) return true;
      }
    return false;
  };
  std::array<std::vector<Lit>, kRandomModels + 1> by_frequency;
  do {
    budget.spend(strength);
    if (!is_possible[ranks.of(places)] || is_implied()) continue;
    uint32_t frequency = 0;
    for (uint32_t index = 0; index < kRandomWords; ++index)
      frequency += __builtin_popcountll(witnesses.word(places, index));
    for (uint32_t place : places) by_frequency[frequency].push_back(values[place]);
  } while (next_multiset(places, count));
  for (const auto& some : by_frequency) items.insert(items.end(), some.begin(), some.end());
}

}  // namespace kbc
