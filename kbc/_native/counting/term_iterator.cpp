#include "counting/term_iterator.hpp"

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
  if (has_started_ && choices_.empty()) return std::nullopt;
  has_started_ = true;

  std::vector<Lit> term;
  std::vector<uint32_t> pending{circuit_.root()};
  for (size_t place = 0; !pending.empty(); ++place) {
    if (place == choices_.size()) {
      choices_.push_back({pending.back(), circuit_.nodes[pending.back()].begin()});
      // The parent's branch is alive, so this node has a live branch too.
      [[maybe_unused]] const bool found = find_alive(choices_.back());
      assert(found);
    }
    pending.pop_back();
    const Branch branch = branch_at(choices_[place].branch);
    term.insert(term.end(), branch.literals.begin(), branch.literals.end());
    pending.insert(pending.end(), branch.children.begin(), branch.children.end());
  }
  return term;
}

}  // namespace kbc
