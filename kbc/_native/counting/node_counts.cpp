#include "counting/node_counts.hpp"

namespace kbc {

NodeCounts::NodeCounts(Dnnf dnnf, uint32_t variable_count, Budget& budget)
    : circuit(std::move(dnnf)), depths(circuit.depths()), variables(variable_count) {
  Conditioned plain(*this);
  Rows<uint32_t> mentioned, children;
  Marks seen;
  for (uint32_t node = 0; node < circuit.size(); ++node) {
    values.add(plain.evaluate(node, budget));
    seen.reset(variables);
    for (const Branch branch : circuit.branches(node)) {
      for (Lit lit : branch.literals)
        if (seen.add(variable(lit))) mentioned.items.push_back(variable(lit));
      children.items.insert(children.items.end(), branch.children.begin(), branch.children.end());
    }
    mentioned.close();
    children.close();
  }
  mentions = occurrences(mentioned, variables);
  parents = occurrences(children, circuit.size());
}

Conditioned::Conditioned(const NodeCounts& counts)
    : counts_(counts), places_(counts.circuit.size()) {
  assumed_.reset(2 * size_t{counts.variables});
  changed_.reset(counts.circuit.size());
}

void Conditioned::assume(Lits cube, Budget& budget) {
  assumed_.reset(2 * size_t{counts_.variables});
  changed_.reset(counts_.circuit.size());
  values_.clear();
  pending_.assign(counts_.circuit.size() / 64 + 1, 0);
  const auto schedule = [this](Span<uint32_t> nodes) {
    for (uint32_t node : nodes) pending_[node / 64] |= uint64_t{1} << (node % 64);
  };
  for (Lit lit : cube) {
    assumed_.add(lit);
    schedule(counts_.mentions[variable(lit)]);
  }
  for (uint32_t word = 0; word < pending_.size(); ++word)
    for (; pending_[word]; pending_[word] &= pending_[word] - 1) {
      const uint32_t node = 64 * word + lowest_bit(pending_[word]);
      places_[node] = values_.size();
      values_.add(evaluate(node, budget));
      changed_.add(node);
      schedule(counts_.parents[node]);
    }
}

std::optional<size_t> Conditioned::shift(uint32_t node, const Branch& branch) const {
  size_t bits = counts_.depths[node];
  for (Lit lit : branch.literals) {
    if (assumed_.has(negate(lit))) return std::nullopt;
    bits -= !assumed_.has(lit);
  }
  for (uint32_t child : branch.children) bits -= counts_.depths[child];
  return bits;
}

bool Conditioned::is_alive(const Branch& branch) const {
  return std::none_of(branch.literals.begin(), branch.literals.end(),
                      [this](Lit lit) { return assumed_.has(negate(lit)); }) &&
         std::none_of(branch.children.begin(), branch.children.end(),
                      [this](uint32_t child) { return value(child).empty(); });
}

void Conditioned::add_branch(uint32_t node, const Branch& branch, Natural& sum) {
  const std::optional<size_t> bits = shift(node, branch);
  if (!bits) return;
  // Most values are small. They are multiplied in one word for as long as that holds them.
  uint64_t small = 1;
  Limbs large;
  const auto absorb = [&](Limbs factor) {
    if (large.empty()) return void(large = factor);
    multiply(large, factor, spare_);
    std::swap(spare_, product_);
    large = product_;
  };
  for (uint32_t child : branch.children) {
    const Limbs factor = value(child);
    uint64_t both;
    if (factor.empty()) return;
    if (factor.size() == 1 && !__builtin_mul_overflow(small, factor[0], &both))
      small = both;
    else
      absorb(factor);
  }
  if (small > 1 || large.empty()) absorb({&small, 1});
  add_shifted(sum, large, *bits);
}

const Natural& Conditioned::evaluate(uint32_t node, Budget& budget) {
  sum_.clear();
  for (const Branch branch : counts_.circuit.branches(node)) add_branch(node, branch, sum_);
  budget.spend(counts_.circuit.nodes[node].size() * (1 + sum_.size()));
  return sum_;
}

// Backwards through the same sums and products: a node's weight is the derivative of the root's
// value by its own.
std::vector<Natural> Conditioned::flows(Budget& budget) {
  const Dnnf& circuit = counts_.circuit;
  std::vector<Natural> result(2 * size_t{counts_.variables}), weights(circuit.size()), before;
  weights.back() = {1};
  for (uint32_t node = circuit.size(); node-- > 0;) {
    const Natural weight = std::move(weights[node]);
    for (const Branch branch : circuit.branches(node)) {
      if (weight.empty() || !is_alive(branch)) continue;
      const size_t count = branch.children.size();
      if (before.size() <= count) before.resize(count + 1);
      before[0].clear();
      add_shifted(before[0], weight, *shift(node, branch));
      for (size_t i = 0; i < count; ++i)
        multiply(before[i], value(branch.children[i]), before[i + 1]);
      for (Lit lit : branch.literals) add_shifted(result[lit], before[count], 0);
      product_.assign(1, 1);  // of the children after the i-th
      for (size_t i = count; i-- > 0;) {
        multiply(before[i], product_, spare_);
        add_shifted(weights[branch.children[i]], spare_, 0);
        multiply(product_, value(branch.children[i]), spare_);
        std::swap(product_, spare_);
        budget.spend(1 + before[i].size() * product_.size());
      }
      budget.spend(branch.literals.size() * before[count].size());
    }
  }
  return result;
}

void Conditioned::draw(Random& random, std::vector<Lit>& term, Budget& budget) {
  for (std::vector<uint32_t> pending{counts_.circuit.root()}; !pending.empty();) {
    const uint32_t node = pending.back();
    pending.pop_back();
    double left = std::ldexp(static_cast<double>(random.next() >> 11), -53);
    Branch chosen;
    for (const Branch branch : counts_.circuit.branches(node)) {
      sum_.clear();
      add_branch(node, branch, sum_);
      if (sum_.empty()) continue;
      chosen = branch;
      if ((left -= ratio(sum_, value(node))) < 0) break;
    }
    term.insert(term.end(), chosen.literals.begin(), chosen.literals.end());
    pending.insert(pending.end(), chosen.children.begin(), chosen.children.end());
    budget.spend(counts_.circuit.nodes[node].size());
  }
}

}  // namespace kbc
