#include "forms/covers/prime.hpp"

#include <cassert>

#include "forms/covers/cover.hpp"
#include "forms/covers/terms.hpp"

namespace kbc {
namespace {

// A constraint that mentions helpers. Atoms can imply it without containing a literal of it, and
// even without fixing a helper, so the question goes to a solver that holds its negation.
class GatedConstraint {
 public:
  GatedConstraint(const Cnf& cnf, uint32_t constraint, const Rows<uint32_t>& defining,
                  Marks& reached) {
    // Only the definitions under the constraint, its cone, can bear on it.
    std::vector<uint32_t> clauses{constraint};
    reached.reset(cnf.variables);
    for (size_t next = 0; next < clauses.size(); ++next)
      for (Lit lit : cnf.clauses[clauses[next]])
        if (const Var var = variable(lit); reached.add(var)) {
          cone_.push_back(var);
          clauses.insert(clauses.end(), defining[var].begin(), defining[var].end());
          negation_.add_variable();
          if (var < cnf.atoms) ++atom_count_;
        }
    // Sorting puts the atoms first, and a variable's place is its number in the solver.
    std::sort(cone_.begin(), cone_.end());

    work_ = 8 * clauses.size();

    std::vector<Lit> lits;
    for (uint32_t c : clauses) {
      lits.clear();
      for (Lit lit : cnf.clauses[c]) {
        const auto place = std::lower_bound(cone_.begin(), cone_.end(), variable(lit));
        lits.push_back(literal(static_cast<Var>(place - cone_.begin()), is_negative(lit)));
      }
      if (c != constraint)
        negation_.add_clause(lits);
      else
        for (Lit& lit : lits) exclude({&lit, 1}, negation_);
    }
  }

  Span<Var> atoms() const { return Span<Var>(cone_).first(atom_count_); }

  // Returns what building it cost, the first time only. A cone can be most of the base.
  uint64_t take_work() { return std::exchange(work_, 0); }

  // Says whether the `kept` atoms, with their values in `model`, imply the constraint.
  bool follows_from(const Model& model, const std::vector<uint8_t>& kept, Budget& budget) {
    std::vector<Lit> term;
    for (Var i = 0; i < atom_count_; ++i)
      if (kept[cone_[i]]) term.push_back(literal(i, is_negative(model[cone_[i]])));
    return !negation_.solve(budget, term);
  }

 private:
  std::vector<Var> cone_;
  uint32_t atom_count_ = 0;
  uint64_t work_ = 0;
  Solver negation_{0};
};

// Distinct primes never subsume each other, so none has to be dropped.
class PrimeGrower {
 public:
  PrimeGrower(const Cnf& cnf, Budget& budget) : cnf_(cnf), budget_(budget) {
    const Rows<uint32_t> defining = defining_clauses(cnf);
    Rows<Var> supports;
    Marks reached;
    for (uint32_t c = cnf.definitions; c < cnf.clauses.size(); ++c) {
      if (cnf.is_helper(cnf.clauses[c].back()))
        supports.add(gated_.emplace_back(cnf, c, defining, reached).atoms());
      else
        plain_.add(cnf.clauses[c]);
      budget.spend(1 + (gated_.empty() ? 0 : gated_.back().take_work()));
    }
    plain_with_ = occurrences(plain_, cnf.literals());
    gated_over_ = occurrences(supports, cnf.atoms);
  }

  void grow(const Model& model, Solver& solver) {
    budget_.spend(plain_.items.size() + 8 * cnf_.variables);
    satisfying_.assign(plain_.size(), 0);
    for (Lit lit : model)
      for (uint32_t c : plain_with_[lit]) ++satisfying_[c];
    kept_.assign(cnf_.atoms, true);
    // One pass is enough: a literal that is needed now is still needed when more have gone.
    for (Lit lit : dropping_order(cnf_, model, [this](Lit l) { return plain_with_[l]; }))
      if (!cnf_.is_helper(lit)) drop_if_redundant(lit, model);

    std::vector<Lit> prime;
    for (Var atom = 0; atom < cnf_.atoms; ++atom)
      if (kept_[atom]) prime.push_back(model[atom]);
    push_literals(rows_, prime);
    rows_.close();
    exclude(prime, solver);
  }

  Rows<Dimacs> rows() { return std::move(rows_); }

 private:
  // The plain clauses are tested first, since a gated one costs a SAT call.
  void drop_if_redundant(Lit lit, const Model& model) {
    for (uint32_t c : plain_with_[lit])
      if (satisfying_[c] == 1) return;
    assert(kept_[variable(lit)] && holds(model, lit));
    kept_[variable(lit)] = false;
    for (uint32_t g : gated_over_[variable(lit)])
      if (!gated_[g].follows_from(model, kept_, budget_)) {
        kept_[variable(lit)] = true;
        return;
      }
    for (uint32_t c : plain_with_[lit]) --satisfying_[c];
  }

  const Cnf& cnf_;
  Budget& budget_;
  Rows<Lit> plain_;
  std::vector<GatedConstraint> gated_;
  Rows<uint32_t> plain_with_, gated_over_;
  std::vector<uint32_t> satisfying_;
  std::vector<uint8_t> kept_;
  Rows<Dimacs> rows_;
};

class PrimeForm final : public Form {
 public:
  PrimeForm(const Cnf& cnf, const Rows<Dimacs>& rows) : primes_(cnf.atoms) {
    for (uint32_t i = 0; i < rows.size(); ++i) primes_.add(checked_literals(rows[i], cnf.atoms));
  }

  bool admits(Lits cube, Scratch&, Budget& budget) const override {
    budget.spend(primes_.blocks());
    for (uint32_t block = 0; block < primes_.blocks(); ++block)
      if (primes_.compatible(cube, block)) return true;
    return false;
  }

  size_t size() const override { return primes_.literal_count(); }

 private:
  Terms primes_;
};

}  // namespace

Table prime_cover(const Cnf& cnf, uint64_t max_members, Budget& budget) {
  try {
    PrimeGrower grower(cnf, budget);
    return search_cover(cnf, grower, max_members, budget);
  } catch (const Stopped&) {  // The budget ran out before the search began.
    return {{}, false};
  }
}

std::unique_ptr<Form> prime_form(const Cnf& cnf, const Rows<Dimacs>& rows) {
  return std::make_unique<PrimeForm>(cnf, rows);
}

}  // namespace kbc
