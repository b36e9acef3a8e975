#include "parse/opb.hpp"

#include "parse/words.hpp"

namespace kbc {
namespace {

constexpr size_t kLongestVariable = 9;

bool is_word_character(char c) {
  return is_digit(c) || c == '_' || (ascii_lower(c) >= 'a' && ascii_lower(c) <= 'z');
}

}  // namespace

uint32_t OpbScanner::highest_variable() const {
  const std::string_view text = text_;
  uint64_t highest = 0;
  for (size_t at = 0; at < text.size(); ++at) {
    if (ascii_lower(text[at]) != 'x') continue;
    const std::string_view rest = text.substr(at + 1, kLongestVariable);
    const size_t digits = std::find_if_not(rest.begin(), rest.end(), is_digit) - rest.begin();
    highest = std::max(highest, short_number(rest.substr(0, digits)));
  }
  return static_cast<uint32_t>(highest);
}

const OpbStatement* OpbScanner::next() {
  at_ = statement_.end;
  while (at_ < text_.size() && (is_space(text_[at_]) || text_[at_] == ';')) ++at_;
  if (at_ == text_.size()) return nullptr;
  statement_.start = at_;
  statement_.end = std::min(text_.find(';', at_), text_.size());
  while (is_space(text_[statement_.end - 1])) --statement_.end;
  statement_.coefficients.clear();
  statement_.literals.clear();
  statement_.fault = OpbStatement::kNoFault;

  while (take_term())
    if (statement_.fault) return &statement_;
  const bool has_bound = take_bound();
  skip_space();
  statement_.fault_at = at_;
  if (!has_bound)
    statement_.fault = OpbStatement::kNoRelation;
  else if (at_ < statement_.end)
    statement_.fault = OpbStatement::kNoSemicolon;
  return &statement_;
}

void OpbScanner::skip_space() {
  while (is_space(peek())) ++at_;
}

bool OpbScanner::take(char wanted) {
  if (ascii_lower(peek()) != wanted) return false;
  ++at_;
  return true;
}

std::string_view OpbScanner::take_digits(size_t most) {
  const size_t start = at_;
  while (at_ - start < most && is_digit(peek())) ++at_;
  return std::string_view(text_).substr(start, at_ - start);
}

bool OpbScanner::take_number(OpbStatement::Number& number) {
  skip_space();
  number.is_negative = take('-');
  const bool has_sign = number.is_negative || take('+');
  skip_space();
  number.digits = take_digits(kLongestNumber);
  return has_sign || !number.digits.empty();
}

bool OpbScanner::take_term() {
  const size_t start = at_;
  OpbStatement::Number coefficient;
  const bool has_coefficient = take_number(coefficient);
  skip_space();
  take('*');
  skip_space();
  const size_t literal_start = at_;
  const bool is_negated = take('~');
  const std::string_view digits = take('x') ? take_digits(kLongestVariable) : "";
  if (digits.empty() || digits[0] == '0' || is_word_character(peek())) return at_ = start, false;
  if (!has_coefficient && !statement_.literals.empty()) {
    statement_.fault = OpbStatement::kProduct;
    statement_.fault_at = literal_start;
  }
  const auto number = static_cast<Dimacs>(short_number(digits));
  statement_.coefficients.push_back(coefficient);
  statement_.literals.push_back(is_negated ? -number : number);
  return true;
}

bool OpbScanner::take_bound() {
  skip_space();
  const size_t start = at_;
  if (!take('>')) take('<');
  if (take('=')) {
    statement_.relation = std::string_view(text_).substr(start, at_ - start);
    take_number(statement_.bound);
    if (!statement_.bound.digits.empty()) return true;
  }
  at_ = start;
  return false;
}

}  // namespace kbc
