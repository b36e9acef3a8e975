#include "preprocess/backbones.hpp"

#include <cassert>
#include <iterator>

namespace kbc {
namespace {

// The findings of so many cubes are kept. Each takes two bytes for an atom.
constexpr size_t kRemembered = 16;
// A literal gets so many tries at mending before the solver searches for a whole model.
constexpr int kMendings = 4;
// This is about the work of settling one literal. A stored word is repaired while it is likely to
// show literals for less.
constexpr uint64_t kWorkPerLiteral = 5000;

}  // namespace

Backbones::Backbones(const Cnf& cnf, Solver& solver, uint32_t stock_words, Stock stock)
    : atoms_(cnf.atoms),
      variables_(cnf.variables),
      size_(cnf.clauses.items.size()),
      solver_(solver),
      repairer_(cnf),
      read_stock_(std::move(stock)),
      stock_(stock_words),
      whole_(cnf.variables) {}

bool Backbones::find(Lits cube, Budget& budget) {
  assert(is_normalised(cube));
  const BackToLevelZero unwind{solver_};
  if (current_.has_model) earlier_.push_front(std::move(current_));
  if (earlier_.size() > kRemembered) earlier_.pop_back();
  current_ = {{cube.begin(), cube.end()}, {}, std::vector<uint8_t>(2 * size_t{atoms_}), false};
  if (!solver_.assume(cube) || !recall()) return false;

  unseen_.clear();
  for (Lit lit = 0; lit < 2 * atoms_; ++lit)
    if (is_unseen(lit)) unseen_.push_back(lit);
  budget.spend(solver_.take_work() + atoms_);
  if (!current_.has_model || !unseen_.empty()) {
    if (!fit_models(budget)) return false;
    draw_on_stock(budget);
    settle_unseen(budget);
    // Without stored models, those that were found without any facts are the most varied.
    if (cube.empty() && stock_.empty()) stock_.push_back(models_);
  }
  for (Lit lit : solver_.trail())
    if (variable(lit) < atoms_) current_.possible[lit] = true;
  return true;
}

const Model& Backbones::draw(Lits wanted, Budget& budget) {
  assert(!models_.empty() && solver_.level() == 0);
  const BackToLevelZero unwind{solver_};
  const uint64_t lane = next_lane();
  // The models that are found here need not fit the last cube, so they must not count for it.
  current_.has_model = false;
  for (Lit lit : wanted)
    if (solver_.is_open(lit)) add(lit, lane, budget);
  for (Var var = 0; var < variables_; ++var)
    whole_[var] = literal(var, !(models_[literal(var)] & lane));
  return whole_;
}

bool Backbones::recall() {
  const auto is_true = [this](Lit lit) { return solver_.is_true(lit); };
  const std::vector<Lit>& cube = current_.cube;
  for (const Findings& old : earlier_) {
    if (std::all_of(old.cube.begin(), old.cube.end(), is_true)) {
      std::remove_copy_if(old.forced.begin(), old.forced.end(), std::back_inserter(current_.forced),
                          is_true);
      if (!solver_.assume(old.forced)) return false;
    }
    if (std::includes(old.cube.begin(), old.cube.end(), cube.begin(), cube.end())) {
      current_.has_model = true;
      std::transform(old.possible.begin(), old.possible.end(), current_.possible.begin(),
                     current_.possible.begin(), std::bit_or<uint8_t>());
    }
  }
  return true;
}

bool Backbones::fit_models(Budget& budget) {
  const uint32_t level = solver_.level();
  const uint64_t lane = models_.empty() ? ModelWord::kAllLanes : nearest_lane(0);
  const bool is_mended = !models_.empty() && mend(lane, 0, budget);
  solver_.backtrack(level);
  if (!is_mended && !solve(lane, budget)) return false;
  current_.has_model = true;

  // That one model guides the repair of all the others.
  spare_ = ModelWord(variables_);
  for (Var var = 0; var < variables_; ++var)
    spare_.set(literal(var), models_[literal(var)] & lane ? ModelWord::kAllLanes : 0);
  budget.spend(repairer_.repair(models_, true, solver_.trail(), spare_) + variables_);
  mark_seen(models_);
  return true;
}

// Repairs can only make the lanes more alike, whereas the stored models stay as varied as they
// were.
void Backbones::draw_on_stock(Budget& budget) {
  uint64_t work = size_;  // A guess must do for the first word.
  size_t gain = unseen_.size();
  for (uint32_t word = 0; word < stock_.size() && work < kWorkPerLiteral * gain; ++word) {
    if (stock_[word].empty()) {
      stock_[word] = read_stock_(word);
      // A file's word is not taken on trust. After this, its lanes are certain to be models.
      budget.spend(repairer_.repair(stock_[word], false, {}, models_));
    }
    spare_ = stock_[word];
    work = repairer_.repair(spare_, true, solver_.trail(), models_) + variables_;
    const size_t before = unseen_.size();
    mark_seen(spare_);
    gain = std::min(before - unseen_.size(), unseen_.size());
    // The next cube is likely to be near this one, so the word that shows more is kept for it.
    if (word == 0 && count_lacking(spare_) < before) std::swap(spare_, models_);
    budget.spend(work);
  }
}

// Literals that share a model also share the work of propagating what they have in common.
void Backbones::settle_unseen(Budget& budget) {
  // A literal that has once failed to join a model waits for its own turn. It may well be
  // impossible, and would then fail again with every model.
  std::vector<Lit> joiners = unseen_;
  for (Lit lit : unseen_) {
    if (!is_unseen(lit)) continue;
    const uint32_t level = solver_.level();
    const uint64_t lane = settle(lit, budget);
    if (!lane) {
      force(negate(lit));
      budget.spend(solver_.take_work());
      ++budget.progress;
      continue;
    }
    const auto has_had_its_try = [&](Lit other) {
      if (current_.possible[other]) return true;
      if (!solver_.is_open(other)) return false;
      add(other, lane, budget);
      return true;
    };
    budget.spend(joiners.size());
    joiners.erase(std::remove_if(joiners.begin(), joiners.end(), has_had_its_try), joiners.end());
    solver_.backtrack(level);
  }
}

uint64_t Backbones::settle(Lit lit, Budget& budget) {
  const uint32_t level = solver_.level();
  const size_t start = solver_.trail().size();
  // A mending that fails has learned from its conflicts, so the next may take another way.
  for (int mendings = 0; solver_.decide({&lit, 1}); ++mendings) {
    const uint64_t lane = nearest_lane(start);
    const bool is_last = mendings == kMendings;
    if (is_last ? solve(lane, budget) : mend(lane, start, budget)) return lane;
    solver_.backtrack(level);
    if (is_last) break;
  }
  return 0;
}

void Backbones::add(Lit lit, uint64_t lane, Budget& budget) {
  const uint32_t level = solver_.level();
  const size_t start = solver_.trail().size();
  const bool fits = solver_.decide({&lit, 1}) && mend(lane, start, budget);
  if (!fits) solver_.backtrack(level);
  budget.spend(solver_.take_work());
}

void Backbones::force(Lit lit) {
  if (current_.cube.empty()) {
    solver_.backtrack(0);
    solver_.add_clause({&lit, 1});
    return;
  }
  current_.forced.push_back(lit);
  [[maybe_unused]] const bool holds = solver_.assume({&lit, 1});
  assert(holds);  // The cube has a model.
}

uint64_t Backbones::nearest_lane(size_t start) {
  uint64_t lanes = ModelWord::kAllLanes;
  for (Lit lit : Lits(solver_.trail()).from(start))
    if (const uint64_t agreeing = lanes & models_[lit]) lanes = agreeing;
  // Equally near lanes take turns, so that a change seldom overwrites the one before it.
  if (const uint64_t later = lanes & ~(next_lane() - 1)) lanes = later;
  return lanes & (0 - lanes);
}

// A variable that is not on the trail keeps its value, so only a clause that has lost a true
// literal can be false. Propagation sees to the binary ones.
bool Backbones::mend(uint64_t lane, size_t start, Budget& budget) {
  const auto holds = [&](Lit lit) {
    return solver_.is_open(lit) ? (models_[lit] & lane) != 0 : solver_.is_true(lit);
  };
  for (size_t head = start; head < solver_.trail().size(); ++head) {
    const Lit changed = solver_.trail()[head];
    if (models_[changed] & lane) continue;
    const Span<uint32_t> suspects = repairer_.long_clauses_with(negate(changed));
    budget.spend(solver_.take_work() + 3 * suspects.size());
    for (uint32_t c : suspects) {
      const Lits clause = repairer_.long_clause(c);
      for (size_t next = 0; std::none_of(clause.begin(), clause.end(), holds); ++next) {
        if (next == clause.size()) return false;
        const Lit lit = clause[next], opposite = negate(lit);
        const bool is_stuck =
            solver_.is_open(lit) && !solver_.decide({&lit, 1}) && !solver_.decide({&opposite, 1});
        if (is_stuck) return false;
      }
    }
  }
  adopt(Lits(solver_.trail()).from(start), lane);
  return true;
}

bool Backbones::solve(uint64_t lane, Budget& budget) {
  open_.clear();
  for (Var var = 0; var < variables_; ++var) {
    if (!solver_.is_open(literal(var))) continue;
    open_.push_back(var);
    whole_[var] = literal(var, models_.empty() || !(models_[literal(var)] & lane));
  }
  budget.spend(variables_);
  if (!solver_.solve_within(open_, whole_, budget)) return false;
  for (Lit lit : solver_.trail()) whole_[variable(lit)] = lit;
  if (models_.empty()) models_ = ModelWord(variables_);
  adopt(whole_, lane);
  return true;
}

void Backbones::adopt(Lits lits, uint64_t lane) {
  for (Lit lit : lits) {
    models_.set(lit, lane);
    if (variable(lit) < atoms_) current_.possible[lit] = true;
  }
}

size_t Backbones::count_lacking(const ModelWord& models) const {
  size_t count = 0;
  for (Lit lit = 0; lit < 2 * atoms_; ++lit) count += solver_.is_open(lit) && !models[lit];
  return count;
}

void Backbones::mark_seen(const ModelWord& models) {
  const auto is_seen = [&](Lit lit) { return current_.possible[lit] |= models[lit] != 0; };
  unseen_.erase(std::remove_if(unseen_.begin(), unseen_.end(), is_seen), unseen_.end());
}

}  // namespace kbc
