#include "cdcl/refuter.hpp"

#include <algorithm>
#include <cassert>

namespace kbc {
namespace {

// A clause to resolve with, and the literal that it implied. The first of a chain implied none.
struct Link {
  uint32_t clause;
  Lit pivot;
};

// Propagation that knows clauses by number, and that can forget the later ones.
class Replay {
 public:
  Replay(uint32_t variables, Rows<Lit> clauses)
      : clauses_(std::move(clauses)),
        watches_(2 * size_t{variables}),
        is_false_(watches_.size()),
        reasons_(variables) {
    for (uint32_t c = 0; c < clauses_.size(); ++c) {
      if (clauses_[c].size() < 2)
        short_.push_back(c);
      else
        for (size_t i = 0; i < 2; ++i) watches_[clauses_[c][i]].push_back(c);
    }
  }

  // Appends the earlier clauses that resolve to `lemma`, or to a part of it. The lemmas must be
  // derived last first, since the watches of later clauses are dropped for good.
  void derive(uint32_t lemma, std::vector<Link>& chain, Budget& budget) {
    assert(trail_.empty());
    for (Lit lit : clauses_[lemma]) falsify(lit, kNone);
    const uint32_t conflict = propagate(lemma, budget);
    if (conflict == kNone) throw std::logic_error("a lemma does not follow");
    needed_.reset(reasons_.size());
    const auto use = [&](uint32_t c, Lit pivot) {
      chain.push_back({c, pivot});
      for (Lit lit : clauses_[c]) needed_.add(variable(lit));
    };
    use(conflict, kNone);
    // Going back along the trail meets the reasons in an order in which they can be resolved.
    for (; !trail_.empty(); trail_.pop_back()) {
      const Var var = variable(trail_.back());
      is_false_[trail_.back()] = false;
      if (needed_.has(var) && reasons_[var] != kNone) use(reasons_[var], negate(trail_.back()));
    }
  }

 private:
  void falsify(Lit lit, uint32_t reason) {
    assert(!is_false_[lit] && !is_false_[negate(lit)]);
    is_false_[lit] = true;
    reasons_[variable(lit)] = reason;
    trail_.push_back(lit);
  }

  // Uses only the clauses before `end`. Returns one that is false, or kNone.
  uint32_t propagate(uint32_t end, Budget& budget) {
    // Unit clauses wait until they are needed: a lemma seldom rests on many of them.
    for (size_t head = 0, unit = 0;; ++unit) {
      for (; head < trail_.size(); ++head)
        if (const uint32_t c = visit(trail_[head], end, budget); c != kNone) return c;
      if (unit == short_.size() || short_[unit] >= end) return kNone;
      const Lits clause = clauses_[short_[unit]];
      if (clause.empty() || is_false_[clause[0]]) return short_[unit];
      if (!is_false_[negate(clause[0])]) falsify(negate(clause[0]), short_[unit]);
    }
  }

  uint32_t visit(Lit lit, uint32_t end, Budget& budget) {
    std::vector<uint32_t>& list = watches_[lit];
    budget.spend(1 + 2 * list.size());
    uint32_t conflict = kNone;
    // Visits a clause, and says whether it leaves this watch list.
    const auto leaves = [&](uint32_t c) {
      if (c >= end) return true;
      if (conflict != kNone) return false;
      Lit* const lits = &clauses_.items[clauses_.bounds[c]];
      Lit* const stop = lits + clauses_[c].size();
      if (lits[0] == lit) std::swap(lits[0], lits[1]);
      assert(lits[1] == lit);
      if (is_false_[negate(lits[0])]) return false;
      Lit* const other = std::find_if(lits + 2, stop, [this](Lit x) { return !is_false_[x]; });
      if (other != stop) {
        std::swap(lits[1], *other);
        watches_[lits[1]].push_back(c);
        return true;
      }
      if (is_false_[lits[0]])
        conflict = c;
      else
        falsify(negate(lits[0]), c);
      return false;
    };
    list.erase(std::remove_if(list.begin(), list.end(), leaves), list.end());
    return conflict;
  }

  Rows<Lit> clauses_;
  std::vector<std::vector<uint32_t>> watches_;
  std::vector<uint32_t> short_;
  std::vector<uint8_t> is_false_;
  std::vector<uint32_t> reasons_;
  std::vector<Lit> trail_;  // the false literals
  Marks needed_;
};

// Follows the chains, oldest first. One may resolve to only a part of its lemma, and a later chain
// that counted on the whole then has links that resolve nothing.
class Resolver {
 public:
  Resolver(uint32_t variables, Rows<Lit> inputs)
      : clauses_(std::move(inputs)), literals_(2 * size_t{variables}) {}

  void skip() { clauses_.close(); }

  // Derives the next lemma, and appends the clauses that it really takes.
  void resolve(Span<Link> links, std::vector<uint32_t>& chain, Budget& budget) {
    const size_t start = chain.size();
    for (const auto [c, pivot] : links) {
      const Lits other = clauses_[c];
      budget.spend(1 + other.size());
      if (std::find(other.begin(), other.end(), pivot) == other.end()) {
        // Without its pivot the clause is a conflict itself, so the chain can begin here.
        chain.resize(start);
        resolvent_.clear();
        held_.reset(literals_);
      } else if (held_.has(negate(pivot))) {
        resolvent_.erase(std::find(resolvent_.begin(), resolvent_.end(), negate(pivot)));
      } else {
        continue;
      }
      chain.push_back(c);
      // The links go back along the trail, so none brings back a literal that was resolved away.
      for (Lit lit : other)
        if (lit != pivot && held_.add(lit)) resolvent_.push_back(lit);
    }
    clauses_.add(resolvent_);
  }

 private:
  Rows<Lit> clauses_;  // as they are derived
  size_t literals_;
  std::vector<Lit> resolvent_;
  Marks held_;
};

}  // namespace

Refuter::Refuter(uint32_t variables) : solver_(variables) { solver_.log_to(&lemmas_); }

void Refuter::add(Lits clause) {
  std::vector<Lit> lits(clause.begin(), clause.end());
  normalise(lits);
  inputs_.add(lits);
  solver_.add_clause(lits);
}

bool Refuter::solve(Budget& budget) {
  if (solver_.solve(budget)) return true;
  lemmas_.close();  // The solver does not log the empty clause.
  return false;
}

Rows<uint32_t> Refuter::chains(Budget& budget) const {
  Rows<Lit> all = inputs_;
  for (uint32_t lemma = 0; lemma < lemmas_.size(); ++lemma) all.add(lemmas_[lemma]);
  std::vector<uint8_t> is_needed(all.size());
  if (lemmas_.size()) is_needed.back() = true;
  Replay replay(solver_.variables(), std::move(all));
  Rows<Link> backwards;
  for (auto lemma = static_cast<uint32_t>(is_needed.size()); lemma-- > inputs_.size();) {
    if (!is_needed[lemma]) continue;
    replay.derive(lemma, backwards.items, budget);
    backwards.close();
    for (const Link& link : backwards[backwards.size() - 1]) is_needed[link.clause] = true;
    budget.progress = backwards.size();
  }

  Resolver resolver(solver_.variables(), inputs_);
  Rows<uint32_t> result;
  for (uint32_t lemma = inputs_.size(); lemma < is_needed.size(); ++lemma) {
    if (!is_needed[lemma]) {
      resolver.skip();
      continue;
    }
    result.items.push_back(lemma);
    resolver.resolve(backwards[backwards.size() - 1 - result.size()], result.items, budget);
    result.close();
  }
  return result;
}

}  // namespace kbc
