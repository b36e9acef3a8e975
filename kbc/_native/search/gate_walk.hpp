// Tabu search directly on threshold gates (Saïs and Brisoux), with no clauses and their helpers.
//
// The paper scores a flip by the gates that it mends and breaks. A sum that is several flips short
// would then give no direction, so here a gate counts by how far it falls short.
#pragma once

#include "search/inequalities.hpp"
#include "search/near_model.hpp"
#include "support/random.hpp"

namespace kbc {

class GateWalk {
 public:
  // Nothing may be assigned in `sums`.
  GateWalk(Inequalities sums, uint64_t seed)
      : sums_(std::move(sums)), random_(seed), violated_(0) {}

  void restart(Budget& budget) {
    model_.clear();
    for (Var var = 0; var < sums_.variables(); ++var)
      model_.push_back(literal(var, random_.coin()));
    flipped_at_.assign(model_.size(), 0);
    gates_.clear();
    violated_ = IndexedSet(sums_.size());
    for (uint32_t sum = 0; sum < sums_.size(); ++sum) {
      const Span<Term> terms = sums_.terms(sum);
      int64_t surplus = sums_.slack(sum);
      for (const auto [lit, weight] : terms) surplus -= holds(model_, lit) ? 0 : weight;
      const double unit = terms.empty() ? 1 : 1.0 / terms[0].weight;
      gates_.push_back({surplus, unit, unit});
      if (surplus < 0) violated_.insert(sum);
      budget.spend(terms.size());
    }
  }

  // Flips a variable of a violated gate. Returns false if there is none to flip.
  bool step(Budget& budget) {
    if (falsified().empty()) return false;
    const uint32_t sum = falsified()[random_.below(falsified().size())];
    const Span<Term> terms = sums_.terms(sum);
    if (terms.empty()) return false;
    Lit best = kNone;
    std::pair<bool, double> best_rank;
    const size_t start = random_.below(terms.size());
    for (size_t i = 0, seen = 0; i < terms.size() && seen < kSampledTerms; ++i) {
      const Lit lit = terms[(start + i) % terms.size()].lit;
      if (holds(model_, lit)) continue;
      ++seen;
      const uint64_t last = flipped_at_[variable(lit)];
      const std::pair rank(last == 0 || last + kTenure <= flips_, gain(lit, budget));
      if (best == kNone || rank > best_rank) std::tie(best, best_rank) = std::tie(lit, rank);
    }
    if (best == kNone) return false;
    // Where no flip pays, the gate grows heavier until one does.
    if (best_rank.second <= 0) gates_[sum].weight += gates_[sum].unit;
    ++flips_;
    if (best_rank.second >= 0) make_true(best);
    return true;
  }

  // These make it a search for seek_model().
  const GateWalk& state() const { return *this; }
  const std::vector<uint32_t>& falsified() const { return violated_.items(); }
  const Model& model() const { return model_; }
  uint64_t flips() const { return flips_; }

 private:
  static constexpr size_t kSampledTerms = 32;
  static constexpr uint64_t kTenure = 3;
  struct Gate {
    int64_t surplus;      // over its bound
    double unit, weight;  // One unit makes the heaviest term count as 1.
  };

  double gain(Lit lit, Budget& budget) const {
    double total = 0;
    for (const int64_t sign : {1, -1}) {
      const auto& occurrences = sums_.sums_with(negate_if(lit, sign < 0));
      for (const auto [sum, weight] : occurrences) {
        const int64_t before = gates_[sum].surplus, after = before + sign * weight;
        total += gates_[sum].weight * (std::min<int64_t>(after, 0) - std::min<int64_t>(before, 0));
      }
      budget.spend(1 + occurrences.size());
    }
    return total;
  }

  void make_true(Lit lit) {
    model_[variable(lit)] = lit;
    flipped_at_[variable(lit)] = flips_;
    for (const int64_t sign : {1, -1})
      for (const auto [sum, weight] : sums_.sums_with(negate_if(lit, sign < 0))) {
        const bool was_violated = gates_[sum].surplus < 0;
        gates_[sum].surplus += sign * weight;
        if (was_violated && gates_[sum].surplus >= 0) violated_.erase(sum);
        if (!was_violated && gates_[sum].surplus < 0) violated_.insert(sum);
      }
  }

  const Inequalities sums_;
  Random random_;
  Model model_;
  std::vector<uint64_t> flipped_at_;
  std::vector<Gate> gates_;
  IndexedSet violated_;
  uint64_t flips_ = 0;
};

}  // namespace kbc
