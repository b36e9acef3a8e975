#include "counting/node_counts.hpp"

#include <memory>

namespace kbc {
namespace {

// A store for pass_up that asks for every node.
struct AllShares {
  uint32_t next_missing() const {
    return numerators.size() < depths.size() ? numerators.size() : kNone;
  }
  void store(uint32_t, const ShareSemiring::Sum& sum) { numerators.add(sum.numerator); }
  Share operator[](uint32_t node) const { return {numerators[node], depths[node]}; }

  Rows<uint64_t>& numerators;
  const std::vector<uint32_t>& depths;
};

}  // namespace

NodeCounts::NodeCounts(Dnnf dnnf, uint32_t variable_count, Budget& budget)
    : circuit(std::move(dnnf)), depths(circuit.depths()), variables(variable_count) {
  Marks nothing_assumed;
  nothing_assumed.reset(2 * size_t{variables});
  ShareSemiring semiring(depths, nothing_assumed);
  AllShares all{numerators, depths};
  pass_up(circuit, semiring, all, budget);
}

const NodeCounts::Index& NodeCounts::index() const {
  const Index* known = index_.load();
  if (known) return *known;
  Rows<uint32_t> mentioned, children;
  Marks seen;
  for (uint32_t node = 0; node < circuit.size(); ++node) {
    seen.reset(variables);
    for (const Branch branch : circuit.branches(node)) {
      for (Lit lit : branch.literals)
        if (seen.add(variable(lit))) mentioned.items.push_back(variable(lit));
      children.items.insert(children.items.end(), branch.children.begin(), branch.children.end());
    }
    mentioned.close();
    children.close();
  }
  auto own = std::make_unique<const Index>(
      Index{occurrences(mentioned, variables), occurrences(children, circuit.size())});
  // A fork could inherit a lock, so threads that come at once each make one; the first is kept.
  return index_.compare_exchange_strong(known, own.get()) ? *own.release() : *known;
}

Conditioned::Conditioned(const NodeCounts& counts)
    : counts_(counts), semiring_(counts.depths, assumed_), places_(counts.circuit.size()) {
  assumed_.reset(2 * size_t{counts.variables});
  changed_.reset(counts.circuit.size());
}

void Conditioned::assume(Lits cube, Budget& budget) {
  assumed_.reset(2 * size_t{counts_.variables});
  changed_.reset(counts_.circuit.size());
  numerators_.clear();
  pending_.assign(counts_.circuit.size() / 64 + 1, 0);
  pending_word_ = 0;
  if (!index_ && !cube.empty()) index_ = &counts_.index();
  for (Lit lit : cube) {
    assert(!assumed_.has(lit) && !assumed_.has(negate(lit)));
    assumed_.add(lit);
    schedule(index_->mentions[variable(lit)]);
  }
  pass_up(counts_.circuit, semiring_, *this, budget);
}

inline void Conditioned::schedule(Span<uint32_t> nodes) {
  for (uint32_t node : nodes) pending_[node / 64] |= uint64_t{1} << (node % 64);
}

// A parent has a higher number than its children, so the lowest pending node is always ready.
inline uint32_t Conditioned::next_missing() {
  for (; pending_word_ < pending_.size(); ++pending_word_) {
    uint64_t& word = pending_[pending_word_];
    if (!word) continue;
    const uint32_t node = 64 * pending_word_ + lowest_bit(word);
    word &= word - 1;
    return node;
  }
  return kNone;
}

inline void Conditioned::store(uint32_t node, const ShareSemiring::Sum& sum) {
  places_[node] = numerators_.size();
  numerators_.add(sum.numerator);
  changed_.add(node);
  schedule(index_->parents[node]);
}

size_t Conditioned::shift(uint32_t node, const Branch& branch) const {
  size_t bits = counts_.depths[node];
  for (Lit lit : branch.literals)
    if (!assumed_.has(lit)) --bits;
  for (uint32_t child : branch.children) bits -= counts_.depths[child];
  return bits;
}

bool Conditioned::is_alive(const Branch& branch) const {
  return std::none_of(branch.literals.begin(), branch.literals.end(),
                      [this](Lit lit) { return assumed_.has(negate(lit)); }) &&
         std::none_of(branch.children.begin(), branch.children.end(),
                      [this](uint32_t child) { return value(child).empty(); });
}

// Backwards through the same sums and products: a node's weight is the derivative of the root's
// value by its own.
std::vector<Natural> Conditioned::flows(Budget& budget) {
  const Dnnf& circuit = counts_.circuit;
  std::vector<Natural> result(2 * size_t{counts_.variables}), weights(circuit.size()), before;
  Natural after, spare;
  weights.back() = {1};
  for (uint32_t node = circuit.size(); node-- > 0;) {
    const Natural weight = std::move(weights[node]);
    for (const Branch branch : circuit.branches(node)) {
      if (weight.empty() || !is_alive(branch)) continue;
      const size_t count = branch.children.size();
      if (before.size() <= count) before.resize(count + 1);
      before[0].clear();
      add_shifted(before[0], weight, shift(node, branch));
      for (size_t i = 0; i < count; ++i)
        multiply(before[i], value(branch.children[i]), before[i + 1]);
      for (Lit lit : branch.literals) add_shifted(result[lit], before[count], 0);
      // The derivative by a child is the product of the factors before it and of those after it.
      after.assign(1, 1);
      for (size_t i = count; i-- > 0;) {
        multiply(before[i], after, spare);
        add_shifted(weights[branch.children[i]], spare, 0);
        multiply(after, value(branch.children[i]), spare);
        std::swap(after, spare);
        budget.spend(1 + before[i].size() * after.size());
      }
      budget.spend(branch.literals.size() * before[count].size());
    }
  }
  return result;
}

void Conditioned::draw(Random& random, std::vector<Lit>& term, Budget& budget) {
  assert(!value(counts_.circuit.root()).empty());
  ShareSemiring::Sum part;
  for (std::vector<uint32_t> pending{counts_.circuit.root()}; !pending.empty();) {
    const uint32_t node = pending.back();
    pending.pop_back();
    // A uniform fraction, from the 53 bits that a double holds.
    double left = std::ldexp(static_cast<double>(random.next() >> 11), -53);
    Branch chosen;
    for (const Branch branch : counts_.circuit.branches(node)) {
      semiring_.set_zero(part, node);
      add_branch(semiring_, branch, *this, part);
      if (part.numerator.empty()) continue;
      // If rounding leaves a rest, the last branch that has a model takes it.
      chosen = branch;
      left -= ratio(part.numerator, value(node));
      if (left < 0) break;
    }
    term.insert(term.end(), chosen.literals.begin(), chosen.literals.end());
    pending.insert(pending.end(), chosen.children.begin(), chosen.children.end());
    budget.spend(counts_.circuit.nodes[node].size());
  }
}

}  // namespace kbc
