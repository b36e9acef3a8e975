#include "forms/dnnf/diverse_models.hpp"

#include "support/random.hpp"

namespace kbc {
namespace {

// Masks are mixed from a stock of random ones, since drawing each afresh would be most of the work.
class Masks {
 public:
  explicit Masks(Random& random) : random_(random), stock_(kStock) {
    for (Lanes& lanes : stock_) lanes = fresh();
  }

  Lanes fresh() {
    Lanes lanes;
    for (uint32_t i = 0; i < kLaneWords; ++i) lanes.words[i] = random_.next();
    return lanes;
  }

  // Each lane is set with about this probability, never 0 or 1: rare branches are the point.
  Lanes with_share(double probability) {
    const int steps = std::clamp(int(probability * (1 << kBits) + 0.5), 1, (1 << kBits) - 1);
    uint64_t draws = random_.next();
    Lanes lanes;
    // From the lowest bit up: OR with a fair mask halves the gap to 1, and AND the gap to 0.
    for (int bit = __builtin_ctz(steps); bit < kBits; ++bit, draws /= kStock) {
      const Lanes::Vector& other = stock_[draws % kStock].words;
      lanes.words = steps >> bit & 1 ? lanes.words | other : lanes.words & other;
    }
    return lanes;
  }

 private:
  // A probability is rounded to kBits bits, each of which costs one mask from the stock. One random
  // word must be able to pick all of those.
  static constexpr int kBits = 6, kStock = 1024;

  Random& random_;
  std::vector<Lanes> stock_;
};

// How many terms it takes to use every branch under a node. Children are walked side by side, so a
// branch needs as many as its neediest child.
double need_of(const Branch& branch, const std::vector<double>& needs) {
  double need = 1;
  for (uint32_t child : branch.children) need = std::max(need, needs[child]);
  return need;
}

// Sets each literal in the lanes whose term holds it.
void walk_down(const Dnnf& circuit, const std::vector<double>& needs, bool by_need,
               std::vector<Lanes>& holding, Masks& masks) {
  std::vector<Lanes> reaching(circuit.size());
  reaching.back().words = ~Lanes::Vector{};
  for (uint32_t node = circuit.size(); node-- > 0;) {
    Lanes left = reaching[node];
    double need_left = needs[node];
    for (const Branch branch : circuit.branches(node)) {
      if (!left.any()) break;
      const double need = need_of(branch, needs);
      Lanes taken = left;
      if (branch.end() != circuit.nodes[node].end())
        taken.words &= masks.with_share(by_need ? need / need_left : 0.5).words;
      left.words &= ~taken.words;
      need_left = std::max(1.0, need_left - need);
      for (Lit lit : branch.literals) holding[lit].words |= taken.words;
      for (uint32_t child : branch.children) reaching[child].words |= taken.words;
    }
  }
}

}  // namespace

Bank bank_from_circuit(const Reduction& reduction, const Dnnf& circuit, uint64_t seed) {
  constexpr double kLargestNeed = 1e300;  // so that a sum of needs stays finite
  // A base with few atoms has few short cubes to witness, and so gets a smaller bank.
  constexpr uint32_t kAtomsPerPass = 16;
  std::vector<double> needs(circuit.size());
  for (uint32_t node = 0; node < circuit.size(); ++node)
    for (const Branch branch : circuit.branches(node))
      needs[node] = std::min(needs[node] + need_of(branch, needs), kLargestNeed);

  const uint32_t most_passes = Bank::capacity_for(reduction.atoms) / kLanes;
  const uint32_t passes = std::max(1u, std::min(reduction.atoms / kAtomsPerPass, most_passes));
  Bank bank(reduction.atoms, passes * kLanes);
  Random random(seed);
  Masks masks(random);
  std::vector<Lanes> values(reduction.atoms);
  for (uint32_t pass = 0; pass < passes; ++pass) {
    std::vector<Lanes> holding(2 * size_t{reduction.variables});
    // Drawing by need reaches the deep branches, and drawing evenly the shallow ones.
    walk_down(circuit, needs, pass % 2 == 0, holding, masks);
    for (Var atom = 0; atom < reduction.atoms; ++atom) {
      // An image is never above its atom, so a representative has its values by now.
      const Lit image = reduction.images[atom];
      Lanes::Vector& value = values[atom].words;
      if (image == literal(atom))
        value = (masks.fresh().words | holding[image].words) & ~holding[negate(image)].words;
      else
        value = image >= kTrue ? ~Lanes::Vector{} : values[variable(image)].words;
      if (is_negative(image)) value = ~value;
    }
    bank.add(values);
  }
  return bank;
}

}  // namespace kbc
