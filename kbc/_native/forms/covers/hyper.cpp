#include "forms/covers/hyper.hpp"

#include <cassert>
#include <map>

#include "forms/covers/cover.hpp"
#include "forms/covers/terms.hpp"
#include "forms/covers/tractable.hpp"

namespace kbc {
namespace {

size_t false_literals(Lits clause, const Model& model) {
  return std::count_if(clause.begin(), clause.end(), [&](Lit lit) { return !holds(model, lit); });
}

class HyperForm final : public Form {
 public:
  explicit HyperForm(const Cnf& cnf)
      : models(cnf.variables), cnf_(cnf), occurs_(occurrences(cnf.clauses, cnf.literals())) {}

  void add(const Model& model, Span<uint32_t> clauses, Lits kept) {
    assert(model.size() == cnf_.variables && clauses.size() == kept.size());
    models.add(model);
    shortened.add(clauses);
    extras.add(kept);
  }

  bool admits(Lits cube, Scratch& scratch, Budget& budget) const override {
    for (uint32_t block = 0; block < models.blocks(); ++block)
      if (models.containing(cube, block)) return true;
    // What the clauses imply, every member implies, and it ends most chains at their first step.
    Propagator& propagator = scratch.solver();
    if (!propagator.assume(cube)) return false;
    for (uint32_t member = 0; member < models.size(); ++member)
      if (member_admits(member, propagator.trail(), scratch, budget)) return true;
    return false;
  }

  // Flips the fewest literals of the member's model that `cube` allows. Each flip is forced, since
  // a shortened clause has just one literal that the model lacks, so nothing is ever taken back.
  bool member_admits(uint32_t member, Lits cube, Scratch& scratch, Budget& budget) const {
    const Lits model = models[member];
    Marks& settled = scratch.marks;  // literals that must be true
    std::vector<Lit>& falsified = scratch.stack;
    settled.reset(cnf_.literals());
    falsified.clear();
    for (Lit lit : cube)
      if (settled.add(lit) && model[variable(lit)] != lit) falsified.push_back(negate(lit));
    budget.spend(1 + cube.size());

    for (size_t next = 0; next < falsified.size(); ++next) {
      budget.spend(2 * occurs_[falsified[next]].size());
      for (uint32_t c : occurs_[falsified[next]]) {
        Lit extra = kNone;
        size_t candidates = 0;
        const auto still_true = [&](Lit lit) {
          if (model[variable(lit)] == lit) return !settled.has(negate(lit));
          extra = lit;
          ++candidates;
          return false;
        };
        if (std::any_of(cnf_.clauses[c].begin(), cnf_.clauses[c].end(), still_true)) continue;
        // Only a clause with several false literals was shortened, and has its choice stored.
        if (candidates > 1) extra = stored_extra(member, c);
        if (extra == kNone || settled.has(negate(extra))) return false;
        if (settled.add(extra)) falsified.push_back(negate(extra));
      }
    }
    return true;
  }

  size_t size() const override {
    return cnf_.clauses.items.size() + models.literal_count() + extras.items.size();
  }

  Terms models;
  Rows<uint32_t> shortened;  // per member, ascending
  Rows<Lit> extras;          // of those clauses

 private:
  Lit stored_extra(uint32_t member, uint32_t clause) const {
    const Span<uint32_t> clauses = shortened[member];
    const uint32_t* place = std::lower_bound(clauses.begin(), clauses.end(), clause);
    assert(place != clauses.end() && *place == clause);
    return extras[member][place - clauses.begin()];
  }

  const Cnf& cnf_;
  const Rows<uint32_t> occurs_;
};

class HyperGrower {
 public:
  HyperGrower(const Cnf& cnf, Budget& budget)
      : cnf_(cnf), budget_(budget), members_(cnf), remainder_(cnf, budget) {}

  void grow(const Model& found, Solver& solver) {
    const Model model = centre(found);
    const std::vector<uint32_t> cost = flip_costs(model);
    std::vector<uint32_t> clauses;
    std::vector<Lit> extras;
    Rows<Lit> strengthened;
    for (uint32_t c = 0; c < cnf_.clauses.size(); ++c) {
      // A clause with at most one false literal is already Horn under the renaming.
      if (false_literals(cnf_.clauses[c], model) < 2) continue;
      Lit extra = kNone;
      for (Lit lit : cnf_.clauses[c])
        if (!holds(model, lit) && (extra == kNone || cost[variable(lit)] < cost[variable(extra)]))
          extra = lit;
      for (Lit lit : cnf_.clauses[c])
        if (lit == extra || holds(model, lit)) strengthened.items.push_back(lit);
      strengthened.close();
      clauses.push_back(c);
      extras.push_back(extra);
    }
    for (uint32_t member : members_entailing(strengthened)) members_.models.drop(member);
    members_.add(model, clauses, extras);
    exclude_models(strengthened, solver);
  }

  Rows<Dimacs> rows() const {
    Rows<Dimacs> result;
    for (uint32_t member = 0; member < members_.models.size(); ++member) {
      if (!members_.models.is_alive(member)) continue;
      push_literals(result, members_.models[member]);
      push_literals(result, members_.extras[member]);
      result.close();
    }
    return result;
  }

