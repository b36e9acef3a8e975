#include "parse/cells.hpp"

#include <array>
#include <cstring>

#include "parse/words.hpp"

namespace kbc {
namespace {

constexpr size_t kNowhere = std::string_view::npos;
// A quote that is still open after so many bytes is a stray one. A spreadsheet's cells are shorter.
constexpr size_t kLongestQuotedCell = 1 << 20;

std::string_view without_spaces(std::string_view text) {
  while (!text.empty() && text.front() == ' ') text.remove_prefix(1);
  while (!text.empty() && text.back() == ' ') text.remove_suffix(1);
  return text;
}

// This leaves doubled quotes as they are, which is enough to tell a number or a formula.
std::string_view bare_cell(std::string_view raw) {
  raw = without_spaces(raw);
  const bool is_quoted = raw.size() > 1 && raw.front() == '"' && raw.back() == '"';
  return is_quoted ? without_spaces(raw.substr(1, raw.size() - 2)) : raw;
}

size_t closing_quote(std::string_view text, size_t opening) {
  size_t at = text.find('"', opening + 1);
  while (at != kNowhere && at + 1 < text.size() && text[at + 1] == '"') at = text.find('"', at + 2);
  return at;
}

// Tells whether what follows a sign is only digits, their marks, and perhaps a currency sign.
bool is_signed_amount(std::string_view text) {
  const bool may_have_spaces = text[0] == '-';  // With a plus, it would be a telephone number.
  text.remove_prefix(1);
  if (const size_t e = text.find_first_of("eE"); e != kNowhere) {
    std::string_view power = text.substr(e + 1);
    if (!power.empty() && (power[0] == '-' || power[0] == '+')) power.remove_prefix(1);
    if (power.empty() || !is_all_digits(power)) return false;
    text = text.substr(0, e);
  }
  const auto fits = [&](char c) {
    return is_digit(c) || c == '.' || c == ',' || c == '\'' || c == '$' || c == '%' || (c & 0x80) ||
           (c == ' ' && may_have_spaces);
  };
  return std::all_of(text.begin(), text.end(), fits) &&
         std::any_of(text.begin(), text.end(), is_digit) && text.find("..") == kNowhere;
}

bool looks_like_formula(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  if (text.empty()) return false;
  if (text[0] == '=' || text[0] == '@') return true;
  if ((text[0] != '-' && text[0] != '+') || is_all_digits(text.substr(1))) return false;
  return !is_signed_amount(text);
}

struct SplitRecord {
  size_t end = 0;   // of its last cell
  size_t next = 0;  // where the next record starts
  bool has_stray_quote = false;
  bool may_go_on = false;  // whether more text could close that quote
  bool has_formula = false;
};

// Calls `on_cell` with the start of each cell. One with a stray quote ends with its own line.
template <class OnCell>
SplitRecord split_record(std::string_view text, char delimiter, size_t at, OnCell on_cell) {
  SplitRecord record;
  const size_t size = text.size();
  const auto ends_cell = [&](size_t i) {
    return i == size || text[i] == delimiter || is_line_end(text[i]);
  };
  for (;; ++at) {
    const size_t start = at;
    on_cell(start);
    while (at < size && text[at] == ' ') ++at;
    const bool is_usual = at == size || is_digit(text[at]) || text[at] > '@';
    if (!is_usual && text[at] == '"') {
      const size_t opening = at, closing = closing_quote(text, opening);
      const bool is_closed = closing != kNowhere && closing - opening <= kLongestQuotedCell;
      if (is_closed)
        for (at = closing + 1; at < size && text[at] == ' ';) ++at;
      if (!is_closed || !ends_cell(at)) {
        record.has_stray_quote = true;
        record.may_go_on = closing == kNowhere && size - opening <= kLongestQuotedCell;
        for (at = opening; at < size && !is_line_end(text[at]);) ++at;
      }
    } else {
      while (!ends_cell(at)) ++at;
    }
    if (!is_usual && looks_like_formula(bare_cell(text.substr(start, at - start))))
      record.has_formula = true;
    if (at == size || text[at] != delimiter) break;
  }
  record.end = at;
  // Windows makes \r\r\n of a \r\n that a program writes as text.
  const std::string_view rest = text.substr(at, 3);
  record.next = at + (rest == "\r\r\n" ? 3 : rest.substr(0, 2) == "\r\n" ? 2 : !rest.empty());
  return record;
}

}  // namespace

Cells::Cells(std::string_view text, Shape shape, uint32_t most, bool is_last)
    : text_(text), shape_(shape) {
  const uint32_t width = shape.width;
  const size_t lines = 1 + std::count_if(text.begin(), text.end(), is_line_end);
  most = static_cast<uint32_t>(std::min<size_t>(most, lines));
  stride_ = most | 16;  // With a power of two, all the columns would compete for one cache line.
  starts_.resize(stride_ * (size_t{width} + 1));
  size_t zero = text.find('\0');
  while (consumed_ < text.size() && size() < most) {
    uint32_t* const own = starts_.data() + size();
    uint32_t count = 0;
    const SplitRecord record = split_record(text, shape.delimiter, consumed_, [&](size_t start) {
      if (count <= width) own[stride_ * count] = static_cast<uint32_t>(start);
      ++count;
    });
    if (record.may_go_on && !is_last) break;
    const std::string_view whole = text.substr(consumed_, record.end - consumed_);
    consumed_ = record.next;
    // With one column, an empty line is an empty cell.
    if (count == 1 && width > 1 && is_all_space(whole)) continue;
    bool is_too_long = count > shape.padded_width;
    if (count > width && !is_too_long) {
      const size_t from = own[stride_ * width];
      const char padding[] = {shape.delimiter, ' ', '"', '\0'};
      is_too_long = text.substr(from, record.end - from).find_first_not_of(padding) != kNowhere;
    }
    for (size_t column = is_too_long ? width : count; column <= width; ++column)
      own[stride_ * column] = static_cast<uint32_t>(record.end + 1);
    const bool is_undecodable = zero < record.end;
    if (is_undecodable) zero = text.find('\0', record.end);
    const bool is_faulty = is_undecodable || record.has_stray_quote || is_too_long;
    if (is_faulty) {
      const Flaw flaw = record.has_stray_quote ? kQuotes : kTooManyCells;
      faults_.push_back({size(), is_undecodable ? kUndecodable : flaw, count});
    }
    is_plain_.push_back(!is_faulty && !record.has_formula && count >= width);
  }
}

std::string_view Cells::raw(uint32_t record, uint32_t column) const {
  const uint32_t start = starts_[stride_ * column + record];
  const uint32_t next = starts_[stride_ * (column + 1) + record];
  return next > start ? std::string_view(text_.data() + start, next - start - 1) : "";
}

// Packs a cell of under eight bytes, with a one above them. Loading eight at once spares a loop
// whose length the processor cannot foresee.
static uint64_t word_of(std::string_view cell, std::string_view text) {
  const uint64_t top = uint64_t{1} << (8 * cell.size());
  uint64_t word = 0;
  if (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && !cell.empty() &&
      text.data() + text.size() - cell.data() >= 8) {
    std::memcpy(&word, cell.data(), 8);
  } else {
    for (size_t i = 0; i < cell.size(); ++i)
      word |= uint64_t{static_cast<uint8_t>(cell[i])} << (8 * i);
  }
  return top | (word & (top - 1));
}

void Cells::code(uint32_t column, const int64_t* records, size_t count, StringTable& table,
                 int32_t* codes) const {
  // Most cells are short and repeat, so those that fit in a word are remembered by that word.
  struct Recent {
    uint64_t word = 0;
    int32_t code = 0;
  };
  std::array<Recent, 256> recent{};
  for (size_t i = 0; i < count; ++i) {
    const std::string_view cell = raw(static_cast<uint32_t>(records ? records[i] : i), column);
    if (cell.size() >= sizeof(uint64_t)) {
      codes[i] = static_cast<int32_t>(table.add(cell));
      continue;
    }
    const uint64_t word = word_of(cell, text_);
    Recent& slot = recent[word * 0x9E3779B97F4A7C15 >> 56];
    if (slot.word != word) slot = {word, static_cast<int32_t>(table.add(cell))};
    codes[i] = slot.code;
  }
}

void Cells::write(uint32_t record, char delimiter, std::string& out) const {
  if (is_plain_[record] && delimiter == shape_.delimiter) {
    const uint32_t start = starts_[record];
    out.append(text_.substr(start, starts_[stride_ * width() + record] - start - 1));
    return;
  }
  for (uint32_t column = 0; column < width(); ++column) {
    if (column) out += delimiter;
    write_cell(cell_content(raw(record, column)), delimiter, out);
  }
}

std::vector<std::string_view> next_cells(std::string_view text, char delimiter, size_t& at) {
  std::vector<size_t> starts;
  const SplitRecord record =
      split_record(text, delimiter, at, [&](size_t start) { starts.push_back(start); });
  starts.push_back(record.end + 1);
  at = record.next;
  std::vector<std::string_view> cells;
  for (size_t i = 1; i < starts.size(); ++i)
    cells.push_back(text.substr(starts[i - 1], starts[i] - starts[i - 1] - 1));
  return cells;
}

std::string cell_content(std::string_view raw) {
  const std::string_view trimmed = without_spaces(raw);
  const bool is_quoted =
      trimmed.size() > 1 && trimmed[0] == '"' && closing_quote(trimmed, 0) == trimmed.size() - 1;
  if (is_quoted) raw = trimmed.substr(1, trimmed.size() - 2);
  std::string content;
  for (size_t i = 0; i < raw.size(); ++i) {
    if (raw[i])
      content += raw[i];
    else
      content += "\xEF\xBF\xBD";  // This is the replacement character.
    if (is_quoted && raw[i] == '"') ++i;
  }
  return content;
}

void write_cell(std::string_view content, char delimiter, std::string& out) {
  const auto is_special = [&](char c) { return c == delimiter || c == '"' || is_line_end(c); };
  const bool needs_quotes = std::any_of(content.begin(), content.end(), is_special);
  if (needs_quotes) out += '"';
  if (looks_like_formula(content)) out += '\'';
  for (char c : content) out.append(c == '"' ? 2 : 1, c);
  if (needs_quotes) out += '"';
}

std::optional<int64_t> plain_number(std::string_view raw, uint32_t places) {
  std::string_view text = bare_cell(raw);
  const bool is_negative = !text.empty() && text[0] == '-';
  text.remove_prefix(is_negative);
  const size_t digits = std::find_if_not(text.begin(), text.end(), is_digit) - text.begin();
  if (!digits || digits + places > kLongestShortNumber) return std::nullopt;
  std::string_view decimals;
  if (digits < text.size()) {
    const char mark = text[digits];
    decimals = text.substr(digits + 1);
    if ((mark != '.' && mark != ',') || decimals.empty() || !is_all_digits(decimals) ||
        decimals.size() > kLongestShortNumber ||
        decimals.find_first_not_of('0', places) != kNowhere)
      return std::nullopt;
    // 1.234 may have thousands, unless that is just how the variable's own values are written.
    if (decimals.size() == 3 && digits <= 3 && text[0] != '0' && !(mark == '.' && places == 3))
      return std::nullopt;
  }
  auto number = static_cast<int64_t>(short_number(text.substr(0, digits)));
  for (size_t i = 0; i < places; ++i)
    number = 10 * number + (i < decimals.size() ? decimals[i] - '0' : 0);
  return is_negative ? -number : number;
}

std::optional<int64_t> plain_day(std::string_view raw) {
  static constexpr int64_t kDaysBefore[] = {0,   31,  59,  90,  120, 151, 181,
                                            212, 243, 273, 304, 334, 365};
  const std::string_view text = bare_cell(raw);
  if (!is_date_shaped(text)) return std::nullopt;
  const auto part = [&](size_t at, size_t size) {
    return static_cast<int64_t>(short_number(text.substr(at, size)));
  };
  const int64_t year = part(0, 4), month = part(5, 2), day = part(8, 2);
  if (year < 1 || month < 1 || month > 12 || day < 1) return std::nullopt;
  const bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  const int64_t in_year = kDaysBefore[month - 1] + (is_leap && month > 2) + day;
  if (in_year > kDaysBefore[month] + (is_leap && month > 1)) return std::nullopt;
  const int64_t past = year - 1;
  return 365 * past + past / 4 - past / 100 + past / 400 + in_year;
}

}  // namespace kbc
