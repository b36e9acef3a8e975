// Rows, and which combinations they hold, kept up to date as the rows change.
//
// Each literal has a bit for each row that has it, so the rows that hold a combination are an AND.
// A literal's loss in a row is the weight of the combinations that only that row holds through it.
#pragma once

#include "covering/combinations.hpp"

namespace kbc {

class Coverage {
 public:
  // The rows must hold every combination between them.
  Coverage(const Combinations& combinations, std::vector<Model> rows, Budget& budget);

  const std::vector<Model>& rows() const { return rows_; }
  const std::vector<uint32_t>& missing() const { return missing_; }
  int64_t weight(uint32_t combination) const { return weights_[combination]; }
  int64_t loss(uint32_t row, Lit lit) const { return losses_[row][variable(lit)]; }

  // Makes these literals true in the row, which must have their opposites.
  void flip(uint32_t row, Lits gained, Budget& budget);
  // Removes the row that would be missed least. The last row takes its number.
  void drop_row(Budget& budget);
  // The combination must be missing, so that no loss depends on its weight.
  void raise_weight(uint32_t combination, uint32_t more) { weights_[combination] += more; }

 private:
  void toggle(uint32_t row, Lit lit, bool is_gain, Budget& budget);
  template <bool kIsSmall>
  void recount(uint32_t row, Lit lit, bool is_gain);
  void charge(uint32_t row, uint32_t combination, int64_t sign);
  void set_missing(uint32_t combination, bool is_missing);
  // Works the bits, the losses and what is missing out from the rows.
  void rebuild(Budget& budget);

  const Combinations& combinations_;
  std::vector<Model> rows_;
  // For each literal, each of its combinations: the number, and then the other literals.
  Rows<uint32_t> partners_;
  size_t words_ = 0;
  std::vector<uint64_t> bits_;
  std::vector<std::vector<int64_t>> losses_;
  std::vector<uint32_t> weights_, missing_, places_in_missing_;
};

}  // namespace kbc
