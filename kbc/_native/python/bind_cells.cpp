#include <nanobind/ndarray.h>

#include "parse/cells.hpp"
#include "python/bindings.hpp"

namespace kbc {
namespace {

template <class T>
using CellColumn = nb::ndarray<T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using CodedPieces = std::pair<CellColumn<const int64_t>, std::vector<nb::bytes>>;

std::string_view bytes_view(const nb::bytes& text) { return {text.c_str(), text.size()}; }

void expect_all_below(const CellColumn<const int64_t>& numbers, size_t bound) {
  const auto fits = [&](int64_t number) { return static_cast<uint64_t>(number) < bound; };
  expect(std::all_of(numbers.data(), numbers.data() + numbers.size(), fits), "out of range");
}

nb::list distinct_cells(const Cells& cells, uint32_t column,
                        std::optional<CellColumn<const int64_t>> records,
                        CellColumn<int32_t> codes) {
  expect(column < cells.width(), "there is no such column");
  expect(codes.size() == (records ? records->size() : cells.size()), "the sizes differ");
  if (records) expect_all_below(*records, cells.size());
  StringTable table;
  cells.code(column, records ? records->data() : nullptr, codes.size(), table, codes.data());
  nb::list texts;
  for (uint32_t i = 0; i < table.size(); ++i) texts.append(python_text(cell_content(table[i])));
  return texts;
}

template <class Read>
void read_plain_cells(const Cells& cells, uint32_t column, CellColumn<int64_t>& numbers,
                      CellColumn<bool>& are_plain, Read read) {
  expect(column < cells.width(), "there is no such column");
  expect(numbers.size() == cells.size() && are_plain.size() == cells.size(), "the sizes differ");
  for (uint32_t record = 0; record < cells.size(); ++record) {
    const std::optional<int64_t> number = read(cells.raw(record, column));
    numbers.data()[record] = number.value_or(0);
    are_plain.data()[record] = number.has_value();
  }
}

nb::bytes joined_records(uint32_t size, const Cells* own, char delimiter,
                         const std::vector<CodedPieces>& columns) {
  expect(!own || own->size() == size, "the sizes differ");
  std::vector<std::vector<std::string_view>> pieces;
  size_t longest = 0;
  for (const auto& [codes, texts] : columns) {
    expect(codes.size() == size, "the sizes differ");
    expect_all_below(codes, texts.size());
    pieces.emplace_back();
    for (const nb::bytes& text : texts) pieces.back().push_back(bytes_view(text));
    for (uint32_t record = 0; record < size; ++record)
      longest += pieces.back()[codes.data()[record]].size();
  }
  std::string out;
  out.reserve(longest + (own ? own->consumed() : 0));
  for (uint32_t record = 0; record < size; ++record) {
    if (own) own->write(record, delimiter, out);
    for (size_t i = 0; i < columns.size(); ++i) out += pieces[i][columns[i].first.data()[record]];
  }
  return nb::bytes(out.data(), out.size());
}

}  // namespace

void bind_cells(nb::module_& module) {
  nb::class_<Cells>(module, "Cells")
      .def(
          "__init__",
          [](Cells* self, nb::bytes text, size_t end, char delimiter, uint32_t width,
             uint32_t padded_width, uint32_t most, bool is_last) {
            expect(end <= text.size() && end < UINT32_MAX, "the text is too long");
            expect(width > 0 && padded_width >= width, "the widths are wrong");
            const std::string_view view = bytes_view(text).substr(0, end);
            const Unlocked unlock;
            new (self) Cells(view, {delimiter, width, padded_width}, most, is_last);
          },
          nb::keep_alive<1, 2>())
      .def_prop_ro("size", &Cells::size)
      .def_prop_ro("consumed", &Cells::consumed)
      .def("faults",
           [](const Cells& cells) {
             nb::list faults;
             for (const Cells::Fault& fault : cells.faults())
               faults.append(nb::make_tuple(fault.record, int{fault.flaw}, fault.cells));
             return faults;
           })
      .def("distinct", distinct_cells, "column"_a, "records"_a.none(), "codes"_a.noconvert())
      .def("numbers",
           [](const Cells& cells, uint32_t column, uint32_t places, CellColumn<int64_t> numbers,
              CellColumn<bool> are_plain) {
             read_plain_cells(cells, column, numbers, are_plain,
                              [&](std::string_view raw) { return plain_number(raw, places); });
           })
      .def("days", [](const Cells& cells, uint32_t column, CellColumn<int64_t> days,
                      CellColumn<bool> are_plain) {
        read_plain_cells(cells, column, days, are_plain, plain_day);
      });

  module.def("next_cells", [](nb::bytes text, char delimiter, size_t at) {
    expect(at <= text.size(), "out of range");
    nb::list texts;
    for (std::string_view raw : next_cells(bytes_view(text), delimiter, at))
      texts.append(python_text(cell_content(raw)));
    return nb::make_tuple(texts, at);
  });
  module.def("written_cell", [](nb::bytes content, char delimiter) {
    std::string out;
    write_cell(bytes_view(content), delimiter, out);
    return nb::bytes(out.data(), out.size());
  });
  module.def("joined_records", joined_records, "size"_a, "own"_a.none(), "delimiter"_a,
             "columns"_a);
}

}  // namespace kbc
