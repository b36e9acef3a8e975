// Delimited records, split into cells and joined again. kbc/formats/records/ interprets them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/rows.hpp"
#include "support/string_table.hpp"

namespace kbc {

// All text here is UTF-8, with a zero byte for whatever could not be decoded.
class Cells {
 public:
  enum Flaw : uint8_t { kQuotes = 1, kTooManyCells, kUndecodable };
  struct Fault {
    uint32_t record;
    Flaw flaw;
    uint32_t cells;
  };
  struct Shape {
    char delimiter;
    uint32_t width;
    uint32_t padded_width;  // Up to here, empty cells may follow the last column.
  };

  // Takes up to `most` records from whole lines, which must outlive this. Unless the text
  // `is_last`, it stops before a record with a quote that the next lines may yet close.
  Cells(std::string_view text, Shape shape, uint32_t most, bool is_last);

  uint32_t size() const { return static_cast<uint32_t>(is_plain_.size()); }
  uint32_t width() const { return shape_.width; }
  size_t consumed() const { return consumed_; }
  const std::vector<Fault>& faults() const { return faults_; }

  // This is the cell with its quotes and spaces. What could not be split stays in one cell.
  std::string_view raw(uint32_t record, uint32_t column) const;
  // Numbers the raw cells of a column in `table`. Null for `records` means all of them.
  void code(uint32_t column, const int64_t* records, size_t count, StringTable& table,
            int32_t* codes) const;
  // Appends a record with exactly `width` cells, none of which is a formula.
  void write(uint32_t record, char delimiter, std::string& out) const;

 private:
  std::string_view text_;
  Shape shape_;
  size_t consumed_ = 0, stride_ = 0;
  // For each column in turn, and for one more, this has where each record's cell starts.
  std::vector<uint32_t> starts_;
  std::vector<uint8_t> is_plain_;  // whether a record can be written as it stands
  std::vector<Fault> faults_;
};

// Returns the raw cells of the record at `at`, and moves that to the next one.
std::vector<std::string_view> next_cells(std::string_view text, char delimiter, size_t& at);

// Returns what a raw cell holds.
std::string cell_content(std::string_view raw);
// Appends a text as a cell, with an apostrophe if a spreadsheet would take it for a formula.
void write_cell(std::string_view content, char delimiter, std::string& out);

// These two decline whatever has a second reading, or needs more thought.
std::optional<int64_t> plain_number(std::string_view raw, uint32_t places);  // times 10^places
std::optional<int64_t> plain_day(std::string_view raw);                      // as Python's ordinal

}  // namespace kbc
