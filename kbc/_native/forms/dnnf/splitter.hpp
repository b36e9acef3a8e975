// Splits what is left of a component, once some variables have values, into independent ones.
//
// The formula is a graph. Its vertices are the variables and then the long clauses; a binary clause
// is an edge. A component is a sparse set of vertices, so that copying one costs a step for each 64
// of them, and a split looks only at the neighbourhood of what has changed.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "cnf/cnf.hpp"
#include "support/bits.hpp"

namespace kbc {

class Splitter {
 public:
  // Part of a component. `telling` is its variables, or those of its clauses that have lost a
  // literal. The other clauses follow from the variables.
  struct Piece {
    uint32_t index;
    uint64_t bits, telling;
  };

  // Components live on a stack, which starts with one entry: everything.
  explicit Splitter(const Cnf& cnf);

  uint32_t size() const { return stack_.size(); }
  void pop_to(uint32_t size);
  Span<Piece> variable_pieces(uint32_t component) const {
    return stack_[component].first(variable_piece_count(component));
  }
  Span<Piece> clause_pieces(uint32_t component) const {
    return stack_[component].from(variable_piece_count(component));
  }
  void list_variables(uint32_t component, std::vector<Var>& list) const;
  // Two components have equal keys only if they have the same models.
  std::string_view key(uint32_t component);

  uint32_t words() const { return static_cast<uint32_t>(alive_.size()); }
  Lits clause(uint32_t vertex) const { return long_[vertex - first_clause_]; }
  Span<Block> clauses_with(Lit lit) const { return clauses_with_[lit]; }

  // The next three are about the component in focus.
  void focus(uint32_t component);
  bool has(Var var) const { return alive_[word_of(var)] & bit_of(var); }
  // Returns how many clauses the variable has.
  uint32_t frequency(Var var) const {
    uint32_t count = 0;
    for (const auto [index, bits] : adjacent_[var]) count += count_bits(bits & alive_[index]);
    return count;
  }
  // Pushes the parts that are left under these literals of its variables, to which propagation has
  // nothing to add. Variables that are in no clause any more are left out. The focus is lost.
  void split(Lits assigned);
  // Returns the variables that the last split has left out.
  Span<Var> freed() const { return freed_; }

  uint64_t take_work() { return std::exchange(work_, 0); }

 private:
  // A connected set of vertices, and the queue of those whose neighbours are still to be added.
  struct Flood {
    void empty_queue() {
      head = tail = 0;
      indices.clear();
    }

    std::vector<uint64_t> set;
    std::vector<Block> queue;
    size_t head = 0, tail = 0;
    std::vector<uint32_t> indices;  // of the words of the set that the queue may never have held
  };
  enum class Outcome { kSpreading, kMet, kDry };

  size_t variable_piece_count(uint32_t component) const;
  void remove(uint32_t vertex);
  void drop_subsumed_by(uint32_t vertex);
  Outcome spread(Flood& flood, const Flood& other, size_t steps);
  void merge_side();
  void push(Flood& flood);
  void settle(uint32_t vertex);
  void push_rest();

  uint32_t first_clause_;
  Rows<Lit> long_;
  Rows<Block> adjacent_, clauses_with_;  // by vertex, and by literal
  Rows<Piece> stack_;

  // These are dense sets of vertices, and are empty outside the focus. The border is what was next
  // to a vertex that has gone. The main part is known to be connected, but is never explored whole.
  std::vector<uint64_t> alive_, telling_, border_, unseen_;
  Flood main_, side_;
  uint32_t focused_ = 0;
  std::vector<uint32_t> loaded_;
  std::vector<Lit> open_;
  std::vector<Var> freed_;
  std::string key_;
  uint64_t work_ = 0;
};

}  // namespace kbc
