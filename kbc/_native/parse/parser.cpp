#include "parse/parser.hpp"

#include <cassert>

namespace kbc {
namespace {

using Build = Grammar::Build;

// This is far inside the language's limit, so only Python has to know that.
constexpr int kDeepest = 1000;
// A name is copied once for each call around it, which this keeps from being quadratic.
constexpr size_t kLongestCall = 4096;
// The parser has no budget, so it declines what would take it more than a few milliseconds.
constexpr size_t kLongestStatement = size_t{1} << 16;
// Offsets have 32 bits.
constexpr size_t kLongestText = size_t{1} << 30;

Node connective_node(Connective connective, uint32_t operands) {
  return {Node::kConnective, connective, false, 0, 0, operands};
}

}  // namespace

const Parsed& Parser::run(std::string_view text, size_t at, bool is_statement, bool has_scales) {
  parsed_ = Parsed();
  if (text.size() > kLongestText) return parsed_;
  text_ = text;
  has_scales_ = has_scales;
  built_.clear();
  nodes_.clear();
  stack_.assign(1, {is_statement ? grammar_.base_state : grammar_.query_state, 0});
  Lexer lexer(grammar_, text, at, has_scales);
  int depth = 0;
  bool is_first = true, runs_on = false;
  for (;;) {
    const std::optional<Token> token = lexer.next(is_first && is_statement);
    if (!token) return parsed_;
    const bool is_last = token->terminal == grammar_.end_of_file;
    if (is_last || token->terminal == grammar_.end) {
      parsed_.next = token->end;
      if (is_last || (is_statement && !is_first && depth == 0 && !runs_on)) break;
      continue;
    }
    const Grammar::Terminal& terminal = grammar_.terminals[token->terminal];
    depth += terminal.nesting;
    if (is_first) parsed_.start = token->start;
    const bool is_too_large = depth > kDeepest || token->end - parsed_.start > kLongestStatement;
    if (is_too_large || !feed(*token)) return parsed_;
    if (token->terminal != grammar_.stop) parsed_.end = token->end;
    is_first = false;
    runs_on = terminal.runs_on;
  }
  if (is_first && is_statement)
    parsed_.kind = Parsed::kNothing;
  else if (feed({grammar_.end, 0, 0}))
    feed({grammar_.end_of_file, 0, 0});  // This reduces the whole, which sets the kind.
  return parsed_;
}

bool Parser::feed(const Token& token) {
  for (;;) {
    const int action = grammar_.action(stack_.back().state, token.terminal);
    if (action == Grammar::kError) return false;
    if (action >= 0) {
      const bool is_kept = grammar_.terminals[token.terminal].is_kept;
      if (is_kept)
        nodes_.push_back({Node::kToken, Connective::kLeaf, false, token.start, token.start,
                          token.end - token.start});
      stack_.push_back({static_cast<State>(action), is_kept});
      return true;
    }
    const Grammar::Production& production = grammar_.productions[~action];
    assert(production.length < stack_.size());
    uint32_t parts = 0;
    for (size_t i = 0; i < production.length; ++i, stack_.pop_back()) parts += stack_.back().parts;
    if (production.build != Build::kSplice && !(production.optional && parts == 1)) {
      if (!build(production, parts)) return false;
      if (parsed_.kind != Parsed::kDeclined) return true;
      // Attributes count for no part, so that a rule can tell by its parts whether it has a name.
      parts = production.build != Build::kAttributes;
    }
    const State below = stack_.back().state;
    stack_.push_back({grammar_.passed_up(below, production.symbol, token.terminal), parts});
  }
}

bool Parser::build(const Grammar::Production& production, uint32_t parts) {
  switch (production.build) {
    case Build::kConnective:
      nodes_.push_back(connective_node(production.connective, parts));
      return true;
    case Build::kName:
      return build_name();
    case Build::kNumber:
      return parts == 1 && build_number();
    case Build::kNegative:
      return build_negative();
    case Build::kGroup:
      nodes_.pop_back();                         // the closing bracket
      return nodes_.back().kind != Node::kDate;  // In brackets it may be meant as a subtraction.
    case Build::kCall:
      nodes_.pop_back();
      return build_call(parts - 1);
    case Build::kComparison:
      return (parts == 3 || has_scales_) && build_comparison(parts);
    case Build::kAttribute:
      return build_attribute(parts);
    case Build::kAttributes:
      return true;
    case Build::kDefault:
      nodes_.push_back(connective_node(Connective::kImplies, 2));
      return parsed_.is_default = true;
    case Build::kRule:
      nodes_.pop_back();  // the END
      return build_rule(parts == 3);
    case Build::kAtoms:
      nodes_.pop_back();
      return std::all_of(nodes_.begin(), nodes_.end(), std::mem_fn(&Node::is_name)) &&
             finish(Parsed::kAtoms, 0);
    case Build::kQuery:
      nodes_.pop_back();
      return finish(Parsed::kFormula, 0);
    default:
      return false;
  }
}

void Parser::replace_last(size_t count, Node::Kind kind) {
  nodes_.resize(nodes_.size() - count + 1);
  const auto start = static_cast<uint32_t>(built_.size());
  built_ += spelling_;
  const auto size = static_cast<uint32_t>(spelling_.size());
  nodes_.back() = {kind, Connective::kLeaf, true, nodes_.back().at, start, size};
}

// A tree of more than one node ends in a connective, so these nodes are as many trees.
bool Parser::are_plain(size_t first, size_t end) const {
  const auto is_plain = [](const Node& node) {
    return node.is_name() || node.kind == Node::kNumber;
  };
  return std::all_of(nodes_.begin() + first, nodes_.begin() + end, is_plain);
}

bool Parser::build_name() {
  Node& node = nodes_.back();
  if (text_of(node)[0] != '"') return node.kind = Node::kName, true;
  node.kind = Node::kQuotedName;
  ++node.start;
  node.size -= 2;
  const std::string_view text = text_of(node);
  if (text.find('\\') == text.npos) return !text.empty();
  spelling_.clear();
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\\' && i + 1 < text.size() && (text[i + 1] == '"' || text[i + 1] == '\\')) ++i;
    spelling_ += text[i];
  }
  replace_last(1, Node::kQuotedName);
  return true;
}

