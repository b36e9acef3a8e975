// Branch and bound on a circuit: a depth-first search for the ways through it that keep some
// limits.
//
// Each node knows the least that it can cost in every row, and in several mixes of the rows. The
// search starts from those costs of the root, and choosing an input of an OR adds what that costs
// beyond the OR's least. It turns back as soon as one total is over its limit. The mixes lie around
// the best one of the relaxation, so they also notice when the choices so far have used one limit
// up faster than the others.
//
// A node with one way that is the cheapest in all the rows at once leaves nothing to choose. That
// takes care of all the options that are simply left out, or cost nothing.
#pragma once

#include "configuration/relaxation.hpp"

namespace kbc {

class BranchAndBound {
 public:
  // The knapsack's limits may be changed later, but its sums and barred literals may not.
  BranchAndBound(const Knapsack& knapsack, const Mix& mix, Budget& budget);

  // Gives `found` each model that keeps the limits as they then are, until it returns false. It
  // must lower a limit or stop, since models with the same totals may be passed over.
  void search(const std::function<bool(const std::vector<Lit>&, const Totals&)>& found);

 private:
  using Key = std::pair<uint64_t, uint64_t>;
  // The nodes that are still to be decided, as lists that share their tails.
  struct Cell {
    uint32_t node, rest;
    Key key;
  };
  // An OR whose other input has yet to be tried.
  struct Fork {
    uint32_t node, input, rest, cells, decisions;
  };

  void find_choices();
  void add_mixes(const Mix& mix);
  std::vector<uint32_t> first_nodes() const;
  void read_limits();
  uint32_t push(uint32_t node, uint32_t rest);
  bool fits(uint32_t node, uint32_t input, size_t level) const;
  void choose(uint32_t node, uint32_t input, size_t level);
  bool is_new(uint32_t list, size_t level);
  std::vector<Lit> current_term();

  const Knapsack& knapsack_;
  const SmoothCircuit& circuit_;
  Budget& budget_;
  const size_t rows_;
  std::vector<Mix> mixes_;

  // By node: the input that an OR must take, or kNone; whether it has any choice below it; and the
  // place of its least costs in the two tables, if the search can meet it.
  std::vector<uint32_t> forced_, places_;
  std::vector<uint8_t> is_open_;
  std::vector<Amount> least_;
  std::vector<double> least_mixed_;

  // The totals so far, for each open fork and then for the current way.
  std::vector<Amount> totals_, limits_;
  std::vector<double> mixed_, allowances_;
  std::vector<Cell> cells_;
  std::vector<Fork> forks_;
  std::vector<std::pair<uint32_t, uint32_t>> decisions_;  // each OR, and its input
  // The states that have been searched, by 128-bit hashes. It grows only while it is of use.
  std::vector<Key> seen_;
  uint64_t lookups_ = 0, hits_ = 0;
};

}  // namespace kbc
