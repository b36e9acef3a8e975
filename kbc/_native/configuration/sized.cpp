#include "configuration/sized.hpp"

#include <memory>

#include "configuration/sweep.hpp"

namespace kbc {
namespace {

constexpr uint64_t kUnitLimb = 1;

// The sizes of the atoms, restated over the representatives.
class LiteralSizes {
 public:
  LiteralSizes(const SmoothCircuit& circuit, Span<AtomSize> sizes, Budget& budget)
      : places_(circuit.literals, kNone) {
    Natural product;
    for (const auto& [atom, size] : sizes) {
      const Lit image = circuit.images[atom];
      if (image == kFalse) continue;
      if (image != kTrue && places_[image] == kNone) {
        places_[image] = static_cast<uint32_t>(own_.size());
        own_.push_back(size);
        continue;
      }
      Natural& known = image == kTrue ? factor : own_[places_[image]];
      budget.spend(known.size() * size.size());
      multiply(known, size, product);
      known.swap(product);
    }
  }

  Limbs operator[](Lit lit) const {
    return places_[lit] == kNone ? Limbs(&kUnitLimb, 1) : Limbs(own_[places_[lit]]);
  }

  Natural factor{1};  // that of the backbone

 private:
  std::vector<uint32_t> places_;
  std::vector<Natural> own_;
};

// Machine words that stop at their largest value. Only a factor of 0 brings that down again, so any
// smaller result is exact. No node of a model is worth more than the root, inside or outside.
template <class Word>
struct CappedSizes {
  static constexpr Word kCap = ~Word{0};

  static Word zero() { return 0; }
  static Word one() { return 1; }
  static bool is_zero(Word value) { return value == 0; }
  Word leaf(Lit lit) const {
    const Limbs size = sizes[lit];
    if (size.size() > sizeof(Word) / sizeof(uint64_t)) return kCap;
    DoubleLimb value = 0;
    for (size_t i = 0; i < size.size(); ++i) value |= DoubleLimb{size[i]} << (64 * i);
    return static_cast<Word>(value);
  }
  static Word gate(bool is_and, Word a, Word b, uint32_t) {
    // A mask chooses, as the kinds come in no pattern.
    const Word if_and = Word{0} - is_and;
    return (times(a, b) & if_and) | (plus(a, b) & ~if_and);
  }
  static void add_product(Word& sum, Word a, Word b, uint32_t) { sum = plus(sum, times(a, b)); }

  static bool is_exact(Word value) { return value != kCap; }
  static void spell(Word value, Natural& out) {
    out.assign({static_cast<uint64_t>(value), static_cast<uint64_t>(DoubleLimb{value} >> 64)});
    trim(out);
  }

  static Word plus(Word a, Word b) { return __builtin_add_overflow(a, b, &a) ? kCap : a; }
  static Word times(Word a, Word b) {
    Word product;
    return __builtin_mul_overflow(a, b, &product) ? kCap : product;
  }

  const LiteralSizes& sizes;
};

// Numbers of any size. They lie in large blocks, since allocating each would take most of the time.
class UncappedSizes {
 public:
  // A value may share the limbs of another. It has `room` only if they are its own to overwrite.
  struct Value {
    Limbs limbs() const { return {first, size}; }

    const uint64_t* first = nullptr;
    uint32_t size = 0, room = 0;
  };

  UncappedSizes(const LiteralSizes& sizes, Budget& budget) : sizes_(sizes), budget_(budget) {}

  static Value zero() { return {}; }
  static Value one() { return {&kUnitLimb, 1, 0}; }
  static bool is_zero(const Value& value) { return value.size == 0; }
  Value leaf(Lit lit) const { return shared(sizes_[lit]); }
  Value gate(bool is_and, const Value& a, const Value& b, uint32_t node) {
    Value result = is_and ? zero() : shared(a.limbs());
    add_product(result, is_and ? a : one(), b, node);
    return result;
  }
  // The sweeps finish a sum before they use it, so limbs never change once they are shared.
  void add_product(Value& sum, const Value& a, const Value& b, uint32_t) {
    if (is_zero(a) || is_zero(b)) return;
    if (is_zero(sum) && (is_one(a) || is_one(b))) {
      sum = shared(is_one(a) ? b.limbs() : a.limbs());
      return;
    }
    const auto [few, many] =
        a.size < b.size ? std::pair(a.limbs(), b.limbs()) : std::pair(b.limbs(), a.limbs());
    budget_.spend(few.size() * many.size());
    uint32_t size = std::max(sum.size, a.size + b.size) + 1;
    uint64_t* const out = widened(sum, size);
    for (size_t i = 0; i < few.size(); ++i) {
      DoubleLimb carry = 0;
      for (size_t j = 0; j < many.size() || carry; ++j) {
        if (j < many.size()) carry += DoubleLimb{few[i]} * many[j];
        carry += out[i + j];
        out[i + j] = static_cast<uint64_t>(carry);
        carry >>= 64;
      }
    }
    while (out[size - 1] == 0) --size;
    sum.size = size;
  }

