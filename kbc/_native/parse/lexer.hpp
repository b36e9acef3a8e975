// The tokens of .kb text. It gives up wherever the grammar's own patterns might read otherwise.
#pragma once

#include <optional>
#include <string_view>

#include "parse/grammar.hpp"
#include "parse/words.hpp"

namespace kbc {

struct Token {
  Symbol terminal;
  uint32_t start, end;  // in bytes
};

class Lexer {
 public:
  // `text` is valid UTF-8, and shorter than 4 GB. If it `has_scales`, a decimal or a date is given
  // as one INTEGER, which may stand wherever they can.
  Lexer(const Grammar& grammar, std::string_view text, size_t at, bool has_scales)
      : grammar_(grammar), text_(text), at_(at), has_scales_(has_scales) {}

  // Gives an END for each CR or LF. A word can open a declaration only if it `is_first`.
  std::optional<Token> next(bool is_first) {
    for (;;) {
      skip(Character::kBlank);
      const size_t start = at_;
      const std::optional<Symbol> terminal = scan(is_first);
      if (!terminal) return std::nullopt;
      if (*terminal != Grammar::kComment)
        return Token{*terminal, static_cast<uint32_t>(start), static_cast<uint32_t>(at_)};
      while (at_ < text_.size() && !is_line_end(text_[at_])) ++at_;
    }
  }

 private:
  using Character = Grammar::Character;

  uint8_t byte(size_t at) const { return at < text_.size() ? static_cast<uint8_t>(text_[at]) : 0; }

  // Returns the kind of the character at `at_`, and its length. One of four bytes has no kind.
  std::pair<Character, size_t> peek() const {
    const uint32_t first = byte(at_);
    if (first < 0x80) return {grammar_.character(first), 1};
    const uint32_t second = byte(at_ + 1) & 0x3f;
    if (first < 0xe0) return {grammar_.character((first & 0x1f) << 6 | second), 2};
    if (first >= 0xf0) return {Character::kOther, 4};
    return {grammar_.character((first & 0xf) << 12 | second << 6 | (byte(at_ + 2) & 0x3f)), 3};
  }

  void skip(Character kind) {
    for (auto ahead = peek(); ahead.first == kind; ahead = peek()) at_ += ahead.second;
  }

  std::optional<Symbol> scan(bool is_first) {
    if (at_ >= text_.size()) return grammar_.end_of_file;
    if (peek().first == Character::kLetter) return word(is_first);
    if (text_[at_] == '"') return quoted();
    if (is_line_end(text_[at_])) return ++at_, grammar_.end;
    for (const Grammar::Spelling& sign : grammar_.signs[byte(at_)])
      if (text_.substr(at_, sign.text.size()) == sign.text)
        return at_ += sign.text.size(), sign.terminal;
    return std::nullopt;
  }

  std::optional<Symbol> word(bool is_first) {
    const size_t start = at_;
    skip(Character::kLetter);
    const std::string_view text = text_.substr(start, at_ - start);
    const auto find = [&](const auto& spellings) -> std::optional<Symbol> {
      for (const Grammar::Spelling& each : spellings[static_cast<uint8_t>(ascii_lower(text[0]))])
        if (is_word_in_any_case(text, each.text)) return each.terminal;
      return std::nullopt;
    };
    const std::optional<Symbol> reserved =
        is_all_digits(text) ? grammar_.integer : find(grammar_.keywords);
    if (has_scales_ && reserved == grammar_.integer) return rest_of_constant(start);
    // Some marks end a keyword or a number, and others make a name of it.
    if (reserved) return peek().first == Character::kMark ? std::nullopt : reserved;
    // Any other word that the grammar takes for a keyword stands next to an operand. As a name it
    // is a syntax error there, so it is never misread.
    const std::optional<Symbol> opener = is_first ? find(grammar_.openers) : std::nullopt;
    if (opener && is_before_operand()) return opener;
    while (peek().first == Character::kMark) {
      skip(Character::kMark);
      skip(Character::kLetter);
    }
    return grammar_.name;
  }

  std::optional<Symbol> rest_of_constant(size_t start) {
    if (at_ == start + 4 && is_date_shaped(text_.substr(start, kDateLength))) {
      at_ = start + kDateLength;
    } else if (byte(at_) == '.' && is_digit(byte(at_ + 1))) {
      for (++at_; is_digit(byte(at_));) ++at_;
    }
    const Character following = peek().first;
    if (following == Character::kLetter || following == Character::kMark) return std::nullopt;
    return grammar_.integer;
  }

  bool is_before_operand() const {
    Lexer ahead = *this;
    ahead.skip(Character::kBlank);
    return ahead.at_ > at_ && (ahead.peek().first == Character::kLetter || byte(ahead.at_) == '"');
  }

  std::optional<Symbol> quoted() {
    for (++at_; at_ < text_.size() && !is_line_end(text_[at_]); ++at_) {
      if (text_[at_] == '"') return ++at_, grammar_.quoted;
      if (text_[at_] == '\\' && (byte(at_ + 1) == '"' || byte(at_ + 1) == '\\')) ++at_;
    }
    return std::nullopt;
  }

  const Grammar& grammar_;
  std::string_view text_;
  size_t at_;
  bool has_scales_;
};

}  // namespace kbc
