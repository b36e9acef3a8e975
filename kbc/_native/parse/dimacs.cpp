#include "parse/dimacs.hpp"

#include <cassert>
#include <numeric>

#include "parse/words.hpp"

namespace kbc {
namespace {

class Scanner {
 public:
  Scanner(std::string_view text, uint32_t bound, Tags tags)
      : text_(text), bound_(std::min(bound, kMaxVariables)), tags_(tags) {}

  DimacsScan run() {
    for (size_t start = 0; start < text_.size(); ++line_) {
      size_t end = start;
      while (end < text_.size() && text_[end] != '\n' && text_[end] != '\r') ++end;
      if (!scan_line(start, end)) break;
      start = end + (text_.substr(end, 2) == "\r\n" ? 2 : 1);
    }
    scan_.last_is_open = is_open();
    if (is_open()) scan_.clauses.close();
    return std::move(scan_);
  }

 private:
  // Says whether a clause has begun and has not had its 0 yet.
  bool is_open() const { return scan_.lines.size() > scan_.clauses.size(); }

  // Returns false when the scan is over.
  bool scan_line(size_t at, size_t end) {
    bool has_numbers = false;
    size_t last_stop = at;
    for (;; has_numbers = true) {
      while (at < end && is_blank(text_[at])) ++at;
      if (at == end) break;
      const std::string_view rest = text_.substr(at, end - at);
      const char first = rest[0];
      // A tagged clause is never cut short by a comment, which is more likely to be a slip.
      const bool may_be_comment = tags_ == Tags::kPlain || !has_numbers || !is_open();
      if (may_be_comment && (first == 'c' || first == 'C' || first == '#')) {
        // Behind numbers, only a word of its own starts a comment, and it never names anything.
        if (!has_numbers) scan_.comments.emplace_back(line_, rest);
        if (!has_numbers || first == '#' || rest.size() == 1 || is_blank(rest[1])) break;
      }
      if (!has_numbers && first == '%' && (tags_ == Tags::kPlain || is_all_space(rest.substr(1)))) {
        scan_.percent_line = line_;
        return false;
      }
      if (!has_numbers && (first == 'p' || first == 'P')) {
        scan_.headers.emplace_back(line_, rest);
        break;
      }
      size_t stop = at;
      while (stop < end && !is_blank(text_[stop])) ++stop;
      const bool is_tag = tags_ != Tags::kPlain && !is_open();
      if (!(is_tag ? scan_tag(at, stop) : scan_number(at, stop))) return false;
      at = last_stop = stop;
    }
    if (has_numbers && is_open() && tags_ == Tags::kWeights && !is_all_space(text_.substr(end))) {
      scan_.unterminated = token(last_stop, last_stop);
      return false;
    }
    if (has_numbers && is_open()) {
      if (scan_.open_lines == 0) scan_.first_open_line = line_;
      ++scan_.open_lines;
    }
    return true;
  }

  DimacsScan::Token token(size_t start, size_t stop) const {
    return {line_, start, std::string(text_.substr(start, stop - start))};
  }

  bool scan_tag(size_t start, size_t stop) {
    std::string_view digits = text_.substr(start, stop - start);
    const bool is_hard = tags_ == Tags::kWeights && (digits == "h" || digits == "H");
    if (tags_ == Tags::kWeights) {
      digits.remove_prefix(std::min(digits.find_first_not_of('0'), digits.size() - 1));
    } else {
      const bool has_braces = digits.front() == '{' && digits.back() == '}';
      digits = has_braces ? digits.substr(1, digits.size() - 2) : "";
    }
    const size_t most = tags_ == Tags::kWeights ? kLongestNumber : kLongestShortNumber;
    if (!is_hard && (digits.empty() || digits.size() > most || !is_all_digits(digits))) {
      scan_.unreadable = token(start, stop);
      return false;
    }
    const bool is_long = digits.size() > kLongestShortNumber;
    const bool is_free = tags_ == Tags::kWeights && digits == "0";
    if (is_long || is_free) scan_.long_tags.emplace_back(scan_.clauses.size(), digits);
    scan_.tags.push_back(is_hard || is_long ? 0 : short_number(digits));
    scan_.lines.push_back(line_);
    return true;
  }

  bool scan_number(size_t start, size_t stop) {
    assert(start < stop && stop <= text_.size());
    const bool negative = text_[start] == '-';
    const bool has_sign = negative || text_[start] == '+';
    const size_t digits = has_sign ? start + 1 : start;
    uint64_t number = 0;
    size_t at = digits;
    // The number saturates above every bound, so that no run of digits can wrap round into range.
    for (; at < stop && is_digit(text_[at]); ++at)
      number = std::min<uint64_t>(10 * number + (text_[at] - '0'), UINT32_MAX);
    if (at == digits || at != stop) {
      scan_.unreadable = token(start, stop);
      return false;
    }
    if (number > bound_) {
      scan_.too_high = token(start, stop);
      return false;
    }
    if (!is_open()) scan_.lines.push_back(line_);
    if (number == 0) {
      scan_.clauses.close();
    } else {
      scan_.highest = std::max(scan_.highest, static_cast<uint32_t>(number));
      scan_.clauses.items.push_back(literal(static_cast<Var>(number - 1), negative));
    }
    return true;
  }

  std::string_view text_;
  uint32_t bound_;
  Tags tags_;
  uint32_t line_ = 1;
  DimacsScan scan_;
};

}  // namespace

void DimacsScan::sort_by_tag() {
  if (std::is_sorted(tags.begin(), tags.end())) return;
  std::vector<uint32_t> order(tags.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [this](auto a, auto b) { return tags[a] < tags[b]; });
  const Rows<Lit> old_clauses = std::exchange(clauses, {});
  const std::vector<uint32_t> old_lines = std::exchange(lines, {});
  for (uint32_t clause : order) {
    clauses.add(old_clauses[clause]);
    lines.push_back(old_lines[clause]);
  }
  std::sort(tags.begin(), tags.end());
}

DimacsScan scan_dimacs(std::string_view text, uint32_t bound, Tags tags) {
  return Scanner(text, bound, tags).run();
}

}  // namespace kbc
