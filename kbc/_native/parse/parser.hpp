// Ground formulas and statements of the .kb language, by the grammar's LALR tables.
//
// It takes connectives over names, over calls with constant arguments, and over comparisons of two
// of those or of numbers. It declines anything else, errors included, and Python's parser takes
// over. Whatever it takes, it must read as that one would. In a formula over scales, it also takes
// chains of comparisons, and decimals and dates as their sides.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "parse/lexer.hpp"

namespace kbc {

// A node of a formula, which follows its operands. The kinds after kScaleComparison never leave the
// parser.
struct Node {
  enum Kind : uint8_t {
    kConnective,
    kName,
    kQuotedName,
    // The text is a side, a sign and a side, a line each. A side that is a name starts with `"`.
    kComparison,
    kAbnormality,  // This is the atom of a default, and the text is the rule's name.
    // As kComparison, but a chain, or with a decimal or a date. Only a scale can give it a meaning.
    kScaleComparison,
    kNumber,
    kDecimal,
    kDate,
    kToken,
    kHard,
    kWeight,
  };

  bool is_name() const { return kind == kName || kind == kQuotedName; }

  Kind kind;
  Connective connective = Connective::kLeaf;
  bool is_built = false;  // whether the text was put together, and is not a part of the input
  uint32_t at = 0;        // the byte at which it starts in the input
  uint32_t start = 0, size = 0;  // of the text; a connective's size is its number of operands
};

struct Parsed {
  enum Kind : uint8_t { kDeclined, kNothing, kFormula, kRule, kAtoms };

  Kind kind = kDeclined;
  Span<Node> nodes;  // the formula, or the names after `atoms`
  // The rest is for statements. The span leaves out a final stop, and `next` is behind the line
  // end.
  uint32_t start = 0, end = 0, next = 0;
  std::optional<Node> name;
  bool is_hard = false, is_default = false;
  uint64_t weight = 1;
};

// It serves one thread at a time. What it returns is valid until its next call.
class Parser {
 public:
  explicit Parser(const Grammar& grammar) : grammar_(grammar) {}

  // These take UTF-8. A statement is kNothing if only comments and blanks follow `at`.
  const Parsed& formula(std::string_view text, bool has_scales) {
    return run(text, 0, false, has_scales);
  }
  const Parsed& statement(std::string_view text, size_t at) { return run(text, at, true, false); }

  std::string_view text_of(const Node& node) const {
    return {(node.is_built ? built_.data() : text_.data()) + node.start, node.size};
  }

 private:
  // A symbol on the stack. Its `parts` are the trees at the end of `nodes_` that it has made.
  struct Entry {
    State state;
    uint32_t parts;
  };

  const Parsed& run(std::string_view text, size_t at, bool is_statement, bool has_scales);
  // These return false to decline.
  bool feed(const Token& token);
  bool build(const Grammar::Production& production, uint32_t parts);
  bool build_name();
  bool build_number();
  bool build_negative();
  bool build_call(uint32_t parts);
  bool build_comparison(uint32_t parts);
  bool build_attribute(uint32_t parts);
  bool build_rule(bool has_name);
  bool finish(Parsed::Kind kind, size_t first_node);

  // Puts one node in the place of the last `count`, with `spelling_` as its text.
  void replace_last(size_t count, Node::Kind kind);
  bool are_plain(size_t first, size_t end) const;

  const Grammar& grammar_;
  std::string_view text_;
  bool has_scales_ = false;
  std::string built_, spelling_;
  std::vector<Entry> stack_;
  std::vector<Node> nodes_;
  Parsed parsed_;
};

}  // namespace kbc
