// The ground rules of one .kb text, kept flat. kbc/language/blocks.py gives them their meaning.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "encoding/tseitin.hpp"
#include "parse/parser.hpp"
#include "support/string_table.hpp"

namespace kbc {

// Offsets here count characters, as Python's do.
class StatementScan {
 public:
  struct Rule {
    uint32_t start, end;
    uint32_t earlier_leaves;  // how many there were before it
    bool is_hard, is_default;
    uint64_t weight;
  };
  // A distinct leaf of the formulas, with the offset at which it first stands.
  struct Leaf {
    Node::Kind kind;
    std::string_view text;
    uint32_t offset;
  };

  StatementScan(const Grammar& grammar, std::string text)
      : parser_(grammar), text_(std::move(text)) {}

  // Takes statements for about `most` bytes from `offset`, which is not before the last one taken.
  // Returns the offset behind them, which is that of the end of the text if nothing else follows.
  uint32_t scan(uint32_t offset, size_t most);
  // Adds the clauses of a rule, and returns how many. `wire_of` takes the number of a leaf.
  template <class WireOf>
  uint32_t require(size_t rule, Encoder& encoder, Budget& budget, WireOf wire_of) {
    Xag& xag = encoder.xag();
    const uint32_t gates = xag.size(), variables = encoder.variables();
    wires_.clear();
    push_formula(xag, formulas_[rule], wires_, wire_of);
    const uint32_t count = encoder.require(wires_.back(), budget);
    // Without a helper, no later rule can share anything with this one.
    if (encoder.variables() == variables) xag.truncate(gates);
    return count;
  }
  // Frees all but the rules and their names.
  void forget_formulas();

  const std::vector<Rule>& rules() const { return rules_; }
  // This is empty if the rule has none.
  std::string_view name(size_t rule) const { return {names_[rule].begin(), names_[rule].size()}; }
  // The value of a leaf's step is the number of the leaf.
  const Rows<Step>& formulas() const { return formulas_; }
  void append_leaves(size_t rule, std::vector<uint32_t>& leaves) const {
    for (const Step& step : formulas_[rule])
      if (step.connective == Connective::kLeaf) leaves.push_back(step.value);
  }
  uint32_t leaf_count() const { return leaves_.size(); }
  Leaf leaf(uint32_t number) const {
    const std::string_view key = leaves_[number];
    return {static_cast<Node::Kind>(key[0]), key.substr(1), leaf_offsets_[number]};
  }

 private:
  void keep(const Parsed& parsed);
  uint32_t number_of(const Node& leaf);
  // These two move the cursor, which is quick only for a place near the last.
  uint32_t offset_of(size_t byte);
  size_t byte_of(uint32_t offset);

  Parser parser_;
  std::string text_;
  size_t cursor_byte_ = 0;
  uint32_t cursor_offset_ = 0;

  std::vector<Rule> rules_;
  Rows<char> names_;
  Rows<Step> formulas_;
  StringTable leaves_;  // Each is its kind, and then its text.
  std::vector<uint32_t> leaf_offsets_;
  std::string key_;
  std::vector<Wire> wires_;
};

}  // namespace kbc
