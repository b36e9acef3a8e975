// ASCII characters, words and numbers, as all the scanners read them.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <string_view>

namespace kbc {

// A short number fits in 63 bits. The longest is MAX_DIGITS of kbc/limits.py.
constexpr size_t kLongestShortNumber = 18, kLongestNumber = 100;

inline bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\f' || c == '\v'; }
inline bool is_line_end(char c) { return c == '\n' || c == '\r'; }
inline bool is_space(char c) { return is_blank(c) || is_line_end(c); }
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline char ascii_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c + 32) : c; }

inline bool is_all_space(std::string_view text) {
  return std::all_of(text.begin(), text.end(), is_space);
}
inline bool is_all_digits(std::string_view text) {
  return std::all_of(text.begin(), text.end(), is_digit);
}
inline bool is_word_in_any_case(std::string_view text, std::string_view lower) {
  const auto same = [](char a, char b) { return ascii_lower(a) == b; };
  return std::equal(text.begin(), text.end(), lower.begin(), lower.end(), same);
}

// This is the form YYYY-MM-DD, whether or not there is such a day.
constexpr size_t kDateLength = 10;
inline bool is_date_shaped(std::string_view text) {
  return text.size() == kDateLength && text[4] == '-' && text[7] == '-' &&
         is_all_digits(text.substr(0, 4)) && is_all_digits(text.substr(5, 2)) &&
         is_all_digits(text.substr(8));
}

inline uint64_t short_number(std::string_view digits) {
  assert(digits.size() <= kLongestShortNumber && is_all_digits(digits));
  uint64_t number = 0;
  for (char digit : digits) number = 10 * number + (digit - '0');
  return number;
}

}  // namespace kbc
