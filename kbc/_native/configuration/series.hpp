// The models whose total lies in a range, without encoding the sum.
//
// A node's value is a series: for each amount that its ways can come to, a coefficient. That is how
// many they are, or the least that they cost in a second sum. An AND convolves and an OR merges.
// The cheapest completion of each node is known beforehand, so a series is cut where no completion
// could stay in the range (after Andersen, Hadzic and Pisinger, JAIR 2010).
#pragma once

#include <stdexcept>
#include <unordered_map>

#include "configuration/costs.hpp"

namespace kbc {

struct Range {
  const Costs* costs;
  Amount low, high;  // of a whole model's total, within kNoModel of 0
};

// Counts, where the circuit has fewer than 2^64 models.
struct SmallCounts {
  using Value = uint64_t;
  static constexpr bool kIsOrdered = false;

  static void clear(Value& value) { value = 0; }
  static Value one() { return 1; }
  static Value leaf(Lit) { return 1; }
  static void add_product(Value& sum, Value a, Value b) { sum += a * b; }
  static size_t words(Value) { return 1; }
  static double share(Value part, Value whole) { return double(part) / double(whole); }
};

struct LargeCounts {
  using Value = Natural;
  static constexpr bool kIsOrdered = false;

  static void clear(Value& value) { value.clear(); }
  static Value one() { return {1}; }
  static Value leaf(Lit) { return {1}; }
  void add_product(Value& sum, const Value& a, const Value& b) {
    multiply(a, b, spare);
    add_shifted(sum, spare, 0);
  }
  // A vector and its allocation take about five words of their own.
  static size_t words(const Value& value) { return 5 + value.size(); }
  static double share(const Value& part, const Value& whole) { return ratio(part, whole); }

  Natural spare;
};

// The least cost in a second sum, without its offset.
struct SecondCosts {
  using Value = Amount;
  static constexpr bool kIsOrdered = true;

  static void clear(Value& value) { value = kNoModel; }
  static Value one() { return 0; }
  Value leaf(Lit lit) const { return costs->of_literal[lit]; }
  static void add_product(Value& sum, Value a, Value b) { sum = std::min(sum, a + b); }
  static size_t words(Value) { return 1; }
  static double share(Value part, Value whole) { return part == whole; }

  const Costs* costs;
};

// Throws std::overflow_error if the series outgrow their room.
template <class Ring>
class Within {
 public:
  using Value = typename Ring::Value;
  struct Term {
    Amount amount;
    Value value;
  };
  using Series = std::vector<Term>;  // by rising amount

  Within(const SmoothCircuit& circuit, Span<uint8_t> barred, Range range, Ring ring, Budget& budget)
      : circuit_(circuit),
        costs_(*range.costs),
        low_(range.low - costs_.offset),
        high_(std::min(range.high - costs_.offset, kNoModel - 1)),
        ring_(std::move(ring)),
        budget_(budget) {
    const Tropical tropical{costs_};
    least_inside_ = sweep_up(circuit, barred, tropical, budget);
    least_outside_ = sweep_down(circuit, least_inside_, tropical, budget);
    inside_ = sweep_up(circuit, barred, *this, budget);
  }

  bool has_model() const {
    return !inside_[circuit_.root].empty() && inside_[circuit_.root].back().amount >= low_;
  }
  Value total() { return sum_in_range(inside_[circuit_.root], {0, ring_.one()}); }

  // What `total` would be with each literal of each atom.
  std::vector<Value> each() {
    const std::vector<Series> outside = sweep_down(circuit_, inside_, *this, budget_);
    return circuit_.by_atom(total(), nothing(), [&](Lit lit) {
      return inside_[lit].empty() ? nothing() : sum_in_range(outside[lit], inside_[lit][0]);
    });
  }

