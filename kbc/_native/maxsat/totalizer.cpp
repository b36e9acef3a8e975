#include "maxsat/totalizer.hpp"

#include <cassert>

namespace kbc {

Lit Definer::any_of(Lits lits) {
  if (lits.size() == 1) return lits[0];
  // The output is a negation, so that the solver tries it as true first.
  const Lit output = negate(fresh());
  std::vector<Lit> clause(lits.begin(), lits.end());
  clause.push_back(negate(output));
  add(clause);
  for (Lit lit : defines_both_ways() ? lits : Lits{}) add(std::vector<Lit>{negate(lit), output});
  return output;
}

Totalizer::Totalizer(Lits inputs) {
  assert(!inputs.empty());
  for (Lit lit : inputs) nodes_.push_back({kNone, kNone, 1, {lit}});
  // Pairing the nodes in the order in which they were made gives a balanced tree.
  for (uint32_t next = 0; next + 1 < nodes_.size(); next += 2)
    nodes_.push_back({next, next + 1, nodes_[next].inputs + nodes_[next + 1].inputs, {}});
}

Lit Totalizer::at_least(size_t count, Definer& definer, Budget& budget) {
  assert(count >= 1 && count <= size());
  for (Node& node : nodes_)
    while (node.outputs.size() < std::min<size_t>(count, node.inputs)) {
      budget.spend(20 * (node.outputs.size() + 2));
      add_output(node, definer);
    }
  return nodes_.back().outputs[count - 1];
}

void Totalizer::add_output(Node& node, Definer& definer) {
  const Node &left = nodes_[node.left], &right = nodes_[node.right];
  const Lit output = definer.fresh();
  const size_t count = node.outputs.size() + 1;
  std::vector<Lit> clause;
  // At least i on the left and j on the right make at least i + j.
  for (size_t i = 0; i <= std::min<size_t>(count, left.inputs); ++i) {
    const size_t j = count - i;
    if (j > right.inputs) continue;
    clause.assign(1, output);
    if (i > 0) clause.push_back(negate(left.outputs[i - 1]));
    if (j > 0) clause.push_back(negate(right.outputs[j - 1]));
    definer.add(clause);
  }
  // At most i on the left and j on the right make at most i + j.
  for (size_t i = 0; definer.defines_both_ways() && i < count && i <= left.inputs; ++i) {
    const size_t j = count - 1 - i;
    if (j > right.inputs) continue;
    clause.assign(1, negate(output));
    if (i < left.inputs) clause.push_back(left.outputs[i]);
    if (j < right.inputs) clause.push_back(right.outputs[j]);
    definer.add(clause);
  }
  node.outputs.push_back(output);
}

}  // namespace kbc
