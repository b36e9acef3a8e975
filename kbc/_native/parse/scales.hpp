// Variables of wide ranges, and what it means to compare one with a constant.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "encoding/xag.hpp"
#include "support/string_table.hpp"

namespace kbc {

// Its numbers are in units of the last decimal place. A date is its ordinal, and a name its place.
struct Scale {
  enum Kind : uint8_t { kNumber, kDate, kText };

  bool is_dense() const { return step == 0; }
  // The number that the bits spell for a value.
  uint64_t index_of(int64_t value) const { return (value - *low) / step; }

  Kind kind;
  uint32_t places;
  std::optional<int64_t> low, high;
  int64_t step;
  // Each cut has the atom for "value < cut". On a dense scale 2c is just below c, and 2c + 1 is
  // just above it.
  std::vector<int64_t> cuts;
  std::vector<Wire> order_atoms, bits;
  StringTable names;
};

// The cuts that one question brings. Each has a virtual variable, which is above every atom.
class NewCuts {
 public:
  struct Cut {
    const Scale* scale;
    int64_t at;
    uint32_t cell;  // the number of the scale's own cuts below it
  };

  static bool is_virtual(Dimacs literal) { return std::abs(literal) >= kFirst; }
  const Cut& operator[](Dimacs literal) const { return cuts_[std::abs(literal) - kFirst]; }

  void clear() {
    cuts_.clear();
    strangers_.clear();
  }
  // These two give nothing once there are too many.
  std::optional<Wire> variable_of(const Cut& cut);
  // Numbers the names that no rule has, from 0.
  std::optional<int64_t> stranger(std::string_view name);

 private:
  static constexpr Wire kFirst = kMaxVariables + 1;

  std::vector<Cut> cuts_;
  std::vector<std::string> strangers_;
};

class Scales {
 public:
  // Throws if the scale does not fit together, or with so many atoms.
  void add(std::string_view name, Scale scale, uint32_t atoms);
  // Such a name is never taken for a value.
  void reserve(std::string_view name) { reserved_.add(name); }

  bool empty() const { return scales_.empty(); }
  // Both take the text of a comparison's node. The first tells if one of two sides has a scale.
  bool concern(std::string_view comparison) const;
  // Without `new_cuts`, it compares bits where it can, and declines any other new cut.
  std::optional<Wire> compare(std::string_view comparison, Xag& xag, NewCuts* new_cuts) const;

 private:
  const Scale* scale_of(std::string_view side) const;
  std::optional<Wire> link(std::string_view left, std::string_view sign, std::string_view right,
                           Xag& xag, NewCuts* new_cuts) const;
  std::optional<int64_t> place_of(const Scale& scale, std::string_view side,
                                  NewCuts* new_cuts) const;

  StringTable names_, reserved_;
  std::vector<std::unique_ptr<const Scale>> scales_;  // Questions point to them.
};

}  // namespace kbc
