// A total assignment and the clauses that it falsifies, kept up to date flip by flip.
#pragma once

#include <cassert>
#include <vector>

#include "cdcl/groups.hpp"

namespace kbc {

// A set of numbers below a bound, with constant-time changes and its items in an array.
class IndexedSet {
 public:
  explicit IndexedSet(size_t bound) : places_(bound, kNone) {}

  const std::vector<uint32_t>& items() const { return items_; }
  void insert(uint32_t item) {
    assert(!has(item));
    places_[item] = static_cast<uint32_t>(items_.size());
    items_.push_back(item);
  }
  void erase(uint32_t item) {
    assert(has(item));
    // The last item fills the gap.
    const uint32_t place = places_[item], last = items_.back();
    items_[place] = last;
    places_[last] = place;
    items_.pop_back();
  }

 private:
  // The place of an erased item is stale, so the array has the last word.
  bool has(uint32_t item) const {
    return places_[item] < items_.size() && items_[places_[item]] == item;
  }

  std::vector<uint32_t> items_, places_;
};

class NearModel {
 public:
  explicit NearModel(const Groups& groups)
      : groups_(groups),
        occurs_(occurrences(groups.clauses, groups.literals())),
        satisfying_(groups.clauses.size()),
        falsified_(groups.clauses.size()) {
    for (Var var = 0; var < groups.variables; ++var) {
      model_.push_back(literal(var, true));
      for (uint32_t c : occurs_[model_[var]]) ++satisfying_[c];
    }
    for (uint32_t c = 0; c < groups.clauses.size(); ++c) {
      // A repeated variable would be counted twice.
      assert(is_normalised(groups.clauses[c]));
      if (satisfying_[c] == 0) falsified_.insert(c);
    }
  }

  const Model& model() const { return model_; }
  const std::vector<uint32_t>& falsified() const { return falsified_.items(); }
  // Returns the number of true literals in the clause.
  uint32_t satisfying(uint32_t clause) const { return satisfying_[clause]; }
  Span<uint32_t> clauses_with(Lit lit) const { return occurs_[lit]; }

  // Returns the groups of the falsified clauses, ascending, so that kHard is last if it is there.
  GroupSet falsified_groups() const {
    GroupSet result;
    for (uint32_t c : falsified()) result.push_back(groups_.group_of[c]);
    std::sort(result.begin(), result.end());
    result.erase(std::unique(result.begin(), result.end()), result.end());
    return result;
  }

  void flip(Var var, Budget& budget) {
    assert(var < model_.size());
    const Lit now = negate(model_[var]);
    model_[var] = now;
    for (uint32_t c : occurs_[now]) {
      ++satisfying_[c];
      if (satisfying_[c] == 1) falsified_.erase(c);
    }
    for (uint32_t c : occurs_[negate(now)]) {
      --satisfying_[c];
      if (satisfying_[c] == 0) falsified_.insert(c);
    }
    budget.spend(2 + (occurs_[now].size() + occurs_[negate(now)].size()) / 2);
  }

  // An excused clause counts as having one more true literal, so it is never falsified.
  void excuse(uint32_t clause) {
    if (satisfying_[clause]++ == 0) falsified_.erase(clause);
  }
  void demand(uint32_t clause) {
    if (--satisfying_[clause] == 0) falsified_.insert(clause);
  }

  // Flips each variable on which `target` differs. Any further variables of `target` are ignored.
  void move_to(const Model& target, Budget& budget) {
    assert(target.size() >= groups_.variables);
    for (Var var = 0; var < groups_.variables; ++var)
      if (model_[var] != target[var]) flip(var, budget);
    budget.spend(groups_.variables / 8);
  }

 private:
  const Groups& groups_;
  const Rows<uint32_t> occurs_;
  Model model_;
  std::vector<uint32_t> satisfying_;
  IndexedSet falsified_;
};

}  // namespace kbc
