#include "covering/sampler.hpp"

#include <numeric>

#include "covering/mender.hpp"

namespace kbc {
namespace {

// The search ends after this much work in all, which is about half a minute.
constexpr uint64_t kShrinkingEffort = 5'000'000'000;
// It also ends once a size has resisted so many times the work before it, and this much more for
// each combination. So a small base is answered at once.
constexpr uint64_t kPatience = 20, kPatiencePerCombination = 3000;

}  // namespace

Sampler::Sampler(const Cnf& cnf, std::vector<Lit> values, uint32_t strength, uint64_t seed)
    : cnf_(normalised(cnf)),
      values_(std::move(values)),
      strength_(strength),
      solver_(cnf_),
      random_(seed) {}

// Each row takes as many of the missing combinations as propagation allows, the rarest first.
void Sampler::build(Budget& budget) {
  if (!solver_.solve(budget)) return;
  const Model first = solver_.model();
  const Combinations& combinations =
      combinations_.emplace(solver_, values_, strength_, random_, budget);
  std::vector<uint32_t> missing(combinations.size());
  std::iota(missing.begin(), missing.end(), 0);
  if (missing.empty()) best_.push_back(first);
  std::vector<Lit> wanted;
  while (!missing.empty()) {
    wanted.clear();
    for (uint32_t c : missing) {
      const Lits lits = combinations[c];
      const auto has = [&](auto test) {
        return std::any_of(lits.begin(), lits.end(), [&](Lit lit) { return (solver_.*test)(lit); });
      };
      if (!has(&Solver::is_false) && has(&Solver::is_open) && solver_.assume(lits))
        wanted.insert(wanted.end(), lits.begin(), lits.end());
      budget.spend(strength_ + solver_.take_work());
    }
    solver_.backtrack(0);
    solver_.scramble(random_);
    for (Lit lit : wanted) solver_.prefer(lit);
    [[maybe_unused]] const bool is_possible =
        solver_.solve(budget, combinations[missing[0]], wanted);
    assert(is_possible);
    const Model& row = best_.emplace_back(solver_.model());
    const auto is_held = [&](uint32_t c) {
      const Lits lits = combinations[c];
      return std::all_of(lits.begin(), lits.end(), [&](Lit lit) { return holds(row, lit); });
    };
    missing.erase(std::remove_if(missing.begin(), missing.end(), is_held), missing.end());
    budget.progress = best_.size();
  }
}

void Sampler::shrink(Budget& budget) {
  if (best_.size() < 2) return;
  Coverage coverage(*combinations_, best_, budget);
  Mender mender(cnf_, *combinations_, coverage, solver_, random_);
  const auto lose_a_row = [&] {
    mender.drop_row(budget);
    while (!coverage.missing().empty()) mender.step(budget);
  };
  const uint64_t start = budget.spent();
  while (best_.size() > 1 && budget.spent() - start < kShrinkingEffort) {
    const uint64_t spent = budget.spent() - start;
    const uint64_t patience = kPatience * spent + kPatiencePerCombination * combinations_->size();
    if (!budget.within(std::min(patience, kShrinkingEffort - spent), lose_a_row)) return;
    best_ = coverage.rows();
    budget.progress = best_.size();
  }
}

}  // namespace kbc