 private:
  // Returns an implicant within `found`, completed by each free variable's more frequent sign. The
  // implicant's literals survive the shortening, so the member covers `found`.
  Model centre(const Model& found) {
    const auto clauses_with = [this](Lit lit) { return remainder_.clauses_with(lit); };
    remainder_.reset(found, kHorn);
    Model model = found;
    for (Lit lit : dropping_order(cnf_, found, clauses_with)) {
      if (clauses_with(lit).size() >= clauses_with(negate(lit)).size()) continue;
      if (remainder_.is_critical(variable(lit))) continue;
      remainder_.release(variable(lit));
      assert(!remainder_.is_assigned(variable(lit)));  // It left no clause, so no class was lost.
      model[variable(lit)] = negate(lit);
    }
    return model;
  }

  // Counts the clauses that each variable alone satisfies. A cheap extra lets more models in.
  std::vector<uint32_t> flip_costs(const Model& model) {
    budget_.spend(2 * cnf_.clauses.items.size());
    std::vector<uint32_t> cost(cnf_.variables);
    for (uint32_t c = 0; c < cnf_.clauses.size(); ++c) {
      const Lits clause = cnf_.clauses[c];
      if (false_literals(clause, model) + 1 != clause.size()) continue;
      for (Lit lit : clause) cost[variable(lit)] += holds(model, lit) ? 1 : 0;
    }
    return cost;
  }

  // Returns the stored members that entail the new one. The paper's test runs the other way round,
  // which loses models.
  std::vector<uint32_t> members_entailing(const Rows<Lit>& clauses) {
    std::vector<uint32_t> result;
    std::vector<Lit> cube;
    const auto entails_all = [&](uint32_t member) {
      for (uint32_t c = 0; c < clauses.size(); ++c) {
        cube.clear();
        for (Lit lit : clauses[c]) cube.push_back(negate(lit));
        if (members_.member_admits(member, cube, scratch_, budget_)) return false;
      }
      return true;
    };
    const Terms& models = members_.models;
    for (uint32_t block = 0; block < models.blocks(); ++block) {
      // Only a member whose own model satisfies the clauses can entail them.
      uint64_t candidates = models.alive(block);
      for (uint32_t c = 0; candidates && c < clauses.size(); ++c) {
        uint64_t satisfying = 0;
        for (Lit lit : clauses[c]) satisfying |= models.holding(lit, block);
        candidates &= satisfying;
        budget_.spend(clauses[c].size());
      }
      for (; candidates; candidates &= candidates - 1) {
        const uint32_t member = block * Terms::kBlock + lowest_bit(candidates);
        if (entails_all(member)) result.push_back(member);
      }
    }
    return result;
  }

  // A model is left uncovered iff it falsifies one of the shortened clauses. Each of these gets a
  // variable that means "falsified", shared by all the members that have it.
  void exclude_models(const Rows<Lit>& clauses, Solver& solver) {
    std::vector<Lit> some_falsified;
    for (uint32_t c = 0; c < clauses.size(); ++c) {
      const auto [entry, is_new] =
          falsified_.try_emplace(std::vector<Lit>(clauses[c].begin(), clauses[c].end()));
      if (is_new) {
        entry->second = literal(solver.add_variable());
        std::vector<Lit> definition = entry->first;
        definition.push_back(entry->second);
        solver.add_clause(definition);
        for (Lit lit : clauses[c]) {
          const Lit both[] = {entry->second, lit};
          exclude({both, 2}, solver);
        }
      }
      some_falsified.push_back(entry->second);
    }
    solver.add_clause(some_falsified);
    budget_.spend(32 * clauses.size());
  }

  const Cnf& cnf_;
  Budget& budget_;
  HyperForm members_;
  Remainder remainder_;
  const Rows<Lit> no_lemmas_;
  Scratch scratch_{cnf_, no_lemmas_};
  std::map<std::vector<Lit>, Lit> falsified_;
};

}  // namespace

Table hyper_cover(const Cnf& cnf, uint64_t max_members, Budget& budget) {
  HyperGrower grower(cnf, budget);
  return search_cover(cnf, grower, max_members, budget);
}

std::unique_ptr<Form> hyper_form(const Cnf& cnf, const Rows<Dimacs>& rows) {
  auto form = std::make_unique<HyperForm>(cnf);
  std::vector<uint32_t> clauses;
  for (uint32_t i = 0; i < rows.size(); ++i) {
    expect(rows[i].size() >= cnf.variables, "a hyper-implicant has no model");
    const Model model = checked_literals(rows[i].first(cnf.variables), cnf.variables);
    const std::vector<Lit> extras = checked_literals(rows[i].from(cnf.variables), cnf.variables);
    for (Var var = 0; var < cnf.variables; ++var)
      expect(variable(model[var]) == var, "a model is out of order");
    clauses.clear();
    for (uint32_t c = 0; c < cnf.clauses.size(); ++c)
      if (false_literals(cnf.clauses[c], model) > 1) clauses.push_back(c);
    expect(clauses.size() == extras.size(), "a hyper-implicant does not fit its clauses");
    form->add(model, clauses, extras);
  }
  return form;
}

}  // namespace kbc
