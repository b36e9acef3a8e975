#include "configuration/smooth.hpp"

namespace kbc {
namespace {

// Adds gates, and shares the conjunctions that are equal.
class GateBuilder {
 public:
  explicit GateBuilder(SmoothCircuit& circuit)
      : circuit_(circuit), free_(circuit.literals / 2, kNone), table_(kFirstTableSize, kNone) {}

  uint32_t either(uint32_t left, uint32_t right) { return add(left, right, false); }

  uint32_t both(uint32_t left, uint32_t right) {
    if (left == circuit_.one()) return right;
    if (right == circuit_.one()) return left;
    if (2 * circuit_.gates.size() >= table_.size()) grow();
    uint32_t& node = slot(left, right);
    if (node == kNone) node = add(left, right, true);
    return node;
  }

  uint32_t free(Var var) {
    if (free_[var] == kNone) free_[var] = either(literal(var, true), literal(var));
    return free_[var];
  }

  // Sorted literals are split where their highest bit differs, so that two long lists which differ
  // in one place share nearly all their gates. The depth is at most the bits of a literal.
  uint32_t all_of(Lits sorted) {
    if (sorted.empty()) return circuit_.one();
    if (sorted[0] == sorted.back()) return sorted[0];
    const Lit bit = 1u << (31 - __builtin_clz(sorted[0] ^ sorted.back()));
    const auto is_low = [bit](Lit lit) { return !(lit & bit); };
    const size_t low = std::partition_point(sorted.begin(), sorted.end(), is_low) - sorted.begin();
    const uint32_t left = all_of(sorted.first(low));
    return both(left, all_of(sorted.from(low)));
  }

 private:
  static constexpr size_t kFirstTableSize = 1 << 10;

  uint32_t add(uint32_t left, uint32_t right, bool is_and) {
    if (circuit_.size() >= INT32_MAX) throw std::bad_alloc();
    circuit_.gates.push_back({left, right, is_and});
    return circuit_.size() - 1;
  }

  uint32_t& slot(uint32_t left, uint32_t right) {
    for (size_t at = Random(uint64_t{left} << 32 | right).next();; ++at) {
      uint32_t& node = table_[at & (table_.size() - 1)];
      if (node == kNone) return node;
      const SmoothCircuit::Gate gate = circuit_.gate(node);
      if (gate.left == left && gate.right == right) return node;
    }
  }

  void grow() {
    table_.assign(4 * table_.size(), kNone);
    for (uint32_t node = circuit_.one() + 1; node < circuit_.size(); ++node)
      if (const auto gate = circuit_.gate(node); gate.is_and) slot(gate.left, gate.right) = node;
  }

  SmoothCircuit& circuit_;
  std::vector<uint32_t> free_, table_;
};

// A set of variables is the words of its bits that are not zero, in order.
struct VariableWord {
  uint32_t index;
  uint64_t bits;
};
using VariableSet = std::vector<VariableWord>;

class VariableUnion {
 public:
  explicit VariableUnion(uint32_t variables) : words_(variables / 64 + 1) {}

  void add(Var var) { add({var / 64, uint64_t{1} << (var % 64)}); }
  void add(VariableWord word) {
    if (!words_[word.index]) used_.push_back(word.index);
    words_[word.index] |= word.bits;
  }
  uint64_t word(uint32_t index) const { return words_[index]; }

  VariableSet sorted() {
    std::sort(used_.begin(), used_.end());
    VariableSet set;
    for (uint32_t index : used_) set.push_back({index, words_[index]});
    return set;
  }
  void clear() {
    for (uint32_t index : used_) words_[index] = 0;
    used_.clear();
  }

 private:
  std::vector<uint64_t> words_;
  std::vector<uint32_t> used_;
};

}  // namespace

SmoothCircuit::SmoothCircuit(const Counter& counter, const std::optional<std::vector<Var>>& over,
                             Budget& budget)
    : is_consistent(counter.reduced({}).has_value()), literals(2 * counter.counts().variables) {
  const NodeCounts& counts = counter.counts();
  const Dnnf& circuit = counts.circuit;
  for (Var atom = 0; atom < counter.atoms(); ++atom) images.push_back(counter.image(literal(atom)));
  is_counted.resize(counts.variables);
  const auto count_in = [&](Var atom) {
    if (images[atom] < kTrue) is_counted[variable(images[atom])] = true;
  };
  for (Var var : over ? Span<Var>(*over) : Span<Var>()) {
    if (var < atoms()) count_in(var);
    if (var >= atoms()) is_counted[var] = true;
  }
  for (Var atom = 0; !over && atom < atoms(); ++atom) count_in(atom);

  const Rows<uint32_t>& parents = counts.index().parents;
  GateBuilder builder(*this);
  VariableUnion seen(counts.variables);
  std::vector<VariableSet> mentioned(circuit.size());
  std::vector<uint32_t> nodes(circuit.size());
  std::vector<Lit> own;
  const auto see = [&](const Branch& branch) {
    for (Lit lit : branch.literals)
      if (is_counted[variable(lit)]) seen.add(variable(lit));
    for (uint32_t child : branch.children) {
      for (VariableWord word : mentioned[child]) seen.add(word);
      budget.spend(mentioned[child].size());
    }
  };
  for (uint32_t node = 0; node < circuit.size(); ++node) {
    for (const Branch branch : circuit.branches(node)) see(branch);
    for (Var var = 0; node == circuit.root() && var < counts.variables; ++var)
      if (is_counted[var]) seen.add(var);
    mentioned[node] = seen.sorted();
    seen.clear();
    nodes[node] = kNone;
    for (const Branch branch : circuit.branches(node)) {
      see(branch);
      // These form a chain, since a long series of amounts is cheap to multiply by a short one.
      uint32_t product = one();
      for (auto [index, bits] : mentioned[node])
        for (uint64_t gap = bits & ~seen.word(index); gap; gap &= gap - 1) {
          product = builder.both(product, builder.free(64 * index + lowest_bit(gap)));
          budget.spend(4);
        }
      seen.clear();
      for (uint32_t child : branch.children) product = builder.both(product, nodes[child]);
      own.clear();
      for (Lit lit : branch.literals)
        if (is_counted[variable(lit)]) own.push_back(lit);
      std::sort(own.begin(), own.end());
      product = builder.both(builder.all_of(own), product);
      nodes[node] = nodes[node] == kNone ? product : builder.either(nodes[node], product);
    }
    for (const Branch branch : circuit.branches(node))
      for (uint32_t child : branch.children)
        if (parents[child].back() == node) mentioned[child] = VariableSet();
    budget.spend(4 * circuit.nodes[node].size());
  }
  root = nodes.back();
}

std::optional<std::vector<uint8_t>> SmoothCircuit::barred_by(Lits cube) const {
  if (!is_consistent) return std::nullopt;
  std::vector<uint8_t> barred(literals);
  for (Lit lit : cube) {
    if (image(lit) == kFalse) return std::nullopt;
    if (image(lit) != kTrue) barred[negate(image(lit))] = true;
  }
  return barred;
}

std::vector<uint8_t> SmoothCircuit::model_of(Lits term) const {
  std::vector<uint8_t> is_true(literals), model(atoms());
  for (Lit lit : term) is_true[lit] = true;
  for (Var atom = 0; atom < atoms(); ++atom)
    model[atom] = images[atom] < kTrue ? is_true[images[atom]] : images[atom] == kTrue;
  return model;
}

}  // namespace kbc
