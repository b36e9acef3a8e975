#include "diagnosis/blaming.hpp"

#include <cassert>

namespace kbc {
namespace {

// Facts are not on level 0, because they rest on groups and so hold for one call only.
constexpr uint32_t kFactLevel = 1, kDeniedLevel = 2;
// More bits would tell more groups apart, but cost time at each conflict and memory for each lemma.
constexpr uint32_t kMostBits = 1 << 15;
// The first reduction comes after so many conflicts, and each is later by the growth.
constexpr uint64_t kConflictsPerReduction = 2000, kGrowthPerReduction = 100;
constexpr uint32_t kGlueOfTheBest = 2;
// The search restarts when the glue of its recent lemmas is well above the usual (Audemard and
// Simon, 2012). These are the weights of a new lemma in the two moving averages.
constexpr double kRecentWeight = 1.0 / 32, kUsualWeight = 1.0 / 4096, kRestartMargin = 1.1;
constexpr uint64_t kConflictsPerRestart = 20;

}  // namespace

BlamingSolver::BlamingSolver(const Groups& groups)
    : Propagator(groups.variables),
      groups_(groups),
      clauses_by_group_(groups.clauses_by_group()),
      uses_(groups.size()),
      fact_blames_(groups.variables),
      seen_(groups.variables, kUnseen),
      next_reduction_(kConflictsPerReduction) {
  while (groups.size() >> shift_ > kMostBits) ++shift_;
  words_ = (groups.size() >> shift_) / 64 + 1;
  order_.grow(groups.variables);
  for (Var var = 0; var < groups.variables; ++var) phases_.push_back(literal(var, true));
  entries_.reserve(groups.clauses.size());
  for (uint32_t c = 0; c < groups.clauses.size(); ++c) store(groups.clauses[c], 0, {});
}

// Binary clauses go into the arena too, since the blame needs to know which clause was a reason.
Propagator::Reason BlamingSolver::store(Lits clause, uint32_t glue, Bits rests_on) {
  if (arena_.size() + clause.size() + kHeader >= kBinary) throw std::bad_alloc();
  const auto position = static_cast<uint32_t>(arena_.size());
  const auto entry = static_cast<uint32_t>(entries_.size());
  entries_.push_back({position, glue, true, true, false, std::move(rests_on)});
  arena_.insert(arena_.end(), {static_cast<uint32_t>(clause.size()), entry});
  arena_.insert(arena_.end(), clause.begin(), clause.end());
  if (clause.size() < 2) short_.push_back(entry);
  watch(position);
  return position;
}

void BlamingSolver::watch(Reason clause) {
  if (arena_[clause] < 2) return;
  const Lits lits = stored(clause);
  watches_[lits[0]].push_back({lits[1], clause});
  watches_[lits[1]].push_back({lits[0], clause});
}

void BlamingSolver::set_awake(uint32_t entry, bool is_awake) {
  Entry& own = entries_[entry];
  is_awake &= !own.is_gone;
  if (std::exchange(own.is_awake, is_awake) == is_awake || arena_[own.position] < 2) return;
  if (is_awake) return watch(own.position);
  for (Lit lit : stored(own.position).first(2)) stale_.push_back(lit);
}

void BlamingSolver::leave_out(Group absent) {
  if (absent != absent_) {
    if (absent_ != kNone)
      for (uint32_t c : clauses_by_group_[absent_]) set_awake(c, true);
    if (absent != kNone)
      for (uint32_t c : clauses_by_group_[absent]) set_awake(c, false);
    for (uint32_t entry = groups_.clauses.size(); entry < entries_.size(); ++entry)
      set_awake(entry, absent == kNone || entries_[entry].is_gone ||
                           !has(entries_[entry].rests_on, absent));
    work_ += entries_.size() - groups_.clauses.size();
    absent_ = absent;
  }
  marks_.reset(watches_.size());
  const auto sleeps = [this](Watch each) { return !entries_[entry_at(each.clause)].is_awake; };
  for (Lit lit : stale_) {
    if (!marks_.add(lit)) continue;
    std::vector<Watch>& list = watches_[lit];
    work_ += list.size();
    list.erase(std::remove_if(list.begin(), list.end(), sleeps), list.end());
  }
  stale_.clear();
}

void BlamingSolver::drop(const GroupSet& groups) {
  const auto forget = [this](uint32_t entry) {
    entries_[entry].is_gone = true;
    set_awake(entry, false);
  };
  Bits dropped(words_);
  for (Group group : groups) {
    put(dropped, group);
    for (uint32_t c : clauses_by_group_[group]) forget(c);
  }
  std::vector<uint32_t> words;
  for (uint32_t word = 0; word < words_; ++word)
    if (dropped[word]) words.push_back(word);
  for (uint32_t entry = groups_.clauses.size(); entry < entries_.size(); ++entry) {
    const auto meets = [&](uint32_t word) {
      return entries_[entry].rests_on[word] & dropped[word];
    };
    if (!entries_[entry].is_gone && std::any_of(words.begin(), words.end(), meets)) forget(entry);
  }
  work_ += (entries_.size() - groups_.clauses.size()) * (1 + words.size() / 8);
}

void BlamingSolver::drop_implied() {
  for (uint32_t c : clauses_by_group_[absent_]) entries_[c].is_gone = true;
  for (uint32_t entry = groups_.clauses.size(); entry < entries_.size(); ++entry)
    if (Entry& own = entries_[entry]; !own.is_awake && !own.is_gone) unite(own.rests_on, blame_);
}

void BlamingSolver::reduce() {
  assert(level() == 0 && stale_.empty());
  next_reduction_ = conflicts_ + kConflictsPerReduction + kGrowthPerReduction * ++reductions_;
  const uint32_t first = groups_.clauses.size();
  std::vector<uint32_t> idle;
  for (uint32_t entry = first; entry < entries_.size(); ++entry)
    if (!entries_[entry].is_gone && entries_[entry].glue > kGlueOfTheBest) idle.push_back(entry);
  // Lower is better. A lemma that has not been used ranks as if its glue were twice as high.
  const auto rank = [this](uint32_t entry) {
    const Entry& own = entries_[entry];
    return std::pair(own.is_used ? own.glue : 2 * own.glue + 2, ~entry);
  };
  std::sort(idle.begin(), idle.end(), [&](uint32_t a, uint32_t b) { return rank(a) < rank(b); });
  for (uint32_t entry : Span<uint32_t>(idle).from(idle.size() / 2)) entries_[entry].is_gone = true;

  uint32_t kept = first, end = entries_[first].position;
  for (uint32_t entry = first; entry < entries_.size(); ++entry) {
    if (entries_[entry].is_gone) continue;
    Entry own = std::move(entries_[entry]);
    const uint32_t size = kHeader + arena_[own.position];
    for (uint32_t i = 0; i < size; ++i) arena_[end + i] = arena_[own.position + i];
    arena_[end + 1] = kept;
    own.position = std::exchange(end, end + size);
    own.is_used = false;
    entries_[kept++] = std::move(own);
  }
  entries_.resize(kept);
  arena_.resize(end);
  short_.clear();
  for (auto& list : watches_) list.clear();
  for (uint32_t entry = 0; entry < kept; ++entry) {
    if (arena_[entries_[entry].position] < 2) short_.push_back(entry);
    if (entries_[entry].is_awake) watch(entries_[entry].position);
  }
  work_ += arena_.size() + watches_.size();
}

bool BlamingSolver::solve_without(Group absent, Lits denied, Budget& budget) {
  // The budget may throw, and the solver must be usable afterwards.
  struct Unwind {
    BlamingSolver& solver;
    ~Unwind() { solver.backjump(0); }
  } unwind{*this};
  leave_out(absent);
  for (Var var : blamed_facts_) fact_blames_[var].clear();
  blamed_facts_.clear();

  for (uint64_t last_restart = conflicts_;;) {
    budget.spend(take_work() + 1);
    if (level() == 0 && !open_facts()) return false;
    if (!propagate()) {
      if (level() <= kDeniedLevel) return blame_conflict(conflict_reason_), false;
      learn();
    } else if (level() == kFactLevel) {
      if (!open_denied(denied)) return false;
    } else if (conflicts_ >= next_reduction_) {
      backjump(0);
      reduce();
    } else if (conflicts_ >= last_restart + kConflictsPerRestart &&
               recent_glue_ > kRestartMargin * usual_glue_) {
      last_restart = conflicts_;
      backjump(kDeniedLevel);
    } else if (trail_.size() < variables()) {
      const Var best = order_.next([this](Var var) { return is_open(literal(var)); });
      open_level();
      assign(phases_[best], kNone);
    } else {
      model_.resize(variables());
      for (Lit lit : trail_) model_[variable(lit)] = lit;
      return true;
    }
  }
}

bool BlamingSolver::open_facts() {
  open_level();
  work_ += short_.size();
  for (uint32_t entry : short_) {
    if (!entries_[entry].is_awake) continue;
    const Reason clause = entries_[entry].position;
    if (arena_[clause] == 0 || is_false(stored(clause)[0])) return blame_conflict(clause), false;
    if (is_open(stored(clause)[0])) assign(stored(clause)[0], clause);
  }
  return true;
}

bool BlamingSolver::open_denied(Lits denied) {
  open_level();
  for (Lit lit : denied) {
    if (is_open(lit)) assign(negate(lit), kNone);
    if (is_false(lit)) continue;
    blame_.assign(words_, 0);
    add_value_blame({variable(lit)}, blame_);
    blames_denied_ = true;
    return false;
  }
  return true;
}

void BlamingSolver::backjump(uint32_t target) {
  if (target >= level()) return;
  for (size_t i = level_starts_[target]; i < trail_.size(); ++i) {
    phases_[variable(trail_[i])] = trail_[i];
    order_.release(variable(trail_[i]));
  }
  backtrack(target);
}

// Resolves back to the first unique implication point, and drops the literals that the others
// imply. The lemma rests on every clause that either step has used, and on the facts in those.
void BlamingSolver::learn() {
  ++conflicts_;
  const auto level_of = [this](Lit lit) { return origins_[variable(lit)].level; };
  Bits rests_on(words_);
  marks_.reset(variables());
  const auto use = [&](Reason clause) {
    add_clause_blame(clause, rests_on);
    work_ += 2 * arena_[clause];
    for (Lit lit : stored(clause))
      if (level_of(lit) == kFactLevel && marks_.add(variable(lit)))
        unite(rests_on, fact_blame(variable(lit)));
  };

  learned_.assign(1, 0);  // The first place is kept for the literal to assert.
  size_t index = trail_.size(), unresolved = 0;
  for (Reason clause = conflict_reason_;; clause = origins_[variable(trail_[index])].reason) {
    use(clause);
    entries_[entry_at(clause)].is_used = true;
    for (Lit lit : stored(clause)) {
      if (seen_[variable(lit)] || level_of(lit) == kFactLevel) continue;
      seen_[variable(lit)] = kInClause;
      touched_.push_back(variable(lit));
      order_.bump(variable(lit));
      if (level_of(lit) == level())
        ++unresolved;
      else
        learned_.push_back(lit);
    }
    while (!seen_[variable(trail_[--index])]) continue;
    if (--unresolved == 0) break;
  }
  learned_[0] = negate(trail_[index]);

  const auto is_dropped = [this](Lit lit) {
    if (!is_redundant(variable(lit))) return false;
    resolved_.push_back(variable(lit));
    return true;
  };
  learned_.erase(std::remove_if(learned_.begin() + 1, learned_.end(), is_dropped), learned_.end());
  while (!resolved_.empty()) {
    const Reason clause = origins_[resolved_.back()].reason;
    resolved_.pop_back();
    use(clause);
    for (Lit lit : stored(clause))
      if (seen_[variable(lit)] == kRedundant && marks_.add(variable(lit)))
        resolved_.push_back(variable(lit));
  }
  for (Var var : touched_) seen_[var] = kUnseen;
  work_ += touched_.size();
  touched_.clear();

  uint32_t glue = 0;
  marks_.reset(level());
  for (size_t i = 1; i < learned_.size(); ++i) {
    glue += marks_.add(level_of(learned_[i]));
    if (level_of(learned_[i]) > level_of(learned_[1])) std::swap(learned_[i], learned_[1]);
  }
  recent_glue_ += kRecentWeight * (glue - recent_glue_);
  usual_glue_ += std::max(kUsualWeight, 1.0 / double(conflicts_)) * (glue - usual_glue_);
  order_.decay();
  backjump(learned_.size() == 1 ? kFactLevel : level_of(learned_[1]));
  assign(learned_[0], store(learned_, glue, std::move(rests_on)));
}

bool BlamingSolver::is_redundant(Var root) {
  if (origins_[root].reason == kNone) return false;
  const auto settle = [this](Var var, Seen state) {
    if (seen_[var]) return;
    seen_[var] = state;
    touched_.push_back(var);
  };
  frames_.assign(1, {root, 0});
  while (!frames_.empty()) {
    const Lits lits = antecedents(frames_.back().var);
    if (frames_.back().next == lits.size()) {
      settle(frames_.back().var, kRedundant);
      frames_.pop_back();
      continue;
    }
    const Var var = variable(lits[frames_.back().next++]);
    if (origins_[var].level == kFactLevel || seen_[var] == kInClause || seen_[var] == kRedundant)
      continue;
    if (origins_[var].reason == kNone || seen_[var] == kNeeded) {
      for (const Frame& open : frames_) settle(open.var, kNeeded);
      return false;
    }
    frames_.push_back({var, 0});
  }
  return true;
}

void BlamingSolver::unite(Bits& bits, const Bits& more) {
  uint64_t* const into = bits.data();
  const uint64_t* const from = more.data();
  for (size_t word = 0, end = words_; word < end; ++word) into[word] |= from[word];
  work_ += words_ / 16;
}

void BlamingSolver::add_clause_blame(Reason clause, Bits& bits) {
  const uint32_t entry = entry_at(clause);
  if (is_lemma(entry)) {
    unite(bits, entries_[entry].rests_on);
  } else if (const Group group = groups_.group_of[entry]; group != kHard) {
    put(bits, group);
    ++uses_[group];
  }
}

void BlamingSolver::add_value_blame(std::vector<Var> open, Bits& bits) {
  reached_.reset(variables());
  while (!open.empty()) {
    const Var var = open.back();
    open.pop_back();
    ++work_;
    if (!reached_.add(var)) continue;
    assert(origins_[var].level <= kDeniedLevel);
    if (!fact_blames_[var].empty()) {
      unite(bits, fact_blames_[var]);
    } else if (origins_[var].reason == kNone) {
      blames_denied_ = true;
    } else {
      add_clause_blame(origins_[var].reason, bits);
      for (Lit lit : antecedents(var)) open.push_back(variable(lit));
    }
  }
}

const BlamingSolver::Bits& BlamingSolver::fact_blame(Var var) {
  if (fact_blames_[var].empty()) {
    Bits bits(words_);
    add_value_blame({var}, bits);
    fact_blames_[var] = std::move(bits);
    blamed_facts_.push_back(var);
  }
  return fact_blames_[var];
}

void BlamingSolver::blame_conflict(Reason clause) {
  blame_.assign(words_, 0);
  blames_denied_ = false;
  add_clause_blame(clause, blame_);
  std::vector<Var> open;
  for (uint32_t i = 0; i < arena_[clause]; ++i) open.push_back(variable(stored(clause)[i]));
  add_value_blame(std::move(open), blame_);
}

}  // namespace kbc
