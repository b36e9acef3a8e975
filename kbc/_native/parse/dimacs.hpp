// The DIMACS scanner. It reports what is in the text; kbc/formats/dimacs/reader.py interprets it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cnf/cnf.hpp"

namespace kbc {

struct DimacsScan {
  // Lines count from 1. The offset counts bytes from the start of the text.
  struct Token {
    uint32_t line;
    size_t offset;
    std::string text;
  };

  Rows<Lit> clauses;
  std::vector<uint32_t> lines;  // where each clause starts
  // These are the lines that start with `c`, `#` or `p`, whole, each with its number.
  std::vector<std::pair<uint32_t, std::string>> comments, headers;
  std::optional<Token> unreadable;  // the scan stops here
  std::optional<Token> too_high;    // the first literal above the bound
  uint32_t highest = 0;
  // These count the lines that end in the middle of a clause, and name the first.
  uint32_t open_lines = 0, first_open_line = 0;
  uint32_t percent_line = 0;  // the line, if any, whose `%` ended the scan
  bool last_is_open = false;
};

// `text` is UTF-8, with any line ends.
DimacsScan scan_dimacs(std::string_view text, uint32_t bound);

}  // namespace kbc
