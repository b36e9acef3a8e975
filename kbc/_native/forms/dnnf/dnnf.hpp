// A decomposable, deterministic circuit. A node is a disjunction of branches that share no model.
// A branch is a conjunction of literals and of earlier nodes that share no variable. Every node has
// a model, and the last is the root. Nothing is smoothed: a variable that a branch leaves out is
// free.
//
// As a table, the first row holds the number of variables that the circuit ranges over. Each other
// row is a node: for each branch, its numbers of literals and of children, and then both lists.
#pragma once

#include <cassert>
#include <vector>

#include "cnf/checks.hpp"

namespace kbc {

struct Branch {
  Lits literals;
  Span<uint32_t> children;
  const uint32_t* end() const { return children.end(); }
};

// The code of a branch starts with two words: its numbers of literals and of children.
constexpr uint32_t kBranchHeader = 2;

inline Branch branch_at(const uint32_t* code) {
  return {{code + kBranchHeader, code[0]}, {code + kBranchHeader + code[0], code[1]}};
}

class Branches {
 public:
  struct Iterator {
    const uint32_t* code;
    Branch operator*() const { return branch_at(code); }
    void operator++() { code = branch_at(code).end(); }
    bool operator!=(Iterator other) const { return code != other.code; }
  };

  explicit Branches(Span<uint32_t> code) : code_(code) {}
  Iterator begin() const { return {code_.begin()}; }
  Iterator end() const { return {code_.end()}; }

 private:
  Span<uint32_t> code_;
};

struct Dnnf {
  // Both check all that memory safety depends on. Literals must be over `variables`.
  static Dnnf from_rows(const Rows<Dimacs>& rows, uint32_t variables);
  // The table of a BDD has two rows. The first lists the atoms from the top level down. The second
  // holds the nodes as (level, low, high), children first and the root last: 0 is false, 1 is true,
  // and the others count on from 2. No edge is complemented, and no nodes at all means true.
  static Dnnf from_bdd(const Rows<Dimacs>& rows, uint32_t atoms);
  Rows<Dimacs> to_rows() const;

  uint32_t size() const { return nodes.size(); }
  uint32_t root() const {
    assert(size() > 0);
    return size() - 1;
  }
  Branches branches(uint32_t node) const { return Branches(nodes[node]); }
  // Returns, for each node, the most literals that one choice of branches under it can hold. Throws
  // if that is more than `range`, which no decomposable circuit allows.
  std::vector<uint32_t> depths() const;

  // Keeps only the nodes that the root leads to.
  void drop_unreachable();
  // Adds to the node that is being built; nodes.close() finishes it.
  void push_branch(Lits literals, Span<uint32_t> children);

  uint32_t range = 0;  // how many variables it ranges over, mentioned or not
  Rows<uint32_t> nodes;
};

}  // namespace kbc
