// Little-endian integers and length-prefixed arrays: the compiled part of a .kbc file.
#pragma once

#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "cnf/checks.hpp"

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "kbc needs a little-endian machine"
#endif

namespace kbc {

class Writer {
 public:
  void number(uint32_t value) { bytes.append(reinterpret_cast<const char*>(&value), sizeof value); }

  template <class T>
  void array(const std::vector<T>& items) {
    if (items.size() > UINT32_MAX) throw std::bad_alloc();
    number(static_cast<uint32_t>(items.size()));
    if (!items.empty())
      bytes.append(reinterpret_cast<const char*>(items.data()), items.size() * sizeof(T));
  }

  template <class T>
  void rows(const Rows<T>& table) {
    array(table.items);
    array(table.bounds);
  }

  std::string bytes;
};

class Reader {
 public:
  explicit Reader(std::string_view bytes) : rest_(bytes) {}

  bool at_end() const { return rest_.empty(); }

  uint32_t number(uint32_t highest = UINT32_MAX) {
    uint32_t value;
    std::memcpy(&value, take(sizeof value), sizeof value);
    expect(value <= highest, "a number is out of range");
    return value;
  }

  template <class T>
  std::vector<T> array() {
    const size_t size = number();
    const char* bytes = take(size * sizeof(T));
    std::vector<T> items(size);
    if (size) std::memcpy(items.data(), bytes, size * sizeof(T));
    return items;
  }

  template <class T>
  Rows<T> rows() {
    Rows<T> table{array<T>(), array<uint32_t>()};
    expect(!table.bounds.empty() && table.bounds[0] == 0 &&
               table.bounds.back() == table.items.size() &&
               std::is_sorted(table.bounds.begin(), table.bounds.end()),
           "the rows of a table overlap");
    return table;
  }

 private:
  const char* take(size_t size) {
    expect(size <= rest_.size(), "an array is cut short");
    const char* start = rest_.data();
    rest_.remove_prefix(size);
    return start;
  }

  std::string_view rest_;
};

}  // namespace kbc