  static bool is_exact(const Value&) { return true; }
  static void spell(const Value& value, Natural& out) {
    out.assign(value.first, value.first + value.size);
  }

 private:
  static constexpr size_t kLimbsPerBlock = 1 << 13;

  static Value shared(Limbs limbs) {
    return {limbs.begin(), static_cast<uint32_t>(limbs.size()), 0};
  }
  static bool is_one(const Value& value) { return value.size == 1 && value.first[0] == 1; }

  // Gives the value at least `room` limbs of its own, of which the unused ones are 0.
  uint64_t* widened(Value& value, uint32_t room) {
    if (room <= value.room) return const_cast<uint64_t*>(value.first);
    if (room > left_) {
      left_ = std::max<size_t>(room, kLimbsPerBlock);
      next_ = blocks_.emplace_back(std::make_unique<uint64_t[]>(left_)).get();
    }
    uint64_t* const own = next_;
    next_ += room;
    left_ -= room;
    std::copy_n(value.first, value.size, own);
    value = {own, value.size, room};
    return own;
  }

  const LiteralSizes& sizes_;
  Budget& budget_;
  std::vector<std::unique_ptr<uint64_t[]>> blocks_;
  uint64_t* next_ = nullptr;
  size_t left_ = 0;
};

bool is_smaller(Limbs a, Limbs b) {
  if (a.size() != b.size()) return a.size() < b.size();
  for (size_t i = a.size(); i-- > 0;)
    if (a[i] != b[i]) return a[i] < b[i];
  return false;
}

// Draws numbers of as many bits as the bound until one is below it, so that all are equally likely.
void draw_under(Limbs bound, Random& random, Natural& drawn) {
  do {
    drawn.resize(bound.size());
    for (uint64_t& limb : drawn) limb = random.next();
    drawn.back() >>= __builtin_clzll(bound.back());
    trim(drawn);
  } while (!is_smaller(drawn, bound));
}

}  // namespace

SizedModels sized_models(const SmoothCircuit& circuit, Lits cube, Span<AtomSize> sizes,
                         bool wants_each, uint32_t draws, uint64_t seed, Budget& budget) {
  SizedModels found{std::vector<Natural>(wants_each ? 1 + circuit.atoms() : 1), {}};
  const auto barred = circuit.barred_by(cube);
  if (!barred) return found;
  const LiteralSizes of_literal(circuit, sizes, budget);

  // Returns false if the semiring's numbers are too small.
  const auto answer_in = [&](auto semiring) {
    const auto inside = sweep_up(circuit, *barred, semiring, budget);
    if (!semiring.is_exact(inside[circuit.root])) return false;
    Natural whole, part, drawn;
    const auto with_backbone = [&](const auto& value, Natural& count) {
      semiring.spell(value, whole);
      budget.spend(1 + whole.size() * of_literal.factor.size());
      multiply(whole, of_literal.factor, count);
    };
    with_backbone(inside[circuit.root], found.counts[0]);
    if (found.counts[0].empty()) return true;

    if (wants_each) {
      const auto outside = sweep_down(circuit, inside, semiring, budget);
      for (Var atom = 0; atom < circuit.atoms(); ++atom) {
        const Lit image = circuit.images[atom];
        if (image == kTrue) found.counts[1 + atom] = found.counts[0];
        if (image >= kTrue) continue;
        with_backbone(semiring.gate(true, inside[image], outside[image], image),
                      found.counts[1 + atom]);
      }
    }

    Random random(seed);
    const auto goes_left = [&](uint32_t node) {
      const SmoothCircuit::Gate gate = circuit.gate(node);
      if (semiring.is_zero(inside[gate.left])) return false;
      if (semiring.is_zero(inside[gate.right])) return true;
      semiring.spell(inside[node], whole);
      semiring.spell(inside[gate.left], part);
      budget.spend(whole.size());
      draw_under(whole, random, drawn);
      return is_smaller(drawn, part);
    };
    while (found.draws.size() < draws) {
      budget.spend(1 + circuit.literals);
      found.draws.push_back(circuit.model_of(way_through(circuit, goes_left)));
    }
    return true;
  };
  // A sweep in machine words costs little beside the next wider one.
  if (!answer_in(CappedSizes<uint64_t>{of_literal}) &&
      !answer_in(CappedSizes<DoubleLimb>{of_literal}))
    answer_in(UncappedSizes(of_literal, budget));
  return found;
}

}  // namespace kbc
