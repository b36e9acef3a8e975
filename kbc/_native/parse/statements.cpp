#include "parse/statements.hpp"

namespace kbc {
namespace {

bool starts_character(char byte) { return (byte & 0xc0) != 0x80; }

}  // namespace

uint32_t StatementScan::offset_of(size_t byte) {
  const auto count = [this](size_t start, size_t end) {
    return static_cast<uint32_t>(
        std::count_if(text_.data() + start, text_.data() + end, starts_character));
  };
  if (byte < cursor_byte_)
    cursor_offset_ -= count(byte, cursor_byte_);
  else
    cursor_offset_ += count(cursor_byte_, byte);
  cursor_byte_ = byte;
  return cursor_offset_;
}

size_t StatementScan::byte_of(uint32_t offset) {
  for (; cursor_offset_ < offset && cursor_byte_ < text_.size(); ++cursor_offset_) {
    ++cursor_byte_;
    while (cursor_byte_ < text_.size() && !starts_character(text_[cursor_byte_])) ++cursor_byte_;
  }
  return cursor_byte_;
}

uint32_t StatementScan::scan(uint32_t offset, size_t most) {
  size_t at = byte_of(offset);
  for (const size_t end = std::min(at + most, text_.size()); at < end;) {
    const Parsed& parsed = parser_.statement(text_, at);
    if (parsed.kind == Parsed::kDeclined) break;
    if (parsed.kind != Parsed::kNothing) keep(parsed);
    at = parsed.next;
  }
  return offset_of(at);
}

uint32_t StatementScan::number_of(const Node& leaf) {
  key_.assign(1, static_cast<char>(leaf.kind)) += parser_.text_of(leaf);
  const uint32_t number = leaves_.add(key_);
  if (number == leaf_offsets_.size()) leaf_offsets_.push_back(offset_of(leaf.at));
  return number;
}

void StatementScan::keep(const Parsed& parsed) {
  if (parsed.kind == Parsed::kAtoms) {
    for (const Node& name : parsed.nodes) number_of(name);
    return;
  }
  const uint32_t start = offset_of(parsed.start), earlier_leaves = leaves_.size();
  for (const Node& node : parsed.nodes) {
    const bool is_leaf = node.kind != Node::kConnective;
    formulas_.items.push_back({node.connective, is_leaf ? number_of(node) : node.size});
  }
  formulas_.close();
  const std::string_view name = parsed.name ? parser_.text_of(*parsed.name) : std::string_view();
  names_.add({name.data(), name.size()});
  rules_.push_back({start, offset_of(parsed.end), earlier_leaves, parsed.is_hard, parsed.is_default,
                    parsed.weight});
}

void StatementScan::forget_formulas() {
  std::string().swap(text_);
  cursor_byte_ = 0;
  formulas_ = Rows<Step>();
  leaves_ = StringTable();
  leaf_offsets_ = std::vector<uint32_t>();
}

}  // namespace kbc
