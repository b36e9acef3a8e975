#include "maxsat/maxsat.hpp"

#include <cassert>

namespace kbc {

MaxSat::MaxSat(const Groups& groups, std::vector<Weight> weights) : weights_(std::move(weights)) {
  assert(weights_.size() == groups.size());
  hard_.variables = groups.variables;
  const Rows<uint32_t> members = groups.clauses_by_group();
  for (Group group = 0; group < groups.size(); ++group) {
    // A single literal is its own selector, so that propagation shows which of them exclude others.
    const bool is_literal =
        members[group].size() == 1 && groups.clauses[members[group][0]].size() == 1;
    selectors_.push_back(is_literal ? groups.clauses[members[group][0]][0]
                                    : literal(hard_.variables++));
  }
  hard_.atoms = hard_.variables;
  for (uint32_t c = 0; c < groups.clauses.size(); ++c) {
    const Group group = groups.group_of[c];
    if (group != kHard && variable(selectors_[group]) < groups.variables) continue;
    const Lits lits = groups.clauses[c];
    hard_.clauses.items.insert(hard_.clauses.items.end(), lits.begin(), lits.end());
    if (group != kHard) hard_.clauses.items.push_back(negate(selectors_[group]));
    hard_.clauses.close();
  }
  start();
}

void MaxSat::start() {
  search_.emplace(solver_.emplace(hard_));
  solver_->restart_by_glue();
  for (Group group = 0; group < selectors_.size(); ++group)
    search_->wish(selectors_[group], weights_[group]);
  has_hardened_ = false;
}

std::optional<bool> MaxSat::run(uint64_t effort, Budget& budget) {
  const uint64_t first = budget.spent();
  for (uint64_t used = 0; used <= effort; used = budget.spent() - first) {
    if (best()) know_of(best()->cost);
    const CoreSearch::Status status = search_->run(effort - used, budget);
    if (status == CoreSearch::Status::kOptimal) return true;
    if (status == CoreSearch::Status::kUnsatisfiable) {
      if (!has_hardened_) return false;
      assert(has_added_);
      start();
    }
  }
  return std::nullopt;
}

void MaxSat::know_of(const Weight& cost) {
  if (has_added_) return;
  has_hardened_ = true;
  search_->harden_for(cost);
}

void MaxSat::add(Lits clause) {
  has_added_ = true;
  hard_.clauses.add(clause);
  solver_->add_clause(clause);
  search_->forget_best();
}

}  // namespace kbc
