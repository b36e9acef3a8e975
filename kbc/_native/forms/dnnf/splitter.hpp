// Splits what is left of a component, under the current assignment, into independent ones.
#pragma once

#include <string>
#include <vector>

#include "cdcl/propagator.hpp"

namespace kbc {

// Components live on a stack. Each is its open variables and its unsatisfied long clauses, both
// ascending. Its binary clauses need no list: they are the ones between its variables.
class Splitter {
 public:
  // Starts with one entry: everything.
  Splitter(const Cnf& cnf, const Propagator& values);

  uint32_t size() const { return variables_.size(); }
  Span<Var> variables(uint32_t component) const { return variables_[component]; }
  Span<uint32_t> clauses(uint32_t component) const { return clauses_[component]; }
  Lits clause(uint32_t number) const { return long_[number]; }
  // Returns how many clauses `var` had in the last component that it was found in.
  uint32_t frequency(Var var) const { return frequency_[var]; }

  // Pushes the parts of `component`, leaving out variables that are in no clause any more.
  void split(uint32_t component);
  void pop_to(uint32_t size);
  // Two components have equal keys only if they are the same formula. The assignment must be the
  // one under which the component was split off.
  const std::string& key(uint32_t component);

  uint64_t take_work() { return std::exchange(work_, 0); }

 private:
  // Labels all that is connected to `start` as this part, and reserves its room on the stacks.
  void explore(Var start, uint32_t part);

  const Propagator& values_;
  Rows<Lit> long_;
  Rows<uint32_t> long_with_;  // per variable
  Rows<Var> neighbours_;      // through binary clauses
  Rows<Var> variables_;
  Rows<uint32_t> clauses_;

  // A label is kAbsent outside the component that is being split. Inside, it is kUnreached or the
  // number of a part.
  static constexpr uint32_t kAbsent = kNone, kUnreached = kNone - 1;
  std::vector<uint32_t> part_of_variable_, part_of_clause_, frequency_;
  std::vector<Var> queue_;
  std::vector<uint32_t> variable_places_, clause_places_, shortened_;
  std::string key_;
  uint64_t work_ = 0;
};

}  // namespace kbc
