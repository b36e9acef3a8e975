// Sixty-four models at once, one in each bit of a word, and the repair that fits them to new facts.
#pragma once

#include <cassert>
#include <vector>

#include "cnf/cnf.hpp"
#include "support/budget.hpp"

namespace kbc {

// Each bit is a lane, and holds one assignment.
class ModelWord {
 public:
  static constexpr uint64_t kAllLanes = ~uint64_t{0};

  ModelWord() = default;
  explicit ModelWord(uint32_t variables) : bits_(variables) {}

  bool empty() const { return bits_.empty(); }
  // Returns the lanes in which the literal is true.
  uint64_t operator[](Lit lit) const {
    return bits_[variable(lit)] ^ (0 - uint64_t{is_negative(lit)});
  }
  // Makes the literal true in these lanes, and leaves the others as they are.
  void set(Lit lit, uint64_t lanes) { bits_[variable(lit)] ^= lanes & (*this)[negate(lit)]; }

 private:
  std::vector<uint64_t> bits_;
};

// Repairs assignments by moving them towards a guide, which is a model of the clauses and the
// facts.
//
// A false clause gets one of the literals that the guide makes true. No variable changes twice, and
// at worst the assignment becomes the guide. So the repair needs no search and cannot fail, and all
// lanes can take each step together. What the facts do not disturb keeps its value.
class Repairer {
 public:
  explicit Repairer(const Cnf& cnf);

  // Makes each lane of `models` a model of the facts, guided by the same lane of `guides`. Unless
  // the lanes `are_models` of the clauses already, every clause is looked at. Returns the work.
  uint64_t repair(ModelWord& models, bool are_models, Lits facts, const ModelWord& guides);

  // These are the clauses of more than two literals that have `lit`.
  Span<uint32_t> long_clauses_with(Lit lit) const { return occurrences_[lit]; }
  // Its literals come in the order of how many clauses lose a literal if they become true.
  Lits long_clause(uint32_t index) const { return long_[index]; }

 private:
  Rows<Lit> implied_;  // per literal, by the binary clauses
  Rows<Lit> long_;
  Rows<uint32_t> occurrences_;
  std::vector<Lit> queue_;
  std::vector<uint8_t> is_queued_;
};

}  // namespace kbc