bool Parser::build_number() {
  Node& node = nodes_.back();
  if (has_scales_ && !is_all_digits(text_of(node))) {
    node.kind = is_date_shaped(text_of(node)) ? Node::kDate : Node::kDecimal;
    return node.size <= kLongestNumber;
  }
  if (node.size > kLongestShortNumber) return false;
  for (; node.size > 1 && text_of(node)[0] == '0'; --node.size) ++node.start;
  node.kind = Node::kNumber;
  return true;
}

bool Parser::build_negative() {
  const Node::Kind kind = nodes_.back().kind;
  if (kind != Node::kNumber && kind != Node::kDecimal) return false;
  const std::string_view digits = text_of(nodes_.back());
  if ((digits[0] == '0' && kind == Node::kNumber) || digits[0] == '-') return false;
  spelling_.assign(1, '-') += digits;
  replace_last(2, kind);
  return true;
}

bool Parser::build_call(uint32_t parts) {
  const size_t first = nodes_.size() - parts;
  if (!are_plain(first, nodes_.size())) return false;
  const std::string_view head = text_of(nodes_[first]);
  for (const std::string& word : grammar_.counting)
    if (is_word_in_any_case(head, word)) return false;
  spelling_ = head;
  for (size_t i = first + 1; i < nodes_.size(); ++i)
    (spelling_ += i == first + 1 ? '(' : ',') += text_of(nodes_[i]);
  spelling_ += ')';
  replace_last(parts, nodes_[first].kind);
  return spelling_.size() <= kLongestCall;
}

bool Parser::build_comparison(uint32_t parts) {
  const size_t first = nodes_.size() - parts;
  bool needs_scale = parts > 3;
  for (size_t side = first; side < nodes_.size(); side += 2) {
    if (are_plain(side, side + 1)) continue;
    if (nodes_[side].kind != Node::kDecimal && nodes_[side].kind != Node::kDate) return false;
    needs_scale = true;
  }
  spelling_.clear();
  for (size_t i = first; i < nodes_.size(); ++i) {
    if (i > first) spelling_ += '\n';
    if (nodes_[i].is_name()) spelling_ += '"';
    spelling_ += text_of(nodes_[i]);
  }
  replace_last(parts, needs_scale ? Node::kScaleComparison : Node::kComparison);
  return true;
}

bool Parser::build_attribute(uint32_t parts) {
  const std::string_view word = text_of(nodes_[nodes_.size() - parts]);
  if (!is_word_in_any_case(word, parts == 1 ? "hard" : "weight")) return false;
  spelling_ = text_of(nodes_.back());
  replace_last(parts, parts == 1 ? Node::kHard : Node::kWeight);
  return true;
}

bool Parser::build_rule(bool has_name) {
  size_t first = 0;
  bool has_weight = false;
  for (; nodes_[first].kind == Node::kHard || nodes_[first].kind == Node::kWeight; ++first) {
    const bool is_weight = nodes_[first].kind == Node::kWeight;
    if (std::exchange(is_weight ? has_weight : parsed_.is_hard, true)) return false;
    if (is_weight) parsed_.weight = short_number(text_of(nodes_[first]));
  }
  if (has_name) parsed_.name = nodes_[first++];
  if (parsed_.weight == 0 || (parsed_.is_default && !has_name)) return false;
  if (parsed_.is_default) {
    // `A ~> B` is `A & !ab -> B`. The sign is the one token that is left, and stands behind A.
    const auto is_token = [](const Node& node) { return node.kind == Node::kToken; };
    const auto sign = std::find_if(nodes_.begin(), nodes_.end(), is_token);
    assert(sign != nodes_.end());
    *sign = *parsed_.name;
    sign->kind = Node::kAbnormality;
    sign->at = parsed_.start;
    nodes_.insert(sign + 1,
                  {connective_node(Connective::kNot, 1), connective_node(Connective::kAnd, 2)});
  }
  return finish(Parsed::kRule, first);
}

bool Parser::finish(Parsed::Kind kind, size_t first_node) {
  parsed_.nodes = Span<Node>(nodes_).from(first_node);
  for (const Node& node : parsed_.nodes)
    if (node.kind > Node::kScaleComparison) return false;
  parsed_.kind = kind;
  return true;
}

}  // namespace kbc
