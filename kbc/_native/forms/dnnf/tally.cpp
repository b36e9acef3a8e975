#include "forms/dnnf/tally.hpp"

#include <cstring>

namespace kbc {
namespace {

// So many products of two limbs take about one unit of work.
constexpr size_t kLimbProductsPerWork = 16;

}  // namespace

Tally::Tally(const std::vector<Natural>& weights) {
  const auto node_for = [&](Natural value, int64_t halvings) {
    if (value == Natural{uint64_t{1} << halvings}) return kNone;
    shares_.push_back({std::move(value), -halvings});
    return weight_nodes_++;
  };
  for (const Natural& weight : weights) if_assigned_.push_back(node_for(weight, 0));
  for (Var var = 0; var < weights.size() / 2; ++var) {
    Natural sum = weights[literal(var)];
    add_shifted(sum, weights[literal(var, true)], 0);
    if_free_.push_back(node_for(std::move(sum), 1));
  }
}

void Tally::weigh(Lits assigned, Span<Var> freed, std::vector<uint32_t>& children) const {
  if (weight_nodes_ == 0) return;
  for (Lit lit : assigned)
    if (if_assigned_[lit] != kNone) children.push_back(if_assigned_[lit]);
  for (Var var : freed)
    if (if_free_[var] != kNone) children.push_back(if_free_[var]);
}

void Tally::drop(Span<uint32_t> nodes) {
  for (uint32_t node : nodes)
    if (node >= weight_nodes_) unused_.push_back(node);
}

uint32_t Tally::unused_node() {
  if (unused_.empty()) {
    shares_.emplace_back();
    return static_cast<uint32_t>(shares_.size() - 1);
  }
  const uint32_t node = unused_.back();
  unused_.pop_back();
  return node;
}

// The bytes are the number of halvings, which is at most that of the variables, and then the limbs.
std::string_view Tally::stored(uint32_t node) {
  const Scaled& share = shares_[node];
  const auto halvings = static_cast<uint32_t>(-share.exponent);
  bytes_.assign(reinterpret_cast<const char*>(&halvings), sizeof halvings);
  bytes_.append(reinterpret_cast<const char*>(share.value.data()),
                sizeof(uint64_t) * share.value.size());
  return bytes_;
}

uint32_t Tally::restore(std::string_view bytes) {
  const uint32_t node = unused_node();
  Scaled& share = shares_[node];
  uint32_t halvings;
  std::memcpy(&halvings, bytes.data(), sizeof halvings);
  bytes.remove_prefix(sizeof halvings);
  share.exponent = -int64_t{halvings};
  share.value.resize(bytes.size() / sizeof(uint64_t));
  assert(!share.value.empty());  // Every node has a model.
  std::memcpy(share.value.data(), bytes.data(), bytes.size());
  return node;
}

// Most factors are small. They are multiplied in one word for as long as that holds them.
void Tally::multiply_all(Span<uint32_t> nodes, Budget& budget) {
  const auto absorb = [&](Limbs factor) {
    budget.spend(product_.size() * factor.size() / kLimbProductsPerWork);
    multiply(product_, factor, spare_);
    std::swap(product_, spare_);
  };
  product_.assign(1, 1);
  uint64_t small = 1;
  for (uint32_t node : nodes) {
    const Natural& factor = shares_[node].value;
    if (factor.size() > 1) continue;
    uint64_t both;
    if (__builtin_mul_overflow(small, factor[0], &both)) {
      absorb({&small, 1});
      both = factor[0];
    }
    small = both;
  }
  absorb({&small, 1});
  for (uint32_t node : nodes)
    if (shares_[node].value.size() > 1) absorb(shares_[node].value);
}

uint32_t Tally::add(Span<uint32_t> code, Budget& budget) {
  const auto exponent_of = [&](const Branch& branch) {
    int64_t exponent = -static_cast<int64_t>(branch.literals.size());
    for (uint32_t child : branch.children) exponent += shares_[child].exponent;
    return exponent;
  };
  last_ = unused_node();
  Scaled& sum = shares_[last_];
  sum.value.clear();
  sum.exponent = 0;
  for (const Branch branch : Branches(code))
    sum.exponent = std::min(sum.exponent, exponent_of(branch));
  for (const Branch branch : Branches(code)) {
    multiply_all(branch.children, budget);
    add_shifted(sum.value, product_, static_cast<size_t>(exponent_of(branch) - sum.exponent));
    drop(branch.children);
  }
  return last_;
}

}  // namespace kbc
