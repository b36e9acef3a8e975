// A binary constraint network that is kept arc consistent, with undo. Sets of values are bit rows.
#pragma once

#include <cassert>
#include <vector>

#include "cnf/cnf.hpp"
#include "support/budget.hpp"

namespace kbc {

class Network {
 public:
  using Word = uint64_t;
  // An arc is one direction of a constraint. From `rows` on, `words_` has a bit row for each value
  // of the variable that holds the arc: the values of `to` that go with it.
  struct Arc {
    Var to;
    uint32_t constraint;
    size_t rows;
  };
  // A mark is a state that undo() can return to.
  struct Mark {
    size_t removals, links, constraints, words;
  };

  explicit Network(const std::vector<uint32_t>& sizes);

  uint32_t variables() const { return static_cast<uint32_t>(sizes_.size()); }
  uint32_t size(Var var) const { return sizes_[var]; }
  uint32_t degree(Var var) const { return degrees_[var]; }
  // Counts the times that a constraint on `var` has emptied a domain, at either of its ends.
  uint64_t failures(Var var) const { return failures_[var]; }
  bool has(Var var, uint32_t value) const { return test(&domains_[starts_[var]], value); }
  std::vector<uint32_t> values(Var var) const;
  // Returns the arcs of those constraints on `var` that are connected.
  std::vector<Arc> arcs(Var var) const;
  bool allows(const Arc& arc, uint32_t value, uint32_t other) const {
    return test(row(arc, value), other);
  }

  // Adds a constraint between two variables, which must have no connected one yet. `allowed(a, b)`
  // is asked only of their current values.
  template <class Allowed>
  void constrain(Var x, Var y, Allowed allowed) {
    assert(x != y && x < variables() && y < variables());
    const Arc forth = add_arc(x, y), back = add_arc(y, x);
    constraints_.push_back({x, y, false});
    link(forth.constraint, true);
    const std::vector<uint32_t> others = values(y);
    for (uint32_t a : values(x))
      for (uint32_t b : others)
        if (allowed(a, b)) {
          words_[forth.rows + a * width(y) + b / 64] |= Word{1} << b % 64;
          words_[back.rows + b * width(x) + a / 64] |= Word{1} << a % 64;
        }
    enqueue(x);
    enqueue(y);
  }
  // Says whether some current value of `var` goes with both value `a` along `one` and value `b`
  // along `other`. Both arcs must lead to `var`.
  bool has_witness(Var var, const Arc& one, uint32_t a, const Arc& other, uint32_t b) const;
  // Returns the arc from `from` to `to`, or null if they have no connected constraint.
  const Arc* find(Var from, Var to) const;
  void disconnect(uint32_t constraint);
  // The value must still be in the domain.
  void remove(Var var, uint32_t value);
  void assign(Var var, uint32_t value);
  // Restores arc consistency by AC-3. Returns false if a domain becomes empty.
  bool propagate(Budget& budget);

  Mark mark() const {
    return {removals_.size(), links_.size(), constraints_.size(), words_.size()};
  }
  // Returns the variable and the value of each removal since the mark.
  Span<std::pair<Var, uint32_t>> removed_since(const Mark& mark) const {
    return Span<std::pair<Var, uint32_t>>(removals_).from(mark.removals);
  }
  void undo(const Mark& mark);

 private:
  struct Constraint {
    Var x, y;
    bool is_connected;
  };

  static bool test(const Word* words, uint32_t bit) { return words[bit / 64] >> bit % 64 & 1; }
  size_t width(Var var) const { return starts_[var + 1] - starts_[var]; }
  const Word* row(const Arc& arc, uint32_t value) const {
    return words_.data() + arc.rows + value * width(arc.to);
  }
  Arc add_arc(Var from, Var to);
  void link(uint32_t constraint, bool is_connected);
  void enqueue(Var var);

  const std::vector<uint32_t> capacities_;
  std::vector<uint32_t> sizes_, degrees_;
  std::vector<uint64_t> failures_;
  std::vector<size_t> starts_;
  std::vector<Word> domains_, words_;
  std::vector<std::vector<Arc>> arcs_;
  std::vector<Constraint> constraints_;
  std::vector<std::pair<Var, uint32_t>> removals_;
  std::vector<uint32_t> links_;  // the constraints that were disconnected
  std::vector<Var> queue_;
  std::vector<uint8_t> is_queued_;
};

}  // namespace kbc