  // Draws a model, each way in proportion to its share: uniformly, or else a cheapest one.
  std::vector<uint8_t> draw(Random& random) {
    assert(has_model());
    Lottery first(random, total());
    for (const Term& term : inside_[circuit_.root])
      if (term.amount >= low_ && first.offer(term.value, &term, nullptr)) break;
    std::vector<Lit> literals;
    std::vector<std::pair<uint32_t, const Term*>> pending{{circuit_.root, first.left}};
    while (!pending.empty()) {
      const auto [node, term] = pending.back();
      pending.pop_back();
      if (node < circuit_.one()) literals.push_back(node);
      if (!circuit_.is_gate(node)) continue;
      const SmoothCircuit::Gate gate = circuit_.gate(node);
      Lottery lottery(random, term->value);
      split(gate, term->amount, lottery);
      if (lottery.left) pending.emplace_back(gate.left, lottery.left);
      if (lottery.right) pending.emplace_back(uint32_t{gate.right}, lottery.right);
    }
    return circuit_.model_of(literals);
  }

  // These make it a semiring for the sweeps.
  Series zero() const { return {}; }
  // No series holds an amount above the range. That matters here if the circuit is just "true".
  Series one() const { return high_ < 0 ? Series() : Series{{0, ring_.one()}}; }
  bool is_zero(const Series& series) const { return series.empty(); }
  Series leaf(Lit lit) const {
    const Amount amount = costs_.of_literal[lit];
    return amount <= high_ ? Series{{amount, ring_.leaf(lit)}} : Series();
  }
  Series gate(bool is_and, const Series& a, const Series& b, uint32_t node) {
    const Amount most = high_ - least_outside_[node];
    if (most < least_inside_[node]) return {};
    open(least_inside_[node], most, is_and ? a.size() * b.size() : a.size() + b.size());
    gather(a, is_and ? b : unit_);
    if (!is_and) gather(b, unit_);
    return close();
  }
  void add_product(Series& sum, const Series& a, const Series& b, uint32_t node) {
    const Amount most = high_ - least_inside_[node];
    if (a.empty() || b.empty() || most < least_outside_[node]) return;
    open(least_outside_[node], most, sum.size() + a.size() * b.size());
    gather(sum, unit_);
    gather(a, b);
    for (const Term& term : sum) held_ -= 1 + Ring::words(term.value);
    sum = close();
  }

 private:
  // The series may take a gigabyte.
  static constexpr size_t kMostWords = size_t{1} << 27;
  // Amounts get a direct index once hashing them would cost more than clearing one. Prices in cents
  // span megabytes, which a small base would otherwise take on each of a server's threads.
  static constexpr size_t kWidestIndex = 1 << 22, kAmountsPerProduct = 64;

  // Picks among the parts of a whole. If rounding leaves a rest, the last part takes it.
  struct Lottery {
    Lottery(Random& random, Value all)
        : rest(std::ldexp(static_cast<double>(random.next() >> 11), -53)), whole(std::move(all)) {}
    bool offer(const Value& part, const Term* a, const Term* b) {
      left = a;
      right = b;
      rest -= Ring::share(part, whole);
      return rest < 0;
    }

    double rest;
    Value whole;
    const Term *left = nullptr, *right = nullptr;
  };

  static Value nothing() {
    Value value;
    Ring::clear(value);
    return value;
  }

  static const Term* find(const Series& series, Amount amount) {
    const auto is_below = [amount](const Term& term) { return term.amount < amount; };
    const auto found = std::partition_point(series.begin(), series.end(), is_below);
    return found != series.end() && found->amount == amount ? &*found : nullptr;
  }

