// A solver that records the gates and constraints added to it, and can give them back as clauses.
#pragma once

#include <cassert>
#include <map>
#include <tuple>
#include <vector>

#include "cdcl/solver.hpp"

namespace kbc {

class RecordingSolver : public Solver {
 public:
  using Solver::Solver;

  // Returns a literal that is equivalent to the conjunction. A new one is defined in both
  // directions, so that it is a function of its inputs and changes no count of models.
  Lit all_of(std::vector<Lit> lits) {
    if (lits.size() == 1) return lits[0];
    const Lit out = literal(add_variable());
    for (Lit& lit : lits) {
      record(definitions, std::vector<Lit>{lit, negate(out)});
      lit = negate(lit);
    }
    lits.push_back(out);
    record(definitions, lits);
    return out;
  }
  Lit any_of(std::vector<Lit> lits) {
    for (Lit& lit : lits) lit = negate(lit);
    return negate(all_of(std::move(lits)));
  }
  void require(Lits clause) { record(constraints, clause); }

  // These hold what all_of, any_of and require have added, but not what add_clause has.
  Rows<Lit> definitions, constraints;

 private:
  void record(Rows<Lit>& log, Lits clause) {
    log.add(clause);
    add_clause(clause);
  }
};

// Counts its inputs in unary. Only the outputs that are asked for are built.
class Totalizer {
 public:
  explicit Totalizer(std::vector<Lit> inputs) : inputs_(std::move(inputs)) {}

  size_t size() const { return inputs_.size(); }
  // Returns a literal that is true iff at least `count` inputs are, for `count` from 1 to size().
  Lit at_least(size_t count, RecordingSolver& solver) { return at_least(0, size(), count, solver); }

 private:
  // Each call halves the range, so the depth is logarithmic.
  Lit at_least(size_t start, size_t end, size_t count, RecordingSolver& solver) {
    assert(count >= 1 && count <= end - start);
    if (end - start == 1) return inputs_[start];
    const auto [entry, is_new] = built_.try_emplace({start, end, count});
    if (!is_new) return entry->second;
    const size_t middle = (start + end) / 2;
    std::vector<Lit> ways;
    for (size_t left = 0; left <= std::min(count, middle - start); ++left) {
      if (count - left > end - middle) continue;
      std::vector<Lit> both;
      if (left > 0) both.push_back(at_least(start, middle, left, solver));
      if (left < count) both.push_back(at_least(middle, end, count - left, solver));
      ways.push_back(solver.all_of(std::move(both)));
    }
    entry->second = solver.any_of(std::move(ways));
    return entry->second;
  }

  std::vector<Lit> inputs_;
  std::map<std::tuple<size_t, size_t, size_t>, Lit> built_;
};

}  // namespace kbc
