// The cheapest set of faults that satisfies some clauses, by best-first search (conflict-directed
// A*: Williams and Ragno, 2007).
//
// A node has decided some faults, and takes all the others to be absent. It branches on a fault of
// a clause that is then false. Unlike a search by cores, this is no slower where every fault has a
// weight of its own, and the next best set is usually a few nodes away. It is slow where many
// faults are needed and their conflicts overlap.
#pragma once

#include <optional>
#include <queue>

#include "cnf/cnf.hpp"
#include "support/budget.hpp"
#include "support/marks.hpp"
#include "support/natural.hpp"

namespace kbc {

// It stays usable when the budget runs out.
class BestFirst {
 public:
  using Cost = DoubleLimb;

  // There is a cost for each variable. Those in clauses are positive, and add up to under 2^127.
  explicit BestFirst(std::vector<Cost> costs);

  // No variable may be in the clause twice.
  void add(Lits clause);
  // Searches for about `effort`. Says whether there is a set, once that is known.
  std::optional<bool> run(uint64_t effort, Budget& budget);
  // After run() has returned true, this is a cheapest set.
  const std::vector<Var>& faults() const { return faults_; }
  // No set costs less.
  Cost bound() const { return queue_.empty() ? 0 : queue_.top().bound; }
  uint32_t variables() const { return static_cast<uint32_t>(costs_.size()); }

 private:
  struct Node {
    uint32_t parent;
    Lit decision;
  };
  struct Entry {
    Cost bound;
    uint32_t faults, node;
    // Among equal bounds the node with more faults is nearer to an answer, and so is a later one.
    bool operator<(const Entry& other) const {
      return std::tie(other.bound, faults, node) < std::tie(bound, other.faults, other.node);
    }
  };
  struct Estimate {
    Cost more;   // The false clauses cannot be mended for less.
    Var branch;  // kNone if no clause is false
  };

  // Sets `faults_`, `decided_` and `false_` for a node, and returns the cost of its faults.
  Cost visit(uint32_t node);
  // Returns nothing if a false clause has no undecided fault left.
  std::optional<Estimate> estimate();
  void push(uint32_t parent, Lit decision, Cost bound, size_t faults);

  const std::vector<Cost> costs_;
  Rows<Var> mending_;                          // per clause: the faults that would make it true
  std::vector<uint32_t> negatives_;            // per clause: how many faults it takes to be false
  std::vector<std::vector<uint32_t>> occurs_;  // per literal
  std::vector<Node> nodes_;
  std::priority_queue<Entry> queue_;
  uint64_t work_ = 0;

  std::vector<Var> faults_;
  std::vector<uint32_t> false_, lacking_, hits_;
  std::vector<Cost> unspent_;
  Marks decided_, met_;
};

}  // namespace kbc
