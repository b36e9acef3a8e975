#include "covering/mender.hpp"

#include <cmath>

namespace kbc {
namespace {

// A move that loses weight is not made. Its combination gains this part of the loss instead, and so
// pays for it in time. Faster growth has the search trade many light combinations for a heavy one.
constexpr int64_t kRaisesToAfford = 16;
// A variable that has been flipped in a row stays for about this many steps.
constexpr uint64_t kTabuSteps = 3;
// Flipping it sooner counts as this loss, which no weight makes up for.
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
      steps_(kTabuSteps),
      satisfied_by_(cnf.literals()) {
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
  Lit* const guards = guards_[row].data();
  for (size_t head = fixed_; head < values_.trail().size(); ++head) {
    const Lit lit = values_.trail()[head];
    if (holds(model, lit)) continue;
    work_ += holding_[negate(lit)].size();
    broken_.clear();
    for (uint32_t c : holding_[negate(lit)]) {
      if (guards[c] != negate(lit)) continue;
      work_ += long_[c].size();
      const Lit* held = std::find_if(long_[c].begin(), long_[c].end(), is_held);
      if (held == long_[c].end())
        broken_.push_back(c);
      else if (holds(model, *held))
        guards[c] = *held;
    }
    while (!broken_.empty())
      if (!satisfy_some(row, loss) || loss > most) return false;
  }
  return true;
}

// A literal is judged by what its consequences lose for each broken clause that it satisfies.
bool Mender::satisfy_some(uint32_t row, int64_t& loss) {
  const auto tally = [&](int change) {
    for (uint32_t c : broken_) {
      for (Lit lit : long_[c]) satisfied_by_[lit] += change;
      work_ += long_[c].size();
    }
  };
  tally(1);
  const Lits clause = long_[broken_[random_.below(broken_.size())]];
  const auto price = [&](Lit lit, int64_t lost) { return double(lost + 1) / satisfied_by_[lit]; };
  offers_.clear();
  for (Lit lit : clause)
    if (values_.is_open(lit)) offers_.emplace_back(price(lit, coverage_.loss(row, lit)), lit);
  random_.shuffle(offers_);
  std::stable_sort(offers_.begin(), offers_.end(),
                   [](auto a, auto b) { return a.first < b.first; });
  const size_t start = values_.trail().size();
  Lit best = kNone;
  double least = HUGE_VAL;
  for (size_t i = 0; i < offers_.size() && offers_[i].first < least; ++i) {
    const Lit lit = offers_[i].second;
    if (!values_.assume({&lit, 1})) continue;
    const double own = price(lit, loss_from(start, row));
    values_.backtrack(values_.level() - 1);
    if (own < least) least = own, best = lit;
  }
  tally(-1);
  if (best == kNone || !values_.assume({&best, 1})) return false;
  loss += loss_from(start, row);
  const auto is_satisfied = [&](uint32_t c) {
    return std::any_of(long_[c].begin(), long_[c].end(), [&](Lit x) { return values_.is_true(x); });
  };
  broken_.erase(std::remove_if(broken_.begin(), broken_.end(), is_satisfied), broken_.end());
  return true;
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
  else if (least <= 0)
    apply(best, budget);
  else if (least < kTabuLoss / 2)
    coverage_.raise_weight(missing[first], static_cast<uint32_t>(1 + least / kRaisesToAfford));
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
  for (Lit lit : gained_) {
    budget.spend(holding_[negate(lit)].size());
    for (uint32_t c : holding_[negate(lit)])
      if (guards_[row][c] == negate(lit)) guard(row, c);
  }
}

void Mender::guard(uint32_t row, uint32_t clause) {
  const Lits lits = long_[clause];
  const Model& model = coverage_.rows()[row];
  const Lit* held = std::find_if(lits.begin(), lits.end(), [&](Lit x) { return holds(model, x); });
  assert(held != lits.end());
  guards_[row][clause] = *held;
}

void Mender::drop_row(Budget& budget) {
  coverage_.drop_row(budget);
  guards_.assign(coverage_.rows().size(), std::vector<Lit>(long_.size()));
  for (uint32_t row = 0; row < guards_.size(); ++row) {
    for (uint32_t c = 0; c < long_.size(); ++c) guard(row, c);
    budget.spend(2 * size_t{long_.size()});
  }
}

}  // namespace kbc
