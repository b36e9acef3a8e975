#include "diagnosis/dominance.hpp"

namespace kbc {

Dominance::Dominance(const Groups& groups, const NearModel& occurrences, GroupSolver& solver)
    : groups_(groups),
      occurrences_(occurrences),
      solver_(solver),
      clauses_(groups.clauses_by_group()),
      is_ignored_(groups.size()) {}

bool Dominance::counts(uint32_t clause) const {
  const Group group = groups_.group_of[clause];
  return group == kHard || !is_ignored_[group];
}

bool Dominance::is_satisfied_by_move(uint32_t clause) const {
  const Lits lits = groups_.clauses[clause];
  return std::any_of(lits.begin(), lits.end(), [this](Lit lit) { return in_move_.has(lit); });
}

void Dominance::extend_move(Lit lit) {
  in_move_.add(lit);
  move_.push_back(lit);
  for (uint32_t c : occurrences_.clauses_with(negate(lit)))
    if (counts(c)) touched_.push_back(c);
}

bool Dominance::is_harmless(Lit lit, Budget& budget) const {
  uint32_t exposed = 0;
  for (uint32_t c : occurrences_.clauses_with(negate(lit))) {
    budget.spend(2);
    exposed += counts(c) && !is_satisfied_by_move(c);
    if (exposed > 1) return false;
  }
  return true;
}

Lit Dominance::all_of(std::vector<Lit>& cube) {
  if (cube.size() == 1) return cube[0];
  const auto [entry, is_new] = cubes_.try_emplace(cube);
  if (!is_new) return entry->second;
  entry->second = literal(solver_.add_variable());
  for (Lit lit : cube) {
    const Lit clause[] = {negate(entry->second), lit};
    solver_.add_clause({clause, 2});
  }
  return entry->second;
}

void Dominance::learn(const Model& worse, const GroupSet& broken, const Model& better, Group mended,
                      Budget& budget) {
  in_move_.reset(groups_.literals());
  is_broken_.reset(groups_.size());
  for (Group group : broken)
    if (group != mended) is_broken_.add(group);
  const auto is_excused = [this](uint32_t c) {
    return groups_.group_of[c] != kHard && is_broken_.has(groups_.group_of[c]);
  };
  // The move takes from `better` only what the mended rule needs, and then what that would break.
  move_.clear();
  touched_.assign(clauses_[mended].begin(), clauses_[mended].end());
  for (size_t next = 0; next < touched_.size(); ++next) {
    const uint32_t c = touched_[next];
    const Lits lits = groups_.clauses[c];
    const auto stays_true = [&](Lit lit) {
      return in_move_.has(lit) || (holds(worse, lit) && !in_move_.has(negate(lit)));
    };
    if (is_excused(c) || std::any_of(lits.begin(), lits.end(), stays_true)) continue;
    const auto harm = [this](Lit lit) { return occurrences_.clauses_with(negate(lit)).size(); };
    Lit gentlest = kNone;
    for (Lit lit : lits)
      if (holds(better, lit) && (gentlest == kNone || harm(lit) < harm(gentlest))) gentlest = lit;
    assert(gentlest != kNone);
    extend_move(gentlest);
  }
  budget.spend(4 * touched_.size());

  // A literal that holds already can join the move for nothing, and spares the lemma its clauses.
  for (size_t next = 0; next < touched_.size(); ++next) {
    const uint32_t c = touched_[next];
    for (Lit lit : groups_.clauses[c]) {
      if (is_satisfied_by_move(c)) break;
      if (holds(worse, lit) && !in_move_.has(negate(lit)) && is_harmless(lit, budget))
        extend_move(lit);
    }
  }

  std::vector<Lit> obstacles, cube;
  seen_.reset(groups_.clauses.size());
  for (uint32_t c : touched_) {
    if (!seen_.add(c) || is_satisfied_by_move(c)) continue;
    cube.clear();
    for (Lit lit : groups_.clauses[c])
      if (!in_move_.has(negate(lit))) cube.push_back(negate(lit));
    // Breaking a rule that is given up anyway does no harm.
    if (is_excused(c)) cube.push_back(solver_.selector(groups_.group_of[c]));
    obstacles.push_back(all_of(cube));
  }
  obstacles.push_back(solver_.selector(mended));
  solver_.add_clause(obstacles);
}

}  // namespace kbc
