#include "preprocess/simplify.hpp"

#include <cassert>
#include <numeric>

#include "cdcl/propagator.hpp"
#include "support/marks.hpp"

namespace kbc {
namespace {

// This effort is per literal of the clauses. More would simplify further, but could cost more than
// compiling a base that is large and easy.
constexpr uint64_t kProbingEffort = 50;

class Vivifier : private Propagator {
 public:
  explicit Vivifier(const Cnf& cnf) : Propagator(cnf.variables), cnf_(cnf) {
    for (uint32_t c = 0; c < cnf.clauses.size(); ++c) {
      assert(is_normalised(cnf.clauses[c]));
      // Unit clauses are left out, so that nothing is assigned when a clause is detached.
      places_.push_back(cnf.clauses[c].size() > 1 ? attach(cnf.clauses[c], 0) : kNone);
    }
  }

  Cnf run(uint64_t effort, Budget& budget) {
    std::vector<uint32_t> order(cnf_.clauses.size() - cnf_.definitions);
    std::iota(order.begin(), order.end(), cnf_.definitions);
    // Long clauses first: they widen the graph most, and short ones are the likelier to imply them.
    std::stable_sort(order.begin(), order.end(), [this](uint32_t a, uint32_t b) {
      return cnf_.clauses[a].size() > cnf_.clauses[b].size();
    });
    Cnf result{cnf_.atoms, cnf_.variables, cnf_.definitions, {}};
    for (uint32_t c = 0; c < cnf_.definitions; ++c) result.clauses.add(cnf_.clauses[c]);
    const uint64_t end = budget.spent() + effort * cnf_.clauses.items.size();
    for (uint32_t c : order) {
      if (budget.spent() > end || places_[c] == kNone)
        result.clauses.add(cnf_.clauses[c]);
      else if (shorten(c))
        result.clauses.add(kept_);
      budget.spend(take_work());
    }
    return result;
  }

 private:
  // Returns false if the clause is implied. Otherwise `kept_` has taken its place.
  bool shorten(uint32_t c) {
    assert(trail_.empty());
    // An implied clause stays detached, or two clauses could each be dropped for the other.
    detach(c);
    kept_.clear();
    bool is_implied = false;
    for (Lit lit : cnf_.clauses[c]) {
      if (is_false(lit)) continue;
      const Lit opposite = negate(lit);
      is_implied = !assume({&opposite, 1});
      if (is_implied) break;
      kept_.push_back(lit);
    }
    backtrack(0);
    if (!is_implied && kept_.size() > 1) attach(kept_, 0);
    return !is_implied;
  }

  void detach(uint32_t c) {
    const auto remove = [this](auto& list, auto matches) {
      work_ += list.size() / 8;
      const auto found = std::find_if(list.begin(), list.end(), matches);
      assert(found != list.end());
      *found = list.back();
      list.pop_back();
    };
    const bool is_binary = cnf_.clauses[c].size() == 2;
    // Propagation reorders a long clause, so only the stored copy tells which literals are watched.
    const Lits lits = is_binary ? cnf_.clauses[c] : stored(places_[c]);
    for (int i : {0, 1}) {
      if (is_binary)
        remove(implied_[negate(lits[i])], [&](Lit lit) { return lit == lits[1 - i]; });
      else
        remove(watches_[lits[i]], [&](Watch watch) { return watch.clause == places_[c]; });
    }
  }

  const Cnf& cnf_;
  std::vector<Reason> places_;
  std::vector<Lit> kept_;
};

}  // namespace

void probe(Cnf& cnf, std::vector<Lit>& backbone, Budget& budget) {
  Propagator propagator(cnf);
  assert(!propagator.inconsistent());
  Marks if_true;
  std::vector<uint8_t> is_copy(cnf.atoms);  // Probing a copy would only repeat its original.
  const uint64_t end = budget.spent() + kProbingEffort * cnf.clauses.items.size();
  for (Var atom = 0; atom < cnf.atoms && budget.spent() < end; ++atom) {
    if_true.reset(cnf.literals());
    const size_t fixed = propagator.trail().size();
    for (const Lit lit : {literal(atom), literal(atom, true)}) {
      if (is_copy[atom] || !propagator.is_open(lit)) break;
      if (!propagator.assume({&lit, 1})) {
        backbone.push_back(negate(lit));
        propagator.add_clause({&backbone.back(), 1});
        break;
      }
      for (Lit implied : Lits(propagator.trail()).from(fixed + 1)) {
        if (!is_negative(lit)) {
          if_true.add(implied);
        } else if (if_true.has(negate(implied)) && !cnf.is_helper(implied)) {
          // It follows the atom both ways. Two binary clauses show that to representatives().
          is_copy[variable(implied)] = true;
          for (std::vector<Lit> clause :
               {std::vector{negate(lit), implied}, {lit, negate(implied)}}) {
            normalise(clause);
            cnf.clauses.add(clause);
          }
        }
      }
      propagator.backtrack(0);
    }
    budget.spend(propagator.take_work() + 1);
  }
}

Cnf vivified(const Cnf& cnf, uint64_t effort, Budget& budget) {
  return Vivifier(cnf).run(effort, budget);
}

}  // namespace kbc
