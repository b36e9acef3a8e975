// Whether formulas have models in a compiled base. A formula has one if one of its cubes has.
#pragma once

#include <optional>
#include <vector>

#include "encoding/cubes.hpp"
#include "query/entailer.hpp"
#include "query/lowering.hpp"

namespace kbc {

// Questions are first put to the index, which takes so little time that a caller need not let other
// threads run. Those that it leaves open are then decided together.
class FormulaQueries {
 public:
  explicit FormulaQueries(const Entailer& entailer) : entailer_(entailer) {}

  void clear() {
    possible_.clear();
    forget_cubes();
  }
  // Returns the number of the question, or nothing if the wire has too many cubes. Its variables
  // must be atoms, or those of the new cuts.
  std::optional<uint32_t> ask(const Xag& xag, Wire wire, const NewCuts& cuts);
  // This counts the cubes and their literals that wait for a decision.
  size_t waiting() const { return clauses_.size() + clauses_.items.size(); }
  // The first stops at each question's first model. The second shares passes over the circuit.
  void decide_in_turn(Budget& budget);
  void decide_together(Budget& budget);
  bool is_possible(uint32_t question) const { return possible_[question]; }

 private:
  void forget_cubes() {
    clauses_.clear();
    askers_.clear();
    stretches_.clear();
    stretched_.clear();
  }
  // Whether a row whose clause is not entailed has a model in its stretches too.
  bool fits_stretches(uint32_t row, Budget& budget);

  const Entailer& entailer_;
  Expansion cubes_;
  std::vector<uint8_t> possible_;
  Rows<Dimacs> clauses_;          // the negations of the open cubes
  std::vector<uint32_t> askers_;  // the question that each belongs to
  // Few cubes have stretches of bits, so each of those comes with its row.
  std::vector<Stretch> stretches_, lowered_;
  std::vector<uint32_t> stretched_;
  BlockSearch blocks_;
};

}  // namespace kbc
