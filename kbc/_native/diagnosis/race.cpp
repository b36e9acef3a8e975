#include "diagnosis/race.hpp"

#include <numeric>

#include "diagnosis/trace.hpp"

namespace kbc {
namespace {

// For a single question the solver first spends about the cost of a trace, so that an easy problem
// never pays for one.
constexpr uint64_t kFirstEffort = 20'000'000, kFirstEffortPerLiteral = 100;
// This is about 10 ms, and several passes over the clauses.
constexpr uint64_t kBriefEffort = 500'000, kBriefEffortPerLiteral = 30;
// A component with more cores than this many brief efforts find is taken to be an easy one.
constexpr uint64_t kBriefEffortsForCores = 8;
// More components than this are first tried all at once, which saves making a solver for each.
constexpr size_t kFewComponents = 64;
// Each round is twice the last, and the solver keeps what it has learned and the largest share.
constexpr uint64_t kFirstTurn = 40'000, kFirstTurnPerLiteral = 30;
constexpr uint64_t kShareForTheWalk = 2, kShareForSuspects = 4;
// Tabu search needs a long turn before its weights tell anything.
constexpr uint64_t kTurnForTabuSearch = 20'000'000, kEffortPerFlip = 1000;
// Fewer suspects are quicker to refute, but take more doublings to hold a whole conflict.
constexpr size_t kFirstSuspects = 32;

GroupSet all_but(const GroupSet& absent, uint32_t size) {
  GroupSet rest;
  auto next = absent.begin();
  for (Group group = 0; group < size; ++group)
    if (next != absent.end() && *next == group)
      ++next;
    else
      rest.push_back(group);
  return rest;
}

// Sorts one component into the triage. Returns false, and does not, if the solver is slow on it.
bool is_easy(Triage::Troubled& component, Triage& sorted, Budget& budget) {
  const Groups& groups = component.groups;
  const uint64_t effort = brief_effort(groups), start = budget.spent();
  GroupSolver solver(groups);
  GroupSet absent;
  for (bool is_satisfiable = false, is_first = true;; is_first = false) {
    const GroupSet present = all_but(absent, groups.size());
    if (!budget.within(effort, [&] { is_satisfiable = solver.solve_with(present, budget); })) {
      budget.spend(0);  // This ends the work if it was an outer limit that cut it short.
      return false;
    }
    if (is_satisfiable && is_first) {
      for (Lit lit : Lits(solver.model()).first(groups.variables))
        sorted.model.push_back(groups.named(lit));
      return true;
    }
    const GroupSet core = is_satisfiable ? GroupSet() : solver.core_groups();
    absent.insert(absent.end(), core.begin(), core.end());
    std::sort(absent.begin(), absent.end());
    component.suspects = groups.rules_of(absent);
    budget.spend(groups.size());
    if (core.empty() || budget.spent() - start > kBriefEffortsForCores * effort) {
      sorted.inconsistent.push_back(std::move(component));
      return true;
    }
  }
}

}  // namespace

Race::Race(Groups groups, uint64_t seed, uint64_t first_effort, bool is_solver_slow)
    : groups_(std::move(groups)),
      seed_(seed),
      first_effort_(first_effort),
      is_solver_slow_(is_solver_slow) {}

bool Race::solve(const GroupSet& absent, Budget& budget) {
  std::optional<bool> answer;
  if (turn_ == 0 || absent != absent_) {
    pose(absent);
    has_search_won_ = false;
    if (!(std::exchange(is_solver_slow_, false) || is_led_by_search_))
      answer = by_solver(first_effort_, budget);
  }
  // The focused walk suits loose clauses, and the weights of tabu search suit tight ones.
  while (!answer) {
    answer = by_walk(budget);
    if (!answer && turn_ >= kTurnForTabuSearch) answer = by_tabu_search(budget);
    is_led_by_search_ |= answer == true;
    has_search_won_ = answer.has_value();
    if (!answer) answer = by_solver(turn_, budget);
    turn_ *= 2;
  }
  turn_ = 0;
  return *answer;
}

void Race::start_from(Lits literals, Budget& budget) {
  std::vector<Lit> sorted(literals.begin(), literals.end());
  std::sort(sorted.begin(), sorted.end());
  NearModel& state = walk().state();
  for (Var var = 0; var < groups_.variables; ++var)
    if (std::binary_search(sorted.begin(), sorted.end(), groups_.named(negate(state.model()[var]))))
      state.flip(var, budget);
}

std::vector<Lit> Race::model() const {
  std::vector<Lit> result;
  for (Lit lit : model_) result.push_back(groups_.named(lit));
  return result;
}

void Race::pose(const GroupSet& absent) {
  if (walk_) {
    mark(absent, true);
    mark(absent_, false);
    walk_->forget_fewest();
  }
  absent_ = absent;
  present_.clear();
  turn_ = kFirstTurn + kFirstTurnPerLiteral * groups_.clauses.items.size();
}

FocusedWalk& Race::walk() {
  if (!walk_) {
    walk_.emplace(groups_, seed_);
    clauses_by_group_ = groups_.clauses_by_group();
    mark(absent_, true);
  }
  return *walk_;
}

void Race::mark(const GroupSet& groups, bool is_absent) {
  for (Group group : groups)
    for (uint32_t c : clauses_by_group_[group])
      is_absent ? walk_->state().excuse(c) : walk_->state().demand(c);
}

std::optional<bool> Race::by_solver(uint64_t effort, Budget& budget) {
  if (!solver_) solver_.emplace(groups_);
  std::optional<bool> answer;
  const GroupSet present = all_but(absent_, groups_.size());
  budget.within(effort, [&] { answer = solver_->solve_with(present, budget); });
  if (!answer)
    budget.spend(0);  // This ends the work if it was an outer limit that cut the turn short.
  else if (*answer)
    model_.assign(solver_->model().begin(), solver_->model().begin() + groups_.variables);
  else
    core_ = groups_.rules_of(solver_->core_groups());
  return answer;
}

// A walk that is still gaining keeps the turn: on a large random base nothing else would help.
std::optional<bool> Race::by_walk(Budget& budget) {
  FocusedWalk& own = walk();
  std::vector<uint64_t> picks;
  do {
    const size_t before = own.fewest();
    picks = own.run(turn_ / kShareForTheWalk, budget);
    is_gaining_ = own.fewest() < before;
  } while (is_gaining_ && !own.is_at_model());
  if (own.is_at_model()) {
    model_ = own.state().model();
    return true;
  }
  if (present_.empty())
    for (uint32_t c = 0; c < groups_.clauses.size(); ++c)
      if (!std::binary_search(absent_.begin(), absent_.end(), groups_.group_of[c]))
        present_.push_back(c);
  std::vector<uint64_t> scores;
  for (uint32_t c : present_) scores.push_back(picks[c]);
  return refutes_suspects(present_, scores, budget) ? std::optional(false) : std::nullopt;
}

std::optional<bool> Race::by_tabu_search(Budget& budget) {
  Groups present{groups_.variables, {}, GroupSet(present_.size(), kHard), {}};
  for (uint32_t c : present_) present.clauses.add(groups_.clauses[c]);
  const WalkTrace trace =
      record_trace(present, {std::nullopt, true, seed_++}, 1, turn_ / kEffortPerFlip, budget);
  budget.poll();  // The trace returns what it has when the time runs out.
  if (trace.found_model) {
    model_ = trace.model;
    walk().state().move_to(model_, budget);
    return true;
  }
  return refutes_suspects(present_, trace.clauses, budget) ? std::optional(false) : std::nullopt;
}

// Takes the clauses with the highest scores, twice as many each time, until they clash.
bool Race::refutes_suspects(Span<uint32_t> clauses, Span<uint64_t> scores, Budget& budget) {
  std::vector<uint32_t> ranked(clauses.size());
  std::iota(ranked.begin(), ranked.end(), 0);
  std::stable_sort(ranked.begin(), ranked.end(),
                   [&](uint32_t a, uint32_t b) { return scores[a] > scores[b]; });
  for (uint32_t& place : ranked) place = clauses[place];
  bool is_refuted = false;
  budget.within(turn_ / kShareForSuspects, [&] {
    for (size_t size = kFirstSuspects; size < ranked.size() && !is_refuted; size *= 2) {
      const Groups suspects = groups_.select(Span<uint32_t>(ranked).first(size));
      budget.spend(suspects.clauses.items.size());
      GroupSolver solver(suspects);
      is_refuted = !solver.solve_with(all_but({}, suspects.size()), budget);
      if (is_refuted) core_ = suspects.rules_of(solver.core_groups());
    }
  });
  return is_refuted;
}

bool has_model(const Groups& groups, Budget& budget) {
  const uint64_t effort = kFirstEffort + kFirstEffortPerLiteral * groups.clauses.items.size();
  return Race(groups, 0, effort, false).solve({}, budget);
}

uint64_t brief_effort(const Groups& groups) {
  return kBriefEffort + kBriefEffortPerLiteral * groups.clauses.items.size();
}

Triage triage(const Groups& groups, Budget& budget) {
  Triage sorted;
  std::vector<Groups> components = groups.components();
  if (components.size() > kFewComponents) {
    Triage::Troubled whole{groups, {}};
    if (is_easy(whole, sorted, budget)) return sorted;
  }
  for (Groups& own : components) {
    Triage::Troubled component{std::move(own), {}};
    if (!is_easy(component, sorted, budget)) sorted.slow.push_back(std::move(component));
  }
  return sorted;
}

}  // namespace kbc
