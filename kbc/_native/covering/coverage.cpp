#include "covering/coverage.hpp"

#include <numeric>

namespace kbc {
namespace {

// Counts the rows in some words of bits as none, one or more, and remembers the one.
struct Holders {
  void add(uint64_t bits, size_t word) {
    if (!bits) return;
    count += bits & (bits - 1) ? 2 : 1;
    row = static_cast<uint32_t>(64 * word + lowest_bit(bits));
  }

  uint32_t count = 0, row = 0;
};

}  // namespace

Coverage::Coverage(const Combinations& combinations, std::vector<Model> rows, Budget& budget)
    : combinations_(combinations),
      rows_(std::move(rows)),
      weights_(combinations.size(), 1),
      places_in_missing_(combinations.size()) {
  const uint32_t strength = combinations.strength;
  const auto each_literal = [&](auto visit) {
    for (uint32_t c = 0; c < combinations.size(); ++c) {
      budget.spend(strength * strength);
      const Lits lits = combinations[c];
      for (uint32_t i = 0; i < strength; ++i)
        if (i == 0 || lits[i] != lits[i - 1]) visit(c, lits, i);
    }
  };
  std::vector<uint32_t>& bounds = partners_.bounds;
  bounds.assign(2 * rows_[0].size() + 1, 0);
  each_literal([&](uint32_t, Lits lits, uint32_t i) { bounds[lits[i] + 1] += strength; });
  std::partial_sum(bounds.begin(), bounds.end(), bounds.begin());
  partners_.items.resize(bounds.back());
  std::vector<uint32_t> ends(bounds);
  each_literal([&](uint32_t c, Lits lits, uint32_t i) {
    uint32_t& end = ends[lits[i]];
    partners_.items[end++] = c;
    for (uint32_t other = 0; other < strength; ++other)
      if (other != i) partners_.items[end++] = lits[other];
  });
  rebuild(budget);
  assert(missing_.empty());
}

void Coverage::rebuild(Budget& budget) {
  words_ = (rows_.size() + 63) / 64;
  bits_.assign(partners_.size() * words_, 0);
  for (size_t row = 0; row < rows_.size(); ++row)
    for (Lit lit : rows_[row]) bits_[lit * words_ + row / 64] |= uint64_t{1} << (row % 64);
  losses_.assign(rows_.size(), std::vector<int64_t>(partners_.size() / 2));
  missing_.clear();
  budget.spend(rows_.size() * partners_.size());
  for (uint32_t c = 0; c < combinations_.size(); ++c) {
    Holders holders;
    for (size_t word = 0; word < words_ && holders.count < 2; ++word) {
      uint64_t bits = ~uint64_t{0};
      for (Lit lit : combinations_[c]) bits &= bits_[lit * words_ + word];
      holders.add(bits, word);
    }
    if (holders.count == 0) set_missing(c, true);
    if (holders.count == 1) charge(holders.row, c, 1);
    budget.spend(words_ + combinations_.strength);
  }
}

void Coverage::drop_row(Budget& budget) {
  assert(rows_.size() > 1);
  std::vector<int64_t> totals;
  for (const auto& row : losses_)
    totals.push_back(std::accumulate(row.begin(), row.end(), int64_t{0}));
  std::swap(rows_[std::min_element(totals.begin(), totals.end()) - totals.begin()], rows_.back());
  rows_.pop_back();
  rebuild(budget);
}

void Coverage::flip(uint32_t row, Lits gained, Budget& budget) {
  for (Lit lit : gained) toggle(row, negate(lit), false, budget);
  for (Lit lit : gained) {
    assert(!holds(rows_[row], lit));
    rows_[row][variable(lit)] = lit;
    toggle(row, lit, true, budget);
  }
}

// The literal's bit is set while its combinations are gone through, whichever way it changes.
void Coverage::toggle(uint32_t row, Lit lit, bool is_gain, Budget& budget) {
  uint64_t& word = bits_[lit * words_ + row / 64];
  word |= uint64_t{1} << (row % 64);
  if (words_ == 1 && combinations_.strength == 2)
    recount<true>(row, lit, is_gain);
  else
    recount<false>(row, lit, is_gain);
  if (!is_gain) word ^= uint64_t{1} << (row % 64);
  budget.spend(1 + partners_[lit].size() * words_ / 2);
}

// Pairs in up to 64 rows are the usual case, for which the compiler removes the inner loops.
template <bool kIsSmall>
void Coverage::recount(uint32_t row, Lit lit, bool is_gain) {
  const size_t words = kIsSmall ? 1 : words_, strength = kIsSmall ? 2 : combinations_.strength;
  const size_t own_word = kIsSmall ? 0 : row / 64;
  const uint64_t own_bit = uint64_t{1} << (row % 64);
  const uint64_t* const bits = bits_.data();
  const Span<uint32_t> entries = partners_[lit];
  for (const uint32_t* entry = entries.begin(); entry != entries.end(); entry += strength) {
    const auto holding = [&](size_t word) {
      uint64_t all = bits[lit * words + word];
      for (size_t i = 1; i < strength; ++i) all &= bits[entry[i] * words + word];
      return all;
    };
    const uint64_t near = holding(own_word), others = near & ~own_bit;
    // Nearly always this row lacks a partner, or two others hold the combination. One test for
    // both is well predicted, where the first alone is not.
    if (((others & (others - 1)) | (~near & own_bit)) != 0) continue;
    Holders holders;
    for (size_t word = 0; word < words && holders.count < 2; ++word)
      holders.add(word == own_word ? others : holding(word), word);
    if (holders.count == 1) charge(holders.row, entry[0], is_gain ? -1 : 1);
    if (holders.count > 0) continue;
    charge(row, entry[0], is_gain ? 1 : -1);
    set_missing(entry[0], !is_gain);
  }
}

void Coverage::charge(uint32_t row, uint32_t combination, int64_t sign) {
  for (Lit lit : combinations_[combination])
    losses_[row][variable(lit)] += sign * weights_[combination];
}

void Coverage::set_missing(uint32_t combination, bool is_missing) {
  if (is_missing) {
    places_in_missing_[combination] = static_cast<uint32_t>(missing_.size());
    missing_.push_back(combination);
    return;
  }
  const uint32_t place = places_in_missing_[combination];
  assert(missing_[place] == combination);
  missing_[place] = missing_.back();
  places_in_missing_[missing_[place]] = place;
  missing_.pop_back();
}

}  // namespace kbc
