#include "cdcl/propagator.hpp"

namespace kbc {

Propagator::Propagator(uint32_t variables)
    : values_(2 * size_t{variables}, 0),
      origins_(variables),
      watches_(2 * size_t{variables}),
      implied_(2 * size_t{variables}) {}

Propagator::Propagator(const Cnf& cnf) : Propagator(cnf.variables) {
  for (uint32_t c = 0; c < cnf.clauses.size(); ++c) add_clause(cnf.clauses[c]);
}

Var Propagator::add_variable() {
  origins_.emplace_back();
  values_.resize(values_.size() + 2, 0);
  watches_.resize(values_.size());
  implied_.resize(values_.size());
  return variables() - 1;
}

void Propagator::add_clause(Lits clause) {
  assert(level() == 0);
  if (inconsistent_) return;
  // Values at level 0 are final. Leaving them out also ensures that both watches start open.
  incoming_.clear();
  for (Lit lit : clause) {
    assert(variable(lit) < variables());
    if (is_true(lit)) return;
    if (is_open(lit)) incoming_.push_back(lit);
  }
  if (!normalise(incoming_)) return;
  if (incoming_.size() > 1) {
    attach(incoming_, 0);
  } else if (incoming_.empty()) {
    inconsistent_ = true;
  } else {
    assign(incoming_[0], kNone);
    inconsistent_ = !propagate();
  }
}

Propagator::Reason Propagator::attach(Lits clause, uint32_t tag) {
  assert(clause.size() >= 2 && variable(clause[0]) != variable(clause[1]));
  if (clause.size() == 2) {
    implied_[negate(clause[0])].push_back(clause[1]);
    implied_[negate(clause[1])].push_back(clause[0]);
    return kBinary | clause[1];
  }
  // A position must not reach the bit that marks a binary reason.
  if (arena_.size() + clause.size() + kHeader >= kBinary) throw std::bad_alloc();
  const auto position = static_cast<uint32_t>(arena_.size());
  arena_.push_back(static_cast<uint32_t>(clause.size()));
  arena_.push_back(tag);
  arena_.insert(arena_.end(), clause.begin(), clause.end());
  watches_[clause[0]].push_back({clause[1], position});
  watches_[clause[1]].push_back({clause[0], position});
  return position;
}

Lits Propagator::antecedents(Var var) {
  const Reason reason = origins_[var].reason;
  assert(!is_open(literal(var)) && reason != kNone);
  assert((reason & kBinary) || variable(stored(reason)[0]) == var);
  if (!(reason & kBinary)) return stored(reason).from(1);
  binary_antecedent_ = reason & ~kBinary;
  return {&binary_antecedent_, 1};
}

bool Propagator::assume(Lits cube) {
  if (inconsistent_) return false;
  for (Lit lit : cube)
    if (is_false(lit)) return false;
  open_level();
  bool possible = true;
  for (Lit lit : cube) {
    // A literal can still be false here, if the cube holds its negation too.
    if (is_open(lit)) assign(lit, kNone);
    possible &= is_true(lit);
  }
  if (possible && propagate()) return true;
  backtrack(level() - 1);
  return false;
}

bool Propagator::refutes(Lits cube) {
  if (!assume(cube)) return true;
  backtrack(level() - 1);
  return false;
}

void Propagator::backtrack(uint32_t target) {
  if (target >= level()) return;
  head_ = level_starts_[target];
  for (size_t i = head_; i < trail_.size(); ++i) {
    values_[negate(trail_[i])] = 0;
    values_[trail_[i]] = 0;
  }
  trail_.resize(head_);
  level_starts_.resize(target);
}

bool Propagator::propagate() {
  // Binary clauses go first: they are cheaper, and they satisfy many of the long ones.
  for (size_t binary_head = head_; head_ < trail_.size();) {
    while (binary_head < trail_.size()) {
      const Lit lit = trail_[binary_head++];
      if (!propagate_binary(lit)) return false;
    }
    const Lit lit = trail_[head_++];
    if (!propagate_long(negate(lit))) return false;
  }
  return true;
}

inline bool Propagator::propagate_binary(Lit lit) {
  const std::vector<Lit>& consequences = implied_[lit];
  work_ += 2 + consequences.size() / 4;
  for (Lit other : consequences) {
    if (is_true(other)) continue;
    if (is_false(other)) {
      binary_conflict_[0] = other;
      binary_conflict_[1] = negate(lit);
      conflict_ = {binary_conflict_, 2};
      conflict_reason_ = kNone;
      return false;
    }
    assign(other, kBinary | negate(lit));
  }
  return true;
}

// This leaves a watch on a false literal only if its clause has a true one. That literal is of no
// higher level, so backtracking never has to touch the watches.
inline bool Propagator::propagate_long(Lit falsified) {
  assert(is_false(falsified));
  std::vector<Watch>& list = watches_[falsified];
  // The list is compacted in place: each watch is copied down, and taken back if it moves away.
  Watch* kept = list.data();
  Watch* next = kept;
  Watch* const end = kept + list.size();
  work_ += list.size();
  bool consistent = true;
  while (next != end) {
    const Watch watch = *next++;
    *kept++ = watch;
    if (is_true(watch.blocker)) continue;
    Lit* lits = &arena_[watch.clause + kHeader];
    assert(lits[0] == falsified || lits[1] == falsified);
    // The XOR gives the other watched literal without a branch.
    const Lit other = lits[0] ^ lits[1] ^ falsified;
    if (is_true(other)) {
      kept[-1].blocker = other;
      continue;
    }
    Lit* const stop = lits + arena_[watch.clause];
    Lit* candidate = lits + 2;
    while (candidate != stop && is_false(*candidate)) ++candidate;
    work_ += (candidate - lits) / 4;
    if (candidate != stop && is_true(*candidate)) {
      // A new blocker is cheaper than a move to another list.
      kept[-1].blocker = *candidate;
      continue;
    }
    lits[0] = other;  // A reason keeps the literal that it forces in front.
    if (candidate != stop) {
      lits[1] = *candidate;
      *candidate = falsified;
      assert(lits[1] != falsified);  // Growing `list` would leave the pointers dangling.
      watches_[lits[1]].push_back({other, watch.clause});
      --kept;
      continue;
    }
    lits[1] = falsified;
    if (is_false(other)) {
      conflict_ = stored(watch.clause);
      conflict_reason_ = watch.clause;
      consistent = false;
      break;
    }
    assign(other, watch.clause);
  }
  // The watches that a conflict has left unvisited must stay.
  while (next != end) *kept++ = *next++;
  list.resize(kept - list.data());
  return consistent;
}

}  // namespace kbc
