#include "configuration/runs.hpp"

#include "configuration/sweep.hpp"
#include "support/bits.hpp"

namespace kbc {
namespace {

// Sets of numbers, as the nodes of a reduced BDD with the highest bit on top.
class NumberSets {
 public:
  using Set = uint32_t;
  static constexpr Set kEmpty = 0, kFull = 1;
  // It decides on bit `height - 1`. The two ends have height 0.
  struct Decision {
    uint32_t height;
    Set low, high;
  };

  explicit NumberSets(Budget& budget) : budget_(budget) {}

  Decision operator[](Set set) const { return nodes_[set]; }

  // The numbers of `rest` with this value of a bit, which is above all that `rest` decides on.
  Set with_bit(uint32_t bit, bool value, Set rest) {
    return value ? decision(bit + 1, kEmpty, rest) : decision(bit + 1, rest, kEmpty);
  }

  // The intersection or the union.
  Set join(bool is_and, Set a, Set b) {
    if (a > b) std::swap(a, b);
    if (a <= kFull) return a == Set{is_and} ? b : a;
    if (a == b) return a;
    // The order of the two tells the operations apart.
    if (is_and) std::swap(a, b);
    const Joined& known = joined_[hash(a, b, 0) & (joined_.size() - 1)];
    return known.a == a && known.b == b ? known.result : join_anew(is_and, a, b);
  }

 private:
  struct Joined {
    Set a = kEmpty, b = kEmpty, result = kEmpty;
  };
  static constexpr size_t kFirstSlots = 1 << 9, kMostJoined = 1 << 23;

  static size_t hash(Set a, Set b, uint32_t height) {
    const uint64_t mixed = (uint64_t{a} << 32 | b) * 0x9e3779b97f4a7c15 + height;
    return ((mixed ^ mixed >> 32) * 0xbf58476d1ce4e5b9) >> 32;
  }

  Set join_anew(bool is_and, Set a, Set b) {
    budget_.spend(8);
    const uint32_t height = std::max(nodes_[a].height, nodes_[b].height);
    const auto split = [&](Set set) {
      return nodes_[set].height == height ? nodes_[set] : Decision{height, set, set};
    };
    const Decision left = split(a), right = split(b);
    const Set low = join(is_and, left.low, right.low);
    const Set result = decision(height, low, join(is_and, left.high, right.high));
    // A new result overwrites an old one, so the table grows with the work to keep that rare.
    if (++joins_ > joined_.size() && joined_.size() < kMostJoined) {
      std::vector<Joined> larger(4 * joined_.size());
      for (const Joined& each : joined_)
        larger[hash(each.a, each.b, 0) & (larger.size() - 1)] = each;
      joined_.swap(larger);
    }
    joined_[hash(a, b, 0) & (joined_.size() - 1)] = {a, b, result};
    return result;
  }

  Set decision(uint32_t height, Set low, Set high) {
    if (low == high) return low;
    if (2 * nodes_.size() >= slots_.size()) {
      if (nodes_.size() > INT32_MAX / 4) throw std::bad_alloc();
      slots_.assign(4 * slots_.size(), kEmpty);
      for (Set set = kFull + 1; set < nodes_.size(); ++set) slot(nodes_[set]) = set;
    }
    Set& set = slot({height, low, high});
    if (set == kEmpty) {
      set = static_cast<Set>(nodes_.size());
      nodes_.push_back({height, low, high});
    }
    return set;
  }

  Set& slot(Decision wanted) {
    for (size_t at = hash(wanted.low, wanted.high, wanted.height);; ++at) {
      Set& set = slots_[at & (slots_.size() - 1)];
      if (set == kEmpty) return set;
      const Decision& own = nodes_[set];
      if (own.height == wanted.height && own.low == wanted.low && own.high == wanted.high)
        return set;
    }
  }

  Budget& budget_;
  std::vector<Decision> nodes_{{0, kEmpty, kEmpty}, {0, kFull, kFull}};
  std::vector<Set> slots_ = std::vector<Set>(kFirstSlots);
  std::vector<Joined> joined_ = std::vector<Joined>(kFirstSlots);
  size_t joins_ = 0;
};

// Goes through a set in rising order. Each decision that it meets has the end of a run below it, so
// the work is at most the bits times the ends.
class RunReader {
 public:
  RunReader(const NumberSets& sets, uint32_t bits, uint64_t most, Budget& budget)
      : sets_(sets), bits_(bits), most_(most), budget_(budget), at_(words_for(bits + 1)) {}

  std::optional<Runs> read(NumberSets::Set set) {
    if (!visit(set, bits_)) return std::nullopt;
    flip(bits_);
    visit(NumberSets::kEmpty, 0);  // This ends a run that goes up to the largest number.
    return std::move(runs_);
  }

