#include "forms/covers/carver.hpp"

#include <cassert>

#include "forms/covers/cover.hpp"
#include "forms/covers/terms.hpp"

namespace kbc {
namespace {

bool is_one_class(int64_t bits) { return bits > 0 && bits <= kQHorn && !(bits & (bits - 1)); }

class CarverGrower {
 public:
  CarverGrower(const Cnf& cnf, const std::vector<Classes>& classes, Budget& budget)
      : cnf_(cnf),
        classes_(classes),
        budget_(budget),
        remainder_(cnf, budget),
        defining_(defining_clauses(cnf)),
        carvers_(cnf.atoms) {
    expect(!classes.empty() && std::all_of(classes.begin(), classes.end(), is_one_class),
           "no such tractable class");
  }

  // A carver is part of a model, so its remainder is satisfiable, as the binary class needs.
  void grow(const Model& model, Solver& solver) {
    Classes wanted = 0;
    for (Classes one : classes_) wanted |= one;
    remainder_.reset(model, wanted);
    const std::vector<Lit> order =
        dropping_order(cnf_, model, [this](Lit lit) { return remainder_.clauses_with(lit); });
    // The first pass reaches a prime implicant, which leaves no clause and so gives up no class.
    for (Lit lit : order)
      if (!remainder_.is_critical(variable(lit))) remainder_.release(variable(lit));
    for (Lit lit : order)
      if (remainder_.is_assigned(variable(lit))) remainder_.release(variable(lit));

    const std::vector<Lit> carver = in_atoms(model);
    // An earlier carver that holds all of this one covers no model that this one does not.
    budget_.spend(carvers_.blocks());
    for (uint32_t block = 0; block < carvers_.blocks(); ++block)
      for (uint64_t longer = carvers_.containing(carver, block); longer; longer &= longer - 1)
        carvers_.drop(block * Terms::kBlock + lowest_bit(longer));
    carvers_.add(carver);
    const auto fits = [this](Classes one) { return one & remainder_.classes(); };
    const auto label = std::find_if(classes_.begin(), classes_.end(), fits);
    assert(label != classes_.end());
    labels_.push_back(*label);
    exclude(carver, solver);
  }

  Rows<Dimacs> rows() const {
    Rows<Dimacs> result;
    for (uint32_t i = 0; i < carvers_.size(); ++i) {
      if (!carvers_.is_alive(i)) continue;
      result.items.push_back(static_cast<Dimacs>(labels_[i]));
      push_literals(result, carvers_[i]);
      result.close();
    }
    return result;
  }

 private:
  // Returns the assigned literals, each helper replaced by the literals that force it in `model`.
  // Assigning more never loses a class.
  std::vector<Lit> in_atoms(const Model& model) const {
    std::vector<uint8_t> needed(cnf_.variables);
    for (Var var = 0; var < cnf_.variables; ++var) needed[var] = remainder_.is_assigned(var);
    for (Var helper = cnf_.variables; helper-- > cnf_.atoms;) {
      if (!needed[helper]) continue;
      // A defining clause whose other literals are all false is the reason for the helper's value.
      for (uint32_t c : defining_[helper]) {
        const Lits inputs = cnf_.clauses[c].first(cnf_.clauses[c].size() - 1);
        if (std::any_of(inputs.begin(), inputs.end(), [&](Lit l) { return holds(model, l); }))
          continue;
        for (Lit lit : inputs) needed[variable(lit)] = true;
        break;
      }
    }
    std::vector<Lit> result;
    for (Var atom = 0; atom < cnf_.atoms; ++atom)
      if (needed[atom]) result.push_back(model[atom]);
    return result;
  }

  const Cnf& cnf_;
  const std::vector<Classes>& classes_;
  Budget& budget_;
  Remainder remainder_;
  const Rows<uint32_t> defining_;
  Terms carvers_;
  std::vector<Classes> labels_;
};

class CarverForm final : public Form {
 public:
  CarverForm(const Cnf& cnf, const Rows<Dimacs>& rows) : cnf_(cnf), carvers_(cnf.atoms) {
    for (uint32_t i = 0; i < rows.size(); ++i) {
      expect(!rows[i].empty() && is_one_class(rows[i][0]), "a carver has no class");
      carvers_.add(checked_literals(rows[i].from(1), cnf.atoms));
      is_q_horn_.push_back(rows[i][0] == kQHorn);
    }
  }

  bool admits(Lits cube, Scratch& scratch, Budget& budget) const override {
    Propagator& propagator = scratch.solver();
    if (!propagator.assume(cube)) return false;
    // Testing what the cube implies, not just the cube, rules out more carvers by bit operations.
    std::vector<Lit>& implied = scratch.stack;
    implied.clear();
    for (Lit lit : propagator.trail())
      if (!cnf_.is_helper(lit)) implied.push_back(lit);

    for (uint32_t block = 0; block < carvers_.blocks(); ++block) {
      for (uint64_t left = carvers_.compatible(implied, block); left; left &= left - 1)
        if (has_model(block * Terms::kBlock + lowest_bit(left), propagator, budget)) return true;
      budget.spend(propagator.take_work() + implied.size());
    }
    return false;
  }

  size_t size() const override { return cnf_.clauses.items.size() + carvers_.literal_count(); }

 private:
  bool has_model(uint32_t carver, Propagator& propagator, Budget& budget) const {
    if (!is_q_horn_[carver]) return !propagator.refutes(carvers_[carver]);
    if (!propagator.assume(carvers_[carver])) return false;
    const bool found = q_horn_has_model(cnf_, propagator, budget);
    propagator.backtrack(propagator.level() - 1);
    return found;
  }

  const Cnf& cnf_;
  Terms carvers_;
  std::vector<uint8_t> is_q_horn_;
};

}  // namespace

Table carver_cover(const Cnf& cnf, const std::vector<Classes>& classes, uint64_t max_members,
                   Budget& budget) {
  CarverGrower grower(cnf, classes, budget);
  return search_cover(cnf, grower, max_members, budget);
}

std::unique_ptr<Form> carver_form(const Cnf& cnf, const Rows<Dimacs>& rows) {
  return std::make_unique<CarverForm>(cnf, rows);
}

}  // namespace kbc
