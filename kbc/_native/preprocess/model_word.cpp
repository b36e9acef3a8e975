#include "preprocess/model_word.hpp"

#include <numeric>

namespace kbc {

Repairer::Repairer(const Cnf& cnf) : is_queued_(cnf.literals()) {
  std::vector<uint32_t> uses(cnf.literals());
  std::vector<uint32_t>& ends = implied_.bounds;
  ends.assign(cnf.literals() + 2, 0);
  for (uint32_t c = 0; c < cnf.clauses.size(); ++c) {
    const Lits clause = cnf.clauses[c];
    for (Lit lit : clause) ++uses[lit];
    if (clause.size() > 2) long_.add(clause);
    if (clause.size() == 2)
      for (Lit lit : clause) ++ends[negate(lit) + 2];
  }
  // This is a counting sort. Filling the rows moves each start up to where the next row starts.
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  implied_.items.resize(ends.back());
  for (uint32_t c = 0; c < cnf.clauses.size(); ++c)
    if (const Lits clause = cnf.clauses[c]; clause.size() == 2)
      for (int i : {0, 1}) implied_.items[ends[negate(clause[i]) + 1]++] = clause[1 - i];
  ends.pop_back();

  const auto harms_less = [&](Lit a, Lit b) {
    return std::pair(uses[negate(a)], a) < std::pair(uses[negate(b)], b);
  };
  for (uint32_t c = 0; c < long_.size(); ++c)
    std::sort(&long_.items[long_.bounds[c]], long_.items.data() + long_.bounds[c + 1], harms_less);
  occurrences_ = occurrences(long_, cnf.literals());
}

uint64_t Repairer::repair(ModelWord& models, bool are_models, Lits facts, const ModelWord& guides) {
  uint64_t work = facts.size();
  queue_.clear();
  // Makes the literal true in those of the lanes whose guide has it, and returns the others.
  const auto adopt = [&](Lit lit, uint64_t lanes) {
    if (const uint64_t changed = lanes & guides[lit]) {
      models.set(lit, changed);
      if (!std::exchange(is_queued_[lit], true)) queue_.push_back(lit);
    }
    return lanes & ~guides[lit];
  };
  const auto repair_binaries = [&](Lit lit) {
    const uint64_t lanes = models[lit];
    work += 2 + implied_[lit].size();
    for (Lit other : implied_[lit])
      if (const uint64_t broken = lanes & ~models[other]) adopt(other, broken);
  };
  const auto repair_long = [&](uint32_t c) {
    uint64_t broken = ModelWord::kAllLanes;
    for (Lit lit : long_[c]) broken &= ~models[lit];
    work += long_[c].size();
    for (const Lit* lit = long_[c].begin(); broken; ++lit) {
      assert(lit != long_[c].end());
      broken = adopt(*lit, broken);
    }
  };

  for (Lit lit : facts) {
    assert(guides[lit] == ModelWord::kAllLanes);
    adopt(lit, ~models[lit]);
  }
  if (!are_models) {
    for (Lit lit = 0; lit < implied_.size(); ++lit) repair_binaries(lit);
    for (uint32_t c = 0; c < long_.size(); ++c) repair_long(c);
  }
  for (size_t head = 0; head < queue_.size(); ++head) {
    const Lit lit = queue_[head];
    is_queued_[lit] = false;
    repair_binaries(lit);
    for (uint32_t c : occurrences_[negate(lit)]) repair_long(c);
  }
  return work;
}

}  // namespace kbc
