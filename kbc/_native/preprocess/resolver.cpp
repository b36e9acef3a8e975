#include "preprocess/resolver.hpp"

#include <queue>

#include "preprocess/gates.hpp"
#include "support/marks.hpp"

namespace kbc {
namespace {

// A variable with more pairs of clauses is not tried. Its resolvents are hardly ever few enough.
constexpr uint64_t kMostPairs = 2000;
// A resolvent may be this long, or as long as a clause that it replaces. Long ones widen the graph.
constexpr size_t kLongestResolvent = 12;

uint32_t popped(std::vector<uint32_t>& stack) {
  const uint32_t top = stack.back();
  stack.pop_back();
  return top;
}

class Resolver {
 public:
  Resolver(Problem& problem, size_t most_clauses, Budget& budget)
      : problem_(problem),
        most_clauses_(most_clauses),
        budget_(budget),
        with_(problem.cnf.literals()),
        is_gone_(problem.cnf.variables),
        is_touched_(problem.cnf.variables),
        is_queued_(problem.cnf.variables) {
    for (uint32_t c = 0; c < problem.cnf.clauses.size(); ++c) store(problem.cnf.clauses[c]);
    fresh_.clear();
  }

  // Outputs that nothing uses go first, so that a netlist is peeled off gate by gate. Merging its
  // inner gates instead would soon leave none that is small enough.
  void run(uint64_t effort) {
    for (const uint64_t end = budget_.spent() + effort; budget_.spent() < end;) {
      if (!fresh_.empty()) {
        simplify_with(popped(fresh_));
      } else if (!touched_.empty()) {
        const Var var = popped(touched_);
        is_touched_[var] = false;
        if (is_unused(var)) try_to_eliminate(var);
        if (!std::exchange(is_queued_[var], true)) queue_.emplace(pairs(var), var);
      } else if (!queue_.empty()) {
        const auto [queued_pairs, var] = queue_.top();
        queue_.pop();
        is_queued_[var] = pairs(var) > queued_pairs;
        if (is_queued_[var])
          queue_.emplace(pairs(var), var);
        else if (pairs(var) <= kMostPairs)
          try_to_eliminate(var);
      } else {
        break;
      }
    }
    write_back();
  }

 private:
  struct Clause {
    std::vector<Lit> lits;  // empty once it has gone
    uint64_t signature;     // A clause whose variables are among these has no other bits.
  };

  uint64_t pairs(Var var) const {
    return uint64_t{with_[literal(var)].size()} * with_[literal(var, true)].size();
  }
  void touch(Var var) {
    if (problem_.roles[var] == Role::kKept || is_touched_[var]) return;
    is_touched_[var] = true;
    touched_.push_back(var);
  }

  static uint64_t signature_of(Lits lits) {
    uint64_t signature = 0;
    for (Lit lit : lits) signature |= uint64_t{1} << (variable(lit) % 64);
    return signature;
  }

  void store(Lits lits) {
    assert(!lits.empty());
    fresh_.push_back(static_cast<uint32_t>(clauses_.size()));
    clauses_.push_back({{lits.begin(), lits.end()}, signature_of(lits)});
    for (Lit lit : lits) {
      with_[lit].push_back(fresh_.back());
      touch(variable(lit));
    }
    budget_.spend(4 + lits.size());
  }

  void erase(uint32_t c) {
    for (Lit lit : std::exchange(clauses_[c].lits, {})) {
      std::vector<uint32_t>& list = with_[lit];
      *std::find(list.begin(), list.end(), c) = list.back();
      list.pop_back();
      touch(variable(lit));
      budget_.spend(1 + list.size() / 16);
    }
  }

  bool is_subsumed(Lits lits) {
    const uint64_t signature = signature_of(lits);
    for (Lit lit : lits) {
      budget_.spend(1 + with_[lit].size() / 4);
      for (uint32_t c : with_[lit]) {
        const Clause& other = clauses_[c];
        if ((other.signature & ~signature) == 0 && other.lits[0] == lit &&
            std::includes(lits.begin(), lits.end(), other.lits.begin(), other.lits.end()))
          return true;
      }
    }
    return false;
  }

