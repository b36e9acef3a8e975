// Whether formulas have models in a compiled base. A formula has one if one of its cubes has.
#pragma once

#include <optional>
#include <vector>

#include "encoding/cubes.hpp"
#include "query/entailer.hpp"

namespace kbc {

// Questions are first put to the index, which takes so little time that a caller need not let other
// threads run. Those that it leaves open are then decided together.
class FormulaQueries {
 public:
  explicit FormulaQueries(const Entailer& entailer) : entailer_(entailer) {}

  void clear() {
    possible_.clear();
    clauses_.clear();
    askers_.clear();
  }
  // Returns the number of the question, or nothing if the wire has too many cubes. Its variables
  // must be atoms.
  std::optional<uint32_t> ask(const Xag& xag, Wire wire);
  // This counts the cubes and their literals that wait for a decision.
  size_t waiting() const { return clauses_.size() + clauses_.items.size(); }
  // The first stops at each question's first model. The second shares passes over the circuit.
  void decide_in_turn(Budget& budget);
  void decide_together(Budget& budget);
  bool is_possible(uint32_t question) const { return possible_[question]; }

 private:
  const Entailer& entailer_;
  Expansion cubes_;
  std::vector<uint8_t> possible_;
  Rows<Dimacs> clauses_;          // the negations of the open cubes
  std::vector<uint32_t> askers_;  // the question that each belongs to
};

}  // namespace kbc
