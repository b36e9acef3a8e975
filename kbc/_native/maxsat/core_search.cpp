#include "maxsat/core_search.hpp"

#include <cassert>

#include "maxsat/at_most_one.hpp"

namespace kbc {
namespace {

// A side question asks whether a core can be smaller, or costs more than one literal. It gets this
// much effort, and a quarter of what a core took to find.
uint64_t side_effort(uint64_t work_for_a_core) { return 5000 + work_for_a_core / 4; }
// Shrinking one core may use the effort of so many side questions. More makes cores smaller, but on
// most problems not by enough to repay it.
constexpr uint64_t kSideQuestionsPerCore = 6;

}  // namespace

CoreSearch::CoreSearch(Solver& solver, Lits given, Rows<Lit>* definitions)
    : solver_(solver), given_(given.begin(), given.end()), definer_(solver, definitions) {
  std::sort(given_.begin(), given_.end());
}

void CoreSearch::wish(Lit lit, const Weight& weight) {
  wishes_.emplace_back(lit, weight);
  add_soft(lit, weight);
}

CoreSearch::Soft& CoreSearch::add_soft(Lit lit, const Weight& weight) {
  soft_of_.resize(2 * size_t{solver_.variables()}, kNone);
  if (soft_of_[lit] == kNone) {
    soft_of_[lit] = static_cast<uint32_t>(softs_.size());
    softs_.push_back({lit, 0});
  }
  soft(lit).weight += weight;
  return soft(lit);
}

void CoreSearch::lighten(Lit lit, Weight amount) {
  Soft& own = soft(lit);
  own.weight -= amount;
  if (own.tail.totalizer != kNone) tails_.push_back(std::exchange(own.tail, {}));
}

void CoreSearch::harden_for(const Weight& ceiling) {
  assert(given_.empty());
  if (!ceiling_ || ceiling < *ceiling_) ceiling_ = ceiling;
}

CoreSearch::Status CoreSearch::run(uint64_t effort, Budget& budget) {
  const uint64_t start = budget.spent();
  for (bool goes_on = true;;) {
    if (has_no_model_ || (ceiling_ && bound_ > *ceiling_)) return Status::kUnsatisfiable;
    if (best_ && best_->cost <= bound_) return Status::kOptimal;
    const uint64_t used = budget.spent() - start;
    if (!goes_on || used > effort) return Status::kOpen;
    goes_on = step(effort - used, budget);
  }
}

bool CoreSearch::step(uint64_t effort, Budget& budget) {
  harden(budget);
  if (std::exchange(is_stratum_new_, false)) {
    pay_for_exclusions(budget);
    return true;
  }
  const std::vector<Lit> lits = stratum(budget);
  if (pay_for_propagated_cores(lits, budget)) return true;

  // Keeping the lighter literals too, where that is easy, makes the model a good upper bound.
  for (const Soft& each : softs_)
    if (!each.weight.is_zero()) solver_.prefer(each.lit);
  // The first model is a greedy one. Of two wishes that weigh the same, it keeps the earlier.
  const std::vector<Lit> wanted = floor_ ? std::vector<Lit>{} : heaviest_first(1, budget);
  const uint64_t start = budget.spent();
  const std::optional<bool> has_model = solve(lits, effort, budget, wanted);
  unanswered_work_ += budget.spent() - start;
  if (!has_model) return false;
  const uint64_t work = std::exchange(unanswered_work_, 0);
  core_work_ += work;
  if (!*has_model) {
    Core core = last_core();
    shrink(core, work, budget);
    pay_for(core);
    return true;
  }
  const bool is_cheaper = take_model(budget);
  if (tails_.empty())
    lower_stratum();
  else
    encode_tails(budget);
  return !is_cheaper;
}

std::vector<Lit> CoreSearch::stratum(Budget& budget) {
  return floor_ ? heaviest_first(*floor_, budget) : std::vector<Lit>{};
}

std::vector<Lit> CoreSearch::heaviest_first(const Weight& least, Budget& budget) {
  std::vector<Lit> lits;
  for (const Soft& each : softs_)
    if (each.weight >= least && !solver_.is_true(each.lit)) lits.push_back(each.lit);
  const auto is_heavier = [this](Lit a, Lit b) { return soft(a).weight > soft(b).weight; };
  if (!std::is_sorted(lits.begin(), lits.end(), is_heavier))
    std::stable_sort(lits.begin(), lits.end(), is_heavier);
  budget.spend(softs_.size() / 4 + 4 * lits.size());
  return lits;
}

// The stratum grows down to half the heaviest weight that the last model loses. A higher floor
// would only give that model again.
void CoreSearch::lower_stratum() {
  Weight heaviest;
  for (const Soft& each : softs_)
    if (each.weight > heaviest && !holds(solver_.model(), each.lit)) heaviest = each.weight;
  if (heaviest.is_zero()) return;  // The model costs just the bound.
  floor_ = heaviest - heaviest.half();
  is_stratum_new_ = true;
}

bool CoreSearch::take_model(Budget& budget) {
  budget.spend(wishes_.size());
  Weight cost;
  for (const auto& [lit, weight] : wishes_)
    if (!holds(solver_.model(), lit)) cost += weight;
  if (best_ && best_->cost <= cost) return false;
  best_ = {solver_.model(), cost};
  return true;
}

void CoreSearch::harden(Budget& budget) {
  if (!ceiling_) return;
  // A weight that equals the gap stays soft, so that every model at the ceiling is kept.
  const Weight gap = *ceiling_ - bound_;
  for (const Soft& each : softs_)
    if (each.weight > gap && !solver_.is_true(each.lit)) solver_.add_clause({&each.lit, 1});
  budget.spend(softs_.size() / 4 + solver_.take_work());
}

void CoreSearch::pay_for_exclusions(Budget& budget) {
  const std::vector<Lit> lits = stratum(budget);
  Exclusions found;
  {
    const BackToLevelZero unwind{solver_};
    if (solver_.assume(given_)) found = find_exclusions(solver_, lits, budget);
  }
  for (uint32_t set = 0; set < found.at_most_ones.size(); ++set) {
    std::vector<Lit> members;
    for (uint32_t place : found.at_most_ones[set]) members.push_back(lits[place]);
    pay_for_at_most_one(std::move(members));
  }
  for (uint32_t place : found.failed) pay_for({lits[place]});
}

// At best the heaviest literal holds, so the weights of the others go into the bound. If the one
// that holds is lighter, the difference is lost too. So "one of the k heaviest holds" becomes a
// soft literal, which weighs the step from the kth weight down to the next.
void CoreSearch::pay_for_at_most_one(std::vector<Lit> lits) {
  std::stable_sort(lits.begin(), lits.end(),
                   [this](Lit a, Lit b) { return soft(a).weight > soft(b).weight; });
  std::vector<Lit> heaviest;
  for (size_t k = 0; k < lits.size(); ++k) {
    const Weight weight = soft(lits[k]).weight;
    const Weight next = k + 1 < lits.size() ? soft(lits[k + 1]).weight : 0;
    lighten(lits[k], weight);
    bound_ += next;
    heaviest.push_back(lits[k]);
    if (weight <= next) continue;
    heaviest.assign(1, definer_.any_of(heaviest));
    add_soft(heaviest[0], weight - next);
  }
}

// The literals are assumed one by one. Each that fails gives a core and is passed over, so the
// trail is built once for many cores, where a solver would build it again for each.
std::vector<CoreSearch::Core> CoreSearch::propagated_cores(Lits lits, Budget& budget) {
  std::vector<Core> cores;
  const BackToLevelZero unwind{solver_};
  if (!solver_.assume(given_)) return cores;
  std::vector<Weight> left;  // per soft literal: what the cores so far would leave of its weight
  for (const Soft& each : softs_) left.push_back(each.weight);
  std::vector<uint32_t> level_below(softs_.size());
  for (size_t next = 0; next < lits.size();) {
    const Lit lit = lits[next];
    level_below[soft_of_[lit]] = solver_.level();
    const bool fits = solver_.is_true(lit) || solver_.assume_or_blame(lit);
    budget.spend(solver_.take_work());
    if (!fits) {
      Core core = last_core();
      Weight least = left[soft_of_[lit]];
      uint32_t target = kNone;
      for (Lit member : core) {
        least = std::min(least, left[soft_of_[member]]);
        if (left[soft_of_[member]] < *floor_)
          target = std::min(target, level_below[soft_of_[member]]);
      }
      if (target != kNone) {
        // An earlier core has used a member up. It must leave the trail, or it would spoil the
        // cores of all the other literals that it excludes. This literal then gets another try.
        solver_.backtrack(target);
        continue;
      }
      for (Lit member : core) left[soft_of_[member]] -= least;
      cores.push_back(std::move(core));
    }
    ++next;
  }
  return cores;
}

bool CoreSearch::pay_for_propagated_cores(Lits lits, Budget& budget) {
  const uint64_t start = budget.spent();
  std::vector<Core> cores = propagated_cores(lits, budget);
  const uint64_t work = budget.spent() - start;
  core_work_ += work;
  std::stable_sort(cores.begin(), cores.end(),
                   [](const Core& a, const Core& b) { return a.size() < b.size(); });
  // A core that has shrunk takes more weight than was reckoned, so later ones are checked again.
  const auto is_used_up = [this](Lit lit) { return soft(lit).weight < *floor_; };
  for (Core& core : cores) {
    if (std::any_of(core.begin(), core.end(), is_used_up)) continue;
    shrink(core, work / cores.size(), budget);
    pay_for(core);
  }
  return !cores.empty();
}

void CoreSearch::shrink(Core& core, uint64_t work, Budget& budget) {
  // The lightest literals are tried first, since the lightest that stays is all that the core
  // earns.
  std::stable_sort(core.begin(), core.end(),
                   [this](Lit a, Lit b) { return soft(a).weight < soft(b).weight; });
  const uint64_t effort = side_effort(work), end = budget.spent() + kSideQuestionsPerCore * effort;
  for (size_t place = 0; place < core.size() && core.size() > 1 && budget.spent() < end;) {
    Core rest = core;
    rest.erase(rest.begin() + place);
    if (solve(rest, effort, budget).value_or(true)) {
      ++place;
      continue;
    }
    Core found = last_core();
    std::sort(found.begin(), found.end());
    const auto is_needless = [&](Lit lit) {
      return !std::binary_search(found.begin(), found.end(), lit);
    };
    place -= std::count_if(core.begin(), core.begin() + place, is_needless);
    core.erase(std::remove_if(core.begin(), core.end(), is_needless), core.end());
  }
}

void CoreSearch::pay_for(const Core& core) {
  if (core.empty()) {
    has_no_model_ = true;
    return;
  }
  ++cores_;
  Weight least = soft(core[0]).weight;
  for (Lit lit : core) least = std::min(least, soft(lit).weight);
  bound_ += least;
  std::vector<Lit> failures;
  for (Lit lit : core) {
    lighten(lit, least);
    failures.push_back(negate(lit));
  }
  // One failure is now paid for. Each further one costs the same again.
  if (core.size() > 1) {
    tails_.push_back({static_cast<uint32_t>(totalizers_.size()), 2, least});
    totalizers_.emplace_back(failures);
  }
  for (Lit lit : given_) failures.push_back(negate(lit));
  solver_.add_clause(failures);
}

// A tail becomes a soft literal for its first count, with the rest as that literal's tail. But
// where a short search shows that the count is always reached, it is paid for at once (core
// exhaustion).
void CoreSearch::encode_tails(Budget& budget) {
  const uint64_t effort = side_effort(core_work_ / (cores_ + 1));
  while (!tails_.empty()) {
    Tail& tail = tails_.back();
    Totalizer& totalizer = totalizers_[tail.totalizer];
    if (tail.count <= totalizer.size()) {
      const Lit fewer = negate(totalizer.at_least(tail.count, definer_, budget));
      const bool is_possible = solve({&fewer, 1}, effort, budget).value_or(true);
      ++tail.count;
      if (!is_possible) {
        bound_ += tail.weight;
        continue;
      }
      add_soft(fewer, tail.weight).tail = tail;
    }
    tails_.pop_back();
  }
}

std::optional<bool> CoreSearch::solve(Lits lits, uint64_t effort, Budget& budget, Lits wanted) {
  assumed_ = given_;
  assumed_.insert(assumed_.end(), lits.begin(), lits.end());
  budget.spend(assumed_.size());
  std::optional<bool> answer;
  budget.within(effort, [&] { answer = solver_.solve(budget, assumed_, wanted); });
  return answer;
}

CoreSearch::Core CoreSearch::last_core() const {
  Core core;
  for (Lit lit : solver_.core())
    if (!std::binary_search(given_.begin(), given_.end(), lit)) core.push_back(lit);
  return core;
}

std::vector<Lit> CoreSearch::optimal_literals(Budget& budget) {
  assert(best_ && best_->cost <= bound_);
  encode_tails(budget);
  std::vector<Lit> lits;
  for (const Soft& each : softs_)
    if (!each.weight.is_zero()) lits.push_back(each.lit);
  return lits;
}

}  // namespace kbc