 private:
  void flip(uint32_t bit) { at_[word_of(bit)] ^= bit_of(bit); }

  // `set` holds the lowest `height` bits of the numbers from `at_` on. False if there are too many.
  bool visit(NumberSets::Set set, uint32_t height) {
    budget_.spend(at_.size());
    if (set > NumberSets::kFull) {
      const NumberSets::Decision node = sets_[set];
      const bool decides = node.height == height;
      if (!visit(decides ? node.low : set, height - 1)) return false;
      flip(height - 1);
      const bool fits = visit(decides ? node.high : set, height - 1);
      flip(height - 1);
      return fits;
    }
    const bool is_in_run = runs_.size() % 2;
    if (is_in_run == (set == NumberSets::kFull)) return true;
    if (!is_in_run && runs_.size() / 2 == most_) return false;
    end_ = at_;
    // A run ends one before the first number that is missing.
    for (size_t i = 0; is_in_run && end_[i]-- == 0;) ++i;
    trim(end_);
    runs_.add(end_);
    return true;
  }

  const NumberSets& sets_;
  const uint32_t bits_;
  const uint64_t most_;
  Budget& budget_;
  Natural at_, end_;
  Runs runs_;
};

struct HasModel {
  static uint8_t zero() { return 0; }
  static uint8_t one() { return 1; }
  static uint8_t leaf(Lit) { return 1; }
  static uint8_t gate(bool is_and, uint8_t a, uint8_t b, uint32_t) {
    return (a + b + !is_and) >> 1;
  }
};

// Returns the gates that some model passes through, from the root down.
std::vector<uint32_t> live_gates(const SmoothCircuit& circuit, Span<uint8_t> has_model,
                                 Budget& budget) {
  std::vector<uint8_t> is_live(circuit.size());
  std::vector<uint32_t> live;
  live.reserve(circuit.gates.size());
  is_live[circuit.root] = true;
  for (uint32_t node = circuit.root; circuit.is_gate(node); --node) {
    if (node % kGatesPerSpending == 0) budget.spend(kGatesPerSpending);
    if (!is_live[node]) continue;
    live.push_back(node);
    const SmoothCircuit::Gate gate = circuit.gate(node);
    is_live[gate.left] = has_model[gate.left];
    is_live[gate.right] = has_model[gate.right];
  }
  return live;
}

}  // namespace

std::vector<std::optional<Runs>> runs_of(const SmoothCircuit& circuit, Lits cube,
                                         const Rows<Var>& numbers, uint64_t most, Budget& budget) {
  std::vector<std::optional<Runs>> found(numbers.size(), Runs());
  const auto barred = circuit.barred_by(cube);
  if (!barred || found.empty()) return found;
  const HasModel semiring;
  const std::vector<uint8_t> has_model = sweep_up(circuit, *barred, semiring, budget);
  if (!has_model[circuit.root]) return found;
  const std::vector<uint32_t> live = live_gates(circuit, has_model, budget);

  // Each node gets the numbers that agree with a way through it. Other gates than the live ones
  // stay empty.
  std::vector<NumberSets::Set> values(circuit.size(), NumberSets::kEmpty);
  for (uint32_t number = 0; number < numbers.size(); ++number) {
    const Span<Var> bits = numbers[number];
    NumberSets sets(budget);
    for (uint32_t leaf = 0; leaf <= circuit.one(); ++leaf)
      values[leaf] = has_model[leaf] ? NumberSets::kFull : NumberSets::kEmpty;
    budget.spend(circuit.one());
    NumberSets::Set backbone = NumberSets::kFull;
    for (uint32_t bit = 0; bit < bits.size(); ++bit) {
      const Lit image = circuit.images[bits[bit]];
      if (image >= kTrue) {
        backbone = sets.with_bit(bit, image == kTrue, backbone);
        continue;
      }
      for (Lit lit : {image, negate(image)})
        values[lit] = sets.with_bit(bit, lit == image, values[lit]);
    }
    for (size_t i = live.size(); i-- > 0;) {
      if (i % kGatesPerSpending == 0) budget.spend(kGatesPerSpending);
      const SmoothCircuit::Gate gate = circuit.gate(live[i]);
      values[live[i]] = sets.join(gate.is_and, values[gate.left], values[gate.right]);
    }
    const NumberSets::Set all = sets.join(true, backbone, values[circuit.root]);
    found[number] = RunReader(sets, static_cast<uint32_t>(bits.size()), most, budget).read(all);
  }
  return found;
}

}  // namespace kbc
