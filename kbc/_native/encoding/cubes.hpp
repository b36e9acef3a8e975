// A query as a disjunction of cubes, which is what compiled forms answer.
#pragma once

#include <optional>
#include <vector>

#include "encoding/xag.hpp"
#include "support/marks.hpp"

namespace kbc {

// Its memory is kept from one expansion to the next, so a small one allocates nothing.
class Expansion {
 public:
  // Returns false if there would be too many cubes. No model satisfies two `disjoint` ones.
  bool expand(const Xag& xag, Wire wire, bool disjoint = false);

  // These give the cubes of the last expansion. The variables of each strictly ascend.
  size_t size() const { return result_.end - result_.start; }
  Span<Dimacs> operator[](size_t i) const { return cubes_[lists_[result_.start + i]]; }

 private:
  // A disjunction, as a part of `lists_`.
  struct List {
    size_t start, end;
  };

  static size_t slot(Wire gate) { return 2 * size_t{gate_index(gate)} + (gate < 0); }
  // Returns the cubes of a literal, a constant, or a gate that has been expanded.
  List list_of(Wire wire);
  List one_cube(Span<Dimacs> literals);
  std::optional<List> of_gate(const Xag& xag, Wire gate, bool disjoint);
  // Conjoins two disjunctions, and drops the contradictory cubes.
  std::optional<List> both(List left, List right);
  List joined(const std::vector<List>& parts);

  Rows<Dimacs> cubes_;
  std::vector<uint32_t> lists_;  // of rows of `cubes_`
  List result_{};
  Marks is_open_, is_expanded_;
  std::vector<List> expanded_, parts_;
  std::vector<Wire> pending_;
  std::vector<Dimacs> literals_;
  uint64_t work_ = 0;
};

}  // namespace kbc
