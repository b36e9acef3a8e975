#include "query/possible_literals.hpp"

#include <cassert>

#include "preprocess/sweep.hpp"

namespace kbc {
namespace {

// Before its first question, a session gets so much for the backbone without any choices, which
// every later question would otherwise prove again. That backbone can be far harder than one with
// choices, so it is not waited for.
constexpr uint64_t kPreparingPerClause = 400;

}  // namespace

PossibleLiterals::PossibleLiterals(Cnf cnf) : cnf_(std::move(cnf)), images_(identity(cnf_.atoms)) {}

PossibleLiterals::PossibleLiterals(const Entailer& entailer)
    : bank_(entailer.has_index() ? &entailer.bank() : nullptr) {
  const Reduction& reduction = entailer.reduction();
  expect(reduction.consistent != false, "the base has no model");
  // The variables that the reduction has left are numbered without gaps, in their old order.
  std::vector<uint8_t> is_left(reduction.variables);
  for (Var atom = 0; atom < reduction.atoms; ++atom)
    is_left[atom] = reduction.images[atom] == literal(atom);
  for (const Component& component : reduction.components)
    for (Var var : component.variables) is_left[var] = true;
  std::vector<Var> numbers(reduction.variables);
  for (Var var = 0; var < reduction.variables; ++var) {
    if (!is_left[var]) continue;
    numbers[var] = cnf_.variables++;
    if (var < reduction.atoms) origins_.push_back(var);
  }
  cnf_.atoms = static_cast<uint32_t>(origins_.size());
  for (Lit image : reduction.images)
    images_.push_back(image >= kTrue ? image
                                     : literal(numbers[variable(image)], is_negative(image)));

  // The definitions of all the components must come before any constraint.
  for (bool definitions : {true, false}) {
    for (const auto& [names, cnf] : reduction.components) {
      const uint32_t end = definitions ? cnf.definitions : cnf.clauses.size();
      for (uint32_t c = definitions ? 0 : cnf.definitions; c < end; ++c) {
        for (Lit lit : cnf.clauses[c])
          cnf_.clauses.items.push_back(literal(numbers[names[variable(lit)]], is_negative(lit)));
        cnf_.clauses.close();
      }
    }
    if (definitions) cnf_.definitions = cnf_.clauses.size();
  }
}

ModelWord PossibleLiterals::stored_word(uint32_t index) const {
  ModelWord models(cnf_.variables);
  for (Var atom = 0; atom < cnf_.atoms; ++atom)
    models.set(literal(atom), bank_->word(literal(origins_[atom]), index));
  if (cnf_.definitions == 0) return models;
  // A helper depends only on lower variables, and is the last literal of each clause that defines
  // it.
  const Rows<uint32_t> defining = defining_clauses(cnf_);
  for (Var helper = cnf_.atoms; helper < cnf_.variables; ++helper)
    for (uint32_t c : defining[helper]) {
      uint64_t unsatisfied = ModelWord::kAllLanes;
      for (Lit lit : cnf_.clauses[c]) unsatisfied &= ~models[lit];
      models.set(cnf_.clauses[c].back(), unsatisfied);
    }
  return models;
}

PossibleLiterals::Outcome PossibleLiterals::find(const Rows<Lit>& cubes, uint64_t effort,
                                                 Budget& budget) const {
  const auto session = sessions_.take([this] {
    const auto stock = [this](uint32_t index) { return stored_word(index); };
    return std::make_unique<Session>(cnf_, bank_ ? bank_->words() : 0, stock);
  });
  Backbones& backbones = session->backbones;
  Outcome outcome{false, false, std::vector<uint8_t>(2 * size_t{atoms()})};
  try {
    if (!session->is_prepared)
      budget.within(kPreparingPerClause * clauses(), [&] { backbones.find({}, budget); });
    session->is_prepared = true;
    outcome.is_finished = budget.within(effort, [&] {
      for (uint32_t i = 0; i < cubes.size(); ++i) include(cubes[i], backbones, outcome, budget);
    });
    outcome.has_model |= !outcome.is_finished && backbones.has_model();
  } catch (const Stopped&) {
    // The session is sound, and a time limit must not cost the next question what it has learned.
  }
  return outcome;
}

void PossibleLiterals::include(Lits cube, Backbones& backbones, Outcome& outcome,
                               Budget& budget) const {
  const auto image_of = [this](Lit lit) {
    return negate_if(images_[variable(lit)], is_negative(lit));
  };
  std::vector<Lit> own;
  for (Lit lit : cube) {
    if (image_of(lit) == kFalse) return;
    if (image_of(lit) != kTrue) own.push_back(image_of(lit));
  }
  if (!normalise(own) || !backbones.find(own, budget)) return;
  outcome.has_model = true;
  const std::vector<uint8_t>& possible = backbones.possible();
  for (Lit lit = 0; lit < outcome.flags.size(); ++lit) {
    const Lit image = image_of(lit);
    outcome.flags[lit] |= image < kTrue ? possible[image] : image == kTrue;
  }
}

}  // namespace kbc
