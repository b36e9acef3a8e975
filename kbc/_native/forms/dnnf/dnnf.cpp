#include "forms/dnnf/dnnf.hpp"

#include <cstring>

namespace kbc {
namespace {

// In the table of a BDD, a node is three words, and the numbers of the nodes follow two terminals.
constexpr uint32_t kBddNodeWords = 3;
constexpr uint32_t kBddFalse = 0, kBddTrue = 1, kFirstBddNode = 2;

}  // namespace

void Dnnf::push_branch(Lits literals, Span<uint32_t> children) {
  std::vector<uint32_t>& code = nodes.items;
  code.push_back(static_cast<uint32_t>(literals.size()));
  code.push_back(static_cast<uint32_t>(children.size()));
  code.insert(code.end(), literals.begin(), literals.end());
  code.insert(code.end(), children.begin(), children.end());
}

void Dnnf::drop_unreachable() {
  std::vector<uint32_t> numbers(size(), kNone);
  numbers[root()] = 0;
  for (uint32_t node = size(); node-- > 0;)
    for (const Branch branch : numbers[node] == kNone ? Branches({}) : branches(node))
      for (uint32_t child : branch.children) numbers[child] = 0;
  // Code only moves down, so it can be done in place.
  uint32_t* const code = nodes.items.data();
  std::vector<uint32_t> bounds{0};
  for (uint32_t node = 0; node < size(); ++node) {
    if (numbers[node] == kNone) continue;
    numbers[node] = static_cast<uint32_t>(bounds.size() - 1);
    for (const Branch branch : branches(node))
      for (const uint32_t& child : branch.children) code[&child - code] = numbers[child];
    std::memmove(code + bounds.back(), nodes[node].begin(), sizeof(uint32_t) * nodes[node].size());
    bounds.push_back(bounds.back() + static_cast<uint32_t>(nodes[node].size()));
  }
  nodes.items.resize(bounds.back());
  nodes.bounds = std::move(bounds);
}

std::vector<uint32_t> Dnnf::depths() const {
  std::vector<uint32_t> result(size());
  for (uint32_t node = 0; node < size(); ++node)
    for (const Branch branch : branches(node)) {
      uint64_t depth = branch.literals.size();
      for (uint32_t child : branch.children) depth += result[child];
      expect(depth <= range, "a circuit is not decomposable");
      result[node] = std::max(result[node], static_cast<uint32_t>(depth));
    }
  return result;
}

Dnnf Dnnf::from_rows(const Rows<Dimacs>& rows, uint32_t variables) {
  expect(rows.size() > 1 && rows[0].size() == 1 && uint32_t(rows[0][0]) <= variables,
         "a circuit has the wrong shape");
  Dnnf circuit{static_cast<uint32_t>(rows[0][0]), {}};
  std::vector<uint32_t>& code = circuit.nodes.items;
  code.reserve(rows.items.size());
  for (uint32_t node = 0; node + 1 < rows.size(); ++node) {
    Span<Dimacs> rest = rows[node + 1];
    do {
      expect(rest.size() >= kBranchHeader, "a node is cut short");
      const size_t children_start = kBranchHeader + size_t{uint32_t(rest[0])};
      const size_t size = children_start + uint32_t(rest[1]);
      expect(size <= rest.size(), "a branch is cut short");
      for (size_t i = 0; i < size; ++i) {
        const bool is_literal = i >= kBranchHeader && i < children_start;
        expect(i < children_start || uint32_t(rest[i]) < node, "a circuit is out of order");
        code.push_back(is_literal ? checked_literal(rest[i], variables) : uint32_t(rest[i]));
      }
      rest = rest.from(size);
    } while (!rest.empty());
    circuit.nodes.close();
  }
  circuit.depths();  // It is called for its check.
  return circuit;
}

Rows<Dimacs> Dnnf::to_rows() const {
  Rows<Dimacs> rows;
  rows.items.reserve(nodes.items.size() + 1);
  rows.items.push_back(static_cast<Dimacs>(range));
  rows.close();
  for (uint32_t node = 0; node < size(); ++node) {
    for (const Branch branch : branches(node)) {
      rows.items.push_back(static_cast<Dimacs>(branch.literals.size()));
      rows.items.push_back(static_cast<Dimacs>(branch.children.size()));
      for (Lit lit : branch.literals) rows.items.push_back(to_dimacs(lit));
      rows.items.insert(rows.items.end(), branch.children.begin(), branch.children.end());
    }
    rows.close();
  }
  return rows;
}

Dnnf Dnnf::from_bdd(const Rows<Dimacs>& rows, uint32_t atoms) {
  expect(rows.size() == 2 && rows[0].size() == atoms && rows[1].size() % kBddNodeWords == 0,
         "a BDD has the wrong shape");
  const std::vector<Lit> order = checked_literals(rows[0], atoms);
  expect(std::none_of(order.begin(), order.end(), is_negative), "a BDD's order negates an atom");
  Dnnf circuit{atoms, {}};
  for (Span<Dimacs> rest = rows[1]; !rest.empty(); rest = rest.from(kBddNodeWords)) {
    expect(uint32_t(rest[0]) < atoms && rest[1] != rest[2], "a BDD node is malformed");
    for (uint32_t value : {1, 0}) {
      const uint32_t target = uint32_t(rest[1 + value]);
      expect(target < circuit.size() + kFirstBddNode, "a BDD is out of order");
      // Every branch must have a model, so an edge to false is left out.
      if (target == kBddFalse) continue;
      const Lit lit = negate_if(order[rest[0]], value == 0);
      const uint32_t child = target - kFirstBddNode;
      circuit.push_branch({&lit, 1},
                          target == kBddTrue ? Span<uint32_t>() : Span<uint32_t>(&child, 1));
    }
    circuit.nodes.close();
  }
  if (circuit.size() == 0) {
    circuit.push_branch({}, {});
    circuit.nodes.close();
  }
  circuit.depths();  // It is called for its check.
  return circuit;
}

}  // namespace kbc
