#include "counting/dnnf_walks.hpp"

namespace kbc {

bool TermIterator::find_alive(Choice& choice) const {
  for (; choice.branch != circuit_.nodes[choice.node].end();
       choice.branch = branch_at(choice.branch).end())
    if (view_.is_alive(branch_at(choice.branch))) return true;
  return false;
}

// An odometer: the last choice that can move does, and all those after it start again.
std::optional<std::vector<Lit>> TermIterator::next() {
  if (view_.value(circuit_.root()).empty()) return std::nullopt;
  for (; !choices_.empty(); choices_.pop_back()) {
    choices_.back().branch = branch_at(choices_.back().branch).end();
    if (find_alive(choices_.back())) break;
  }
  if (std::exchange(has_started_, true) && choices_.empty()) return std::nullopt;

  std::vector<Lit> term;
  std::vector<uint32_t> pending{circuit_.root()};
  for (size_t place = 0; !pending.empty(); ++place) {
    if (place == choices_.size())
      find_alive(
          choices_.emplace_back(Choice{pending.back(), circuit_.nodes[pending.back()].begin()}));
    pending.pop_back();
    const Branch branch = branch_at(choices_[place].branch);
    term.insert(term.end(), branch.literals.begin(), branch.literals.end());
    pending.insert(pending.end(), branch.children.begin(), branch.children.end());
  }
  return term;
}

std::optional<std::vector<Lit>> cheapest_term(const Dnnf& circuit, Span<uint64_t> costs,
                                              Budget& budget) {
  std::vector<uint64_t> lowest(circuit.size(), kBarred);
  std::vector<Branch> best(circuit.size());
  const auto plus = [](uint64_t a, uint64_t b) { return a + b < a ? kBarred : a + b; };
  for (uint32_t node = 0; node < circuit.size(); ++node) {
    for (const Branch branch : circuit.branches(node)) {
      uint64_t cost = 0;
      for (Lit lit : branch.literals) cost = plus(cost, costs[lit]);
      for (uint32_t child : branch.children) cost = plus(cost, lowest[child]);
      if (cost < lowest[node]) lowest[node] = cost, best[node] = branch;
    }
    budget.spend(circuit.nodes[node].size());
  }
  if (lowest.back() == kBarred) return std::nullopt;
  std::vector<Lit> term;
  for (std::vector<uint32_t> pending{circuit.root()}; !pending.empty();) {
    const Branch branch = best[pending.back()];
    pending.pop_back();
    term.insert(term.end(), branch.literals.begin(), branch.literals.end());
    pending.insert(pending.end(), branch.children.begin(), branch.children.end());
  }
  return term;
}

}  // namespace kbc
