// The scanner of DIMACS, GCNF and WCNF. It reports what is there; kbc/formats/dimacs interprets it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cnf/cnf.hpp"

namespace kbc {

// What stands in front of each clause: nothing, `{GROUP}`, or a weight or `h`.
enum class Tags : uint8_t { kPlain, kGroups, kWeights };

struct DimacsScan {
  // Brings the clauses of each group together. Within one they keep their order.
  void sort_by_tag();

  // Lines count from 1. The offset counts bytes from the start of the text.
  struct Token {
    uint32_t line;
    size_t offset;
    std::string text;
  };

  Rows<Lit> clauses;
  std::vector<uint32_t> lines;  // where each clause starts
  // The tag of each clause is 0 for `h`, and for a weight that is given as text: a long one, or 0.
  std::vector<uint64_t> tags;
  std::vector<std::pair<uint32_t, std::string>> long_tags;  // each with the number of its clause
  // These are the lines that start with `c`, `#` or `p`, whole, each with its number.
  std::vector<std::pair<uint32_t, std::string>> comments, headers;
  std::optional<Token> unreadable;  // the scan stops here
  std::optional<Token> too_high;    // the first literal above the bound
  // This is the end of a line on which a weighted clause lacks its 0. The scan stops there, since
  // the next weight would become a literal.
  std::optional<Token> unterminated;
  uint32_t highest = 0;
  // These count the lines that end in the middle of a clause, and name the first.
  uint32_t open_lines = 0, first_open_line = 0;
  uint32_t percent_line = 0;  // the line, if any, whose `%` ended the scan
  bool last_is_open = false;
};

// `text` is UTF-8, with any line ends.
DimacsScan scan_dimacs(std::string_view text, uint32_t bound, Tags tags);

}  // namespace kbc