  // Erases the clauses that this one subsumes, and shortens those that it would but for one sign.
  void simplify_with(uint32_t c) {
    const Clause own = clauses_[c];
    if (own.lits.empty()) return;
    const auto count = [&](Lit lit) { return with_[lit].size() + with_[negate(lit)].size(); };
    const Lit rarest = *std::min_element(own.lits.begin(), own.lits.end(),
                                         [&](Lit a, Lit b) { return count(a) < count(b); });
    marks_.reset(with_.size());
    for (Lit lit : own.lits) marks_.add(lit);
    budget_.spend(4 + count(rarest) / 2);
    for (Lit lit : {rarest, negate(rarest)})
      for (uint32_t d : std::vector(with_[lit])) {
        if (d == c || (own.signature & ~clauses_[d].signature) != 0) continue;
        size_t same = 0;
        merged_.clear();
        for (Lit other : clauses_[d].lits) {
          same += marks_.has(other);
          if (!marks_.has(negate(other))) merged_.push_back(other);
        }
        const size_t opposed = clauses_[d].lits.size() - merged_.size();
        if (opposed > 1 || same + opposed < own.lits.size()) continue;
        erase(d);
        if (opposed == 1) store(merged_);
      }
  }

  // Leaves the resolvent in `merged_`. Returns false if it is a tautology.
  bool resolve(Lits a, Lits b, Var var) {
    merged_.clear();
    std::set_union(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(merged_));
    const auto is_pivot = [&](Lit lit) { return variable(lit) == var; };
    merged_.erase(std::remove_if(merged_.begin(), merged_.end(), is_pivot), merged_.end());
    budget_.spend(2 + merged_.size() / 2);
    return is_normalised(merged_);
  }

  bool is_unused(Var var) {
    for (uint32_t a : with_[literal(var)])
      for (uint32_t b : with_[literal(var, true)])
        if (resolve(clauses_[a].lits, clauses_[b].lits, var)) return false;
    return true;
  }

  void try_to_eliminate(Var var) {
    if (is_gone_[var]) return;
    std::vector<uint32_t> numbers = with_[literal(var)];
    const size_t positives = numbers.size();
    const std::vector<uint32_t>& negatives = with_[literal(var, true)];
    numbers.insert(numbers.end(), negatives.begin(), negatives.end());
    if (numbers.size() > most_clauses_ && problem_.roles[var] != Role::kHidden) return;
    std::vector<Lits> own;
    for (uint32_t c : numbers) own.emplace_back(clauses_[c].lits);

    const std::vector<uint32_t> gate = gate_among(own, var, budget_);
    // Two clauses outside a gate have a resolvent that the others imply.
    std::vector<uint8_t> resolves(own.size(), gate.empty());
    bool is_defined = !gate.empty();
    for (uint32_t place : gate) {
      resolves[place] = true;
      for (Lit lit : own[place]) is_defined &= is_counted(problem_.roles[variable(lit)]);
    }
    if (is_counted(problem_.roles[var]) && !is_defined) return;

    Rows<Lit> resolvents;
    size_t longest = kLongestResolvent;
    for (Lits lits : own) longest = std::max(longest, lits.size());
    for (size_t i = 0; i < positives; ++i)
      for (size_t j = positives; j < own.size(); ++j) {
        if (!(resolves[i] || resolves[j]) || !resolve(own[i], own[j], var)) continue;
        if (is_subsumed(merged_)) continue;
        if (merged_.size() > longest || resolvents.size() >= own.size()) return;
        resolvents.add(merged_);
      }
    is_gone_[var] = true;
    problem_.roles[var] = Role::kHidden;
    for (uint32_t c : numbers) erase(c);
    for (uint32_t c = 0; c < resolvents.size(); ++c) store(resolvents[c]);
  }

  void write_back() {
    problem_.cnf.clauses.clear();
    for (const Clause& clause : clauses_)
      if (!clause.lits.empty()) problem_.cnf.clauses.add(clause.lits);
    const Rows<Lit> lemmas = std::exchange(problem_.lemmas, {});
    const auto is_gone = [&](Lit lit) { return is_gone_[variable(lit)]; };
    for (uint32_t c = 0; c < lemmas.size(); ++c)
      if (std::none_of(lemmas[c].begin(), lemmas[c].end(), is_gone)) problem_.lemmas.add(lemmas[c]);
  }

  Problem& problem_;
  const size_t most_clauses_;
  Budget& budget_;
  std::vector<Clause> clauses_;
  std::vector<std::vector<uint32_t>> with_;  // by literal
  std::vector<uint32_t> fresh_;              // clauses that have not been simplified with yet
  std::vector<uint8_t> is_gone_, is_touched_, is_queued_;
  // Variables with the fewest pairs of clauses go first. Touched ones are about to join the queue.
  using Entry = std::pair<uint64_t, Var>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
  std::vector<Var> touched_;
  std::vector<Lit> merged_;
  Marks marks_;
};

}  // namespace

void resolve_away(Problem& problem, uint64_t effort, size_t most_clauses, Budget& budget) {
  Resolver(problem, most_clauses, budget).run(effort);
}

}  // namespace kbc
