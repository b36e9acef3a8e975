// Flat storage for many short lists: clauses, cover members, occurrence lists.
#pragma once

#include <cassert>
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <vector>

namespace kbc {

inline uint32_t lowest_bit(uint64_t word) {
  assert(word != 0);
  return static_cast<uint32_t>(__builtin_ctzll(word));
}

// A read-only view of consecutive items. It dangles if the storage that it points into grows.
template <class T>
class Span {
 public:
  Span() = default;
  Span(const T* first, size_t size) : first_(first), size_(size) {}
  Span(const std::vector<T>& items) : first_(items.data()), size_(items.size()) {}

  const T* begin() const { return first_; }
  const T* end() const { return first_ + size_; }
  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  const T& operator[](size_t i) const {
    assert(i < size_);
    return first_[i];
  }
  const T& back() const {
    assert(size_ > 0);
    return first_[size_ - 1];
  }
  Span first(size_t count) const {
    assert(count <= size_);
    return {first_, count};
  }
  Span from(size_t start) const {
    assert(start <= size_);
    return {first_ + start, size_ - start};
  }

 private:
  const T* first_ = nullptr;
  size_t size_ = 0;
};

// Row i is items[bounds[i]] up to items[bounds[i + 1]].
template <class T>
struct Rows {
  std::vector<T> items;
  std::vector<uint32_t> bounds{0};

  uint32_t size() const { return static_cast<uint32_t>(bounds.size() - 1); }
  Span<T> operator[](size_t i) const {
    assert(i + 1 < bounds.size());
    return {items.data() + bounds[i], bounds[i + 1] - bounds[i]};
  }
  // Ends the row made of the items pushed since the last one.
  void close() {
    if (items.size() > UINT32_MAX) throw std::bad_alloc();
    bounds.push_back(static_cast<uint32_t>(items.size()));
  }
  void clear() {
    items.clear();
    bounds.resize(1);
  }
  void add(Span<T> row) {
    items.insert(items.end(), row.begin(), row.end());
    close();
  }
};

// Lists, for each value below `values`, the rows that hold it, in order.
inline Rows<uint32_t> occurrences(const Rows<uint32_t>& rows, size_t values) {
  Rows<uint32_t> result;
  result.bounds.assign(values + 1, 0);
  for (uint32_t value : rows.items) {
    assert(value < values);
    ++result.bounds[value + 1];
  }
  for (size_t value = 0; value < values; ++value) result.bounds[value + 1] += result.bounds[value];
  result.items.resize(rows.items.size());
  std::vector<uint32_t> next(result.bounds);
  for (uint32_t row = 0; row < rows.size(); ++row)
    for (uint32_t value : rows[row]) result.items[next[value]++] = row;
  return result;
}

// Lists, for each key below `bound`, the places that hold it. Higher keys are left out.
inline Rows<uint32_t> grouped_by(const std::vector<uint32_t>& keys, size_t bound) {
  Rows<uint32_t> rows;
  for (uint32_t key : keys) {
    if (key < bound) rows.items.push_back(key);
    rows.close();
  }
  return occurrences(rows, bound);
}

}  // namespace kbc
