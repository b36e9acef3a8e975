#include "search/inequalities.hpp"

#include <cassert>

namespace kbc {

Inequalities::Inequalities(uint32_t variables, Rows<Term> sums, std::vector<int64_t> bounds)
    : sums_(std::move(sums)),
      occurs_(2 * size_t{variables}),
      missing_(std::move(bounds)),
      uses_(occurs_.size()),
      values_(occurs_.size()) {
  for (uint32_t sum = 0; sum < size(); ++sum) {
    slack_.push_back(-missing_[sum]);
    for (const auto [lit, weight] : sums_[sum]) {
      assert(weight > 0 && weight <= sums_[sum][0].weight);
      slack_[sum] += weight;
      occurs_[lit].push_back({sum, weight});
      if (!is_satisfied(sum)) ++uses_[lit];
    }
    tight_.push_back(sum);
  }
  // Positive literals are taken first, so that an atom that nothing needs is false.
  for (Lit lit = static_cast<Lit>(uses_.size()); lit-- > 0;)
    if (uses_[lit] == 0) unused_.push_back(lit);
}

void Inequalities::assign(Lit lit) {
  assert(values_[lit] == 0);
  values_[lit] = 1;
  values_[negate(lit)] = -1;
  trail_.push_back(lit);
  for (const auto [sum, weight] : occurs_[lit]) {
    const bool was_open = !is_satisfied(sum);
    missing_[sum] -= weight;
    if (was_open && is_satisfied(sum)) retire(sum);
  }
  for (const auto [sum, weight] : occurs_[negate(lit)]) {
    slack_[sum] -= weight;
    // A sum forces nothing as long as it can spare its heaviest term.
    if (slack_[sum] < sums_[sum][0].weight && !is_satisfied(sum)) tight_.push_back(sum);
  }
  work_ += 1 + occurs_[lit].size() + occurs_[negate(lit)].size();
}

void Inequalities::retire(uint32_t sum) {
  for (const Term& term : sums_[sum]) {
    assert(uses_[term.lit] > 0);
    --uses_[term.lit];
    if (uses_[term.lit] == 0) unused_.push_back(term.lit);
  }
  work_ += sums_[sum].size();
}

uint32_t Inequalities::propagate(Budget& budget) {
  while (!tight_.empty() || !unused_.empty()) {
    const uint64_t work = std::exchange(work_, 1);
    budget.spend(work);
    // Forced literals go first. A pure one can cause no conflict, so it can wait.
    if (tight_.empty()) {
      const Lit lit = unused_.back();
      unused_.pop_back();
      if (values_[lit] == 0) assign(negate(lit));
      continue;
    }
    const uint32_t sum = tight_.back();
    tight_.pop_back();
    if (slack_[sum] < 0) return sum;
    for (const auto [lit, weight] : sums_[sum]) {
      // The terms are heaviest first, so those that are forced come before all the others.
      if (weight <= slack_[sum] || is_satisfied(sum)) break;
      if (values_[lit] == 0) assign(lit);
    }
  }
  return kNone;
}

void Inequalities::undo(size_t size) {
  assert(size <= trail_.size());
  // Both queues were empty in the state that this returns to.
  tight_.clear();
  unused_.clear();
  for (; trail_.size() > size; trail_.pop_back()) {
    const Lit lit = trail_.back();
    values_[negate(lit)] = 0;
    values_[lit] = 0;
    for (const auto [sum, weight] : occurs_[negate(lit)]) slack_[sum] += weight;
    for (const auto [sum, weight] : occurs_[lit]) {
      const bool was_satisfied = is_satisfied(sum);
      missing_[sum] += weight;
      if (was_satisfied && !is_satisfied(sum))
        for (const Term& term : sums_[sum]) ++uses_[term.lit];
    }
  }
}

}  // namespace kbc