  // Offers each way in which the gate's inputs come to the amount.
  void split(SmoothCircuit::Gate gate, Amount amount, Lottery& lottery) {
    const Series &left = inside_[gate.left], &right = inside_[gate.right];
    if (!gate.is_and) {
      const Term *a = find(left, amount), *b = find(right, amount);
      if (!(a && lottery.offer(a->value, a, nullptr)) && b) lottery.offer(b->value, nullptr, b);
      return;
    }
    const bool is_left_short = left.size() <= right.size();
    for (const Term& term : is_left_short ? left : right) {
      budget_.spend(8);
      const Term* other = find(is_left_short ? right : left, amount - term.amount);
      if (!other) continue;
      Value part = nothing();
      ring_.add_product(part, term.value, other->value);
      if (lottery.offer(part, is_left_short ? &term : other, is_left_short ? other : &term)) return;
    }
  }

  Value sum_in_range(const Series& series, const Term& factor) {
    Value sum = nothing();
    for (const Term& term : series)
      if (low_ <= term.amount + factor.amount && term.amount + factor.amount <= high_)
        ring_.add_product(sum, term.value, factor.value);
    budget_.spend(series.size());
    return sum;
  }

  // Starts a new series, whose amounts lie between these two, for at most so many products.
  void open(Amount least, Amount most, size_t products) {
    least_ = least;
    most_ = most;
    affordable_ = std::min(kWidestIndex, affordable_ + kAmountsPerProduct * products);
    is_indexed_ = size_t(most - least) < affordable_;
    if (is_indexed_ && index_.size() <= size_t(most - least))
      index_.resize(most - least + 1, kNone);
  }

  // Adds the product of two series to the one that is open.
  void gather(const Series& a, const Series& b) {
    const Series &outer = a.size() < b.size() ? a : b, &inner = a.size() < b.size() ? b : a;
    for (const Term& x : outer) {
      for (const Term& y : inner) {
        const Amount amount = x.amount + y.amount;
        if (amount > most_) break;
        assert(amount >= least_);
        uint32_t& slot = is_indexed_ ? index_[amount - least_]
                                     : hashed_.try_emplace(amount, kNone).first->second;
        if (slot == kNone) slot = new_slot(amount);
        ring_.add_product(slots_[slot], x.value, y.value);
      }
      budget_.spend(inner.size() * Ring::words(x.value) * Ring::words(inner.back().value));
      // An open term takes about eight words in the hash table and the lists.
      if (held_ + 8 * used_.size() > kMostWords) throw std::overflow_error("too many amounts");
    }
  }

  uint32_t new_slot(Amount amount) {
    const auto slot = static_cast<uint32_t>(used_.size());
    used_.emplace_back(amount, slot);
    if (slots_.size() == slot) slots_.emplace_back();
    Ring::clear(slots_[slot]);
    return slot;
  }

  Series close() {
    std::sort(used_.begin(), used_.end());
    Series series;
    if (!Ring::kIsOrdered) series.reserve(used_.size());
    for (const auto& [amount, slot] : used_) {
      if (is_indexed_) index_[amount - least_] = kNone;
      // With no lower limit, a higher amount is of use only if it costs less: a Pareto front.
      if constexpr (Ring::kIsOrdered)
        if (low_ <= 0 && !series.empty() && series.back().value <= slots_[slot]) continue;
      series.push_back({amount, slots_[slot]});
      held_ += 1 + Ring::words(slots_[slot]);
    }
    used_.clear();
    if (!is_indexed_) hashed_ = decltype(hashed_)();
    return series;
  }

  const SmoothCircuit& circuit_;
  const Costs& costs_;
  const Amount low_, high_;
  Ring ring_;
  Budget& budget_;
  const Series unit_ = one();
  std::vector<Amount> least_inside_, least_outside_;
  std::vector<Series> inside_;
  size_t held_ = 0, affordable_ = 0;

  // The series that is open.
  Amount least_ = 0, most_ = 0;
  bool is_indexed_ = true;
  std::vector<uint32_t> index_;
  std::unordered_map<Amount, uint32_t> hashed_;
  std::vector<std::pair<Amount, uint32_t>> used_;
  std::vector<Value> slots_;
};

}  // namespace kbc
