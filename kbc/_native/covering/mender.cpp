#include "covering/mender.hpp"

namespace kbc {
namespace {

// So many of the most promising rows are mended in full.
constexpr size_t kRowsTried = 6;
// A variable that has been flipped in a row stays for about this many steps.
constexpr uint64_t kTabuSteps = 3;
// Flipping it sooner counts as this loss, so it is done only where nothing else can be.
constexpr int64_t kTabuLoss = int64_t{1} << 32;
// Just after a row is dropped, a sample of what is missing is enough to steer by.
constexpr size_t kMostWatched = 200;

}  // namespace

Mender::Mender(const Cnf& cnf, const Combinations& combinations, Coverage& coverage, Solver& solver,
               Random& random)
    : combinations_(combinations),
      coverage_(coverage),
      solver_(solver),
      random_(random),
      values_(cnf),
      flipped_at_(coverage.rows().size(), std::vector<uint64_t>(cnf.variables)),
      steps_(kTabuSteps) {
  for (uint32_t c = 0; c < combinations.lemmas.size(); ++c)
    values_.add_clause(combinations.lemmas[c]);
  fixed_ = values_.trail().size();
  const auto is_true = [this](Lit lit) { return values_.is_true(lit); };
  for (uint32_t c = 0; c < cnf.clauses.size(); ++c) {
    const Lits clause = cnf.clauses[c];
    if (clause.size() > 2 && std::none_of(clause.begin(), clause.end(), is_true)) long_.add(clause);
  }
  holding_ = occurrences(long_, cnf.literals());
}

int64_t Mender::loss_from(size_t start, uint32_t row) const {
  const Model& model = coverage_.rows()[row];
  int64_t loss = 0;
  for (Lit lit : Lits(values_.trail()).from(start)) {
    if (holds(model, lit)) continue;
    loss += coverage_.loss(row, lit);
    if (flipped_at_[row][variable(lit)] + kTabuSteps > steps_) loss += kTabuLoss;
  }
  work_ += 1 + values_.trail().size() - start;
  return loss;
}

int64_t Mender::gain(uint32_t row) const {
  const Model& model = coverage_.rows()[row];
  const auto is_held = [&](Lit lit) {
    return values_.is_true(lit) || (values_.is_open(lit) && holds(model, lit));
  };
  int64_t gain = 0;
  for (uint32_t combination : watched_) {
    const Lits lits = combinations_[combination];
    if (std::all_of(lits.begin(), lits.end(), is_held)) gain += coverage_.weight(combination);
  }
  work_ += 3 * watched_.size();
  return gain;
}

bool Mender::mend(uint32_t row, int64_t& loss, int64_t most) {
  const Model& model = coverage_.rows()[row];
  const auto is_held = [&](Lit lit) {
    return values_.is_true(lit) || (values_.is_open(lit) && holds(model, lit));
  };
  for (size_t head = fixed_; head < values_.trail().size(); ++head) {
    const Lit lit = values_.trail()[head];
    if (holds(model, lit)) continue;
    work_ += 4 * holding_[negate(lit)].size();
    for (uint32_t c : holding_[negate(lit)]) {
      if (std::any_of(long_[c].begin(), long_[c].end(), is_held)) continue;
      if (!satisfy(long_[c], row, loss) || loss > most) return false;
    }
  }
  return true;
}

// Tries each open literal, and keeps the one whose consequences lose least.
bool Mender::satisfy(Lits clause, uint32_t row, int64_t& loss) {
  const size_t start = values_.trail().size(), first = random_.below(clause.size());
  Lit best = kNone;
  int64_t least = INT64_MAX;
  for (size_t i = 0; i < clause.size() && least > 0; ++i) {
    const Lit lit = clause[(first + i) % clause.size()];
    if (!values_.is_open(lit) || coverage_.loss(row, lit) >= least) continue;
    if (!values_.assume({&lit, 1})) continue;
    const int64_t own = loss_from(start, row);
    values_.backtrack(values_.level() - 1);
    if (own < least) least = own, best = lit;
  }
  if (best == kNone) return false;
  loss += least;
  return values_.assume({&best, 1});
}

void Mender::step(Budget& budget) {
  ++steps_;
  const std::vector<uint32_t>& missing = coverage_.missing();
  const size_t first = random_.below(missing.size());
  watched_.clear();
  for (size_t i = 0; i < std::min(missing.size(), kMostWatched); ++i)
    watched_.push_back(missing[(first + i) % missing.size()]);
  const Lits cube = combinations_[missing[first]];
  [[maybe_unused]] const bool is_possible = values_.assume(cube);
  assert(is_possible);

  // What the combination forces is the same in every row, and gives a first estimate for each.
  const size_t rows = coverage_.rows().size(), turn = random_.below(rows);
  candidates_.clear();
  for (uint32_t i = 0; i < rows; ++i) {
    const auto row = static_cast<uint32_t>((i + turn) % rows);
    candidates_.emplace_back(loss_from(fixed_, row) - gain(row), i);
  }
  std::sort(candidates_.begin(), candidates_.end());
  uint32_t best = kNone;
  int64_t least = INT64_MAX / 2;
  for (size_t i = 0; i < rows && candidates_[i].first < least; ++i) {
    if (i >= kRowsTried && best != kNone) break;
    const auto row = static_cast<uint32_t>((candidates_[i].second + turn) % rows);
    int64_t loss = loss_from(fixed_, row);
    const bool is_mended = mend(row, loss, least + loss - candidates_[i].first);
    if (is_mended) loss -= gain(row);
    if (is_mended && loss < least) {
      least = loss;
      best = row;
      gained_.clear();
      for (Lit lit : Lits(values_.trail()).from(fixed_))
        if (!holds(coverage_.rows()[row], lit)) gained_.push_back(lit);
    }
    values_.backtrack(1);
  }
  values_.backtrack(0);
  budget.spend(std::exchange(work_, 0) + values_.take_work() + 8 * rows);
  if (best == kNone)
    force(cube, budget);
  else
    apply(best, budget);
  coverage_.raise_missing_weights();
  budget.spend(missing.size());
}

void Mender::force(Lits cube, Budget& budget) {
  const uint32_t row = random_.below(coverage_.rows().size());
  const Model& model = coverage_.rows()[row];
  for (Lit lit : model) solver_.prefer(lit);
  [[maybe_unused]] const bool is_possible = solver_.solve(budget, cube);
  assert(is_possible);
  gained_.clear();
  for (Lit lit : solver_.model())
    if (!holds(model, lit)) gained_.push_back(lit);
  apply(row, budget);
}

void Mender::apply(uint32_t row, Budget& budget) {
  for (Lit lit : gained_) flipped_at_[row][variable(lit)] = steps_;
  coverage_.flip(row, gained_, budget);
}

}  // namespace kbc
