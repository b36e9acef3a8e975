#include "preprocess/presolver.hpp"

#include <cassert>
#include <numeric>

#include "preprocess/sweep.hpp"
#include "search/tsat.hpp"

namespace kbc {
namespace {

// This bounds the time for the bank of a base whose models are hard to find: about two seconds.
constexpr uint64_t kBankEffort = 200'000'000;
// A gap has this many literals. The bank soon holds most shorter cubes, and longer ones are too
// many to cover.
constexpr size_t kGapSize = 3;
// For each model, this many random cubes are looked at. More draws find the rarer gaps, but a small
// base has few cubes to draw.
constexpr size_t kDrawsPerAtom = 16, kMaxDraws = 4096;
// One model is asked to close at most this many gaps. Each makes the next less likely to fit.
constexpr size_t kMaxGaps = 48;
// The bank is good enough after this many rounds in a row have closed no gap. Waiting longer would
// buy only gaps that a query is as unlikely to meet as a draw.
constexpr int kQuietRounds = 16;
// Clause learning's first turn is long enough for an easy base never to start local search.
constexpr uint64_t kFirstEffort = 2'000'000, kFirstEffortPerClause = 1000;
// Local search gets turns that are this many times shorter, since it can refute nothing.
constexpr uint64_t kLocalSearchDivisor = 4;
// A longer lemma seldom becomes unit under a short query, but still has to be watched.
constexpr size_t kMaxLemmaSize = 4;
// A sweep starts with this much work for each literal, which an easy base hardly feels.
constexpr uint64_t kSweepEffort = 20;
// With so many variables, a whole model for each question costs far more than mending a known one.
constexpr uint32_t kLargeBase = 4096;
// Even so, whole models get this much for each clause first. A few of them often settle everything,
// and they leave the solver in a state in which the sweep finds far more equivalences.
constexpr uint64_t kWholeModelsPerClause = 100;
// Where mending found the backbone, the bank gets up to so many models that cover the literals. A
// click seldom gains from more.
constexpr uint32_t kCoveringModels = 192;

}  // namespace

Presolver::Presolver(const Cnf& cnf, uint64_t seed)
    : atoms_(cnf.atoms),
      clause_count_(cnf.clauses.size()),
      clauses_(Groups::all_hard(cnf)),
      solver_(cnf),
      random_(seed),
      bank_(cnf.atoms, Bank::capacity_for(cnf.atoms)),
      witnessed_(2 * size_t{cnf.atoms}) {
  if (cnf.variables >= kLargeBase) large_ = cnf;
}

void Presolver::keep_model() {
  assert(consistent_ == true);
  if (bank_.size() < bank_.capacity()) bank_.add(solver_.model());
  for (Var atom = 0; atom < atoms_; ++atom) witnessed_[solver_.model()[atom]] = true;
}

// A model that local search finds becomes the solver's phases, so its next turn meets no conflict.
void Presolver::search_locally(Budget& budget) {
  Tsat search(clauses_, {std::nullopt, false, random_.next()});
  if (!seek_model(search, 1, UINT64_MAX, budget)) return;
  for (Lit lit : search.state().model()) solver_.prefer(lit);
}

void Presolver::decide(Budget& budget) {
  if (consistent_) return;
  // Clause learning and local search take turns: each is far the quicker on some bases.
  uint64_t effort = kFirstEffort + kFirstEffortPerClause * clause_count_;
  const auto solve = [&] { consistent_ = solver_.solve(budget); };
  while (!budget.within(effort, solve)) {
    budget.within(effort / kLocalSearchDivisor, [&] { search_locally(budget); });
    budget.spend(0);  // This ends the work if it was an outer limit that cut both short.
    effort *= 2;
  }
  clauses_ = {};
  if (*consistent_) keep_model();
}

// Every literal is either found in a model or refuted. Each model is asked for as many unseen
// literals as it can hold. Where that takes many large models, mending them takes over.
void Presolver::find_backbone(Budget& budget) {
  if (consistent_ != true) return;
  std::vector<Lit> unseen;
  for (Lit lit = 0; lit < witnessed_.size(); ++lit)
    if (!witnessed_[lit]) unseen.push_back(lit);
  random_.shuffle(unseen);
  for (uint64_t start = budget.spent(); !unseen.empty();) {
    backbone_work_ += budget.spent() - std::exchange(start, budget.spent());
    if (large_ && backbone_work_ > kWholeModelsPerClause * clause_count_) {
      if (!backbones_) backbones_.emplace(*large_, solver_);
      backbones_->find({}, budget);
      return;
    }
    const Lit lit = unseen.back(), opposite = negate(lit);
    unseen.pop_back();
    budget.spend(1);
    if (!solver_.solve(budget, {&lit, 1}, unseen)) {
      // The backbone is kept as the solver's level 0, where it also speeds up the later calls.
      solver_.add_clause({&opposite, 1});
      ++budget.progress;
      continue;
    }
    keep_model();
    const auto seen = [this](Lit other) { return witnessed_[other]; };
    unseen.erase(std::remove_if(unseen.begin(), unseen.end(), seen), unseen.end());
  }
}

void Presolver::find_equivalents(const Cnf& cnf, Budget& budget) {
  if (consistent_ != true) return;
  const Model known = solver_.model();
  Asker asker(solver_, cnf, known);
  std::vector<Var> atoms(atoms_);
  std::iota(atoms.begin(), atoms.end(), 0);
  images_ = identity(atoms_);
  sweep(atoms, known, asker, {kSweepEffort * cnf.clauses.items.size(), budget}, images_);
}

Rows<Lit> Presolver::ties() const {
  Rows<Lit> clauses;
  add_ties(images_, clauses);
  return clauses;
}

// Models drawn blindly repeat what the bank has. These are aimed at the short cubes that it lacks.
void Presolver::fill_bank(Budget& budget) {
  if (consistent_ != true) return;
  std::vector<Var> open_atoms;
  for (Var atom = 0; atom < atoms_; ++atom)
    if (solver_.is_open(literal(atom))) open_atoms.push_back(atom);
  if (open_atoms.empty()) return;
  if (backbones_ && backbones_->knows_a_model()) cover_literals(open_atoms, budget);

  int quiet = 0;
  while (quiet < kQuietRounds && bank_.size() < bank_.capacity() && budget.spent() < kBankEffort) {
    const std::vector<Lit> gaps = gather_gaps(open_atoms, kGapSize, budget);
    ++quiet;
    if (gaps.empty()) continue;
    solver_.scramble(random_);
    // Only the first gap is insisted on. If no model has it, the solver learns a lemma instead.
    if (!solver_.solve(budget, Lits(gaps).first(kGapSize), gaps)) continue;
    keep_model();
    budget.progress = bank_.size();
    quiet = 0;
  }
}

void Presolver::cover_literals(Span<Var> open_atoms, Budget& budget) {
  std::vector<Lit> all, lacking, wanted;
  for (Var atom : open_atoms) all.insert(all.end(), {literal(atom), literal(atom, true)});
  const uint32_t models = std::min(kCoveringModels, bank_.capacity());
  while (bank_.size() < models && budget.spent() < kBankEffort) {
    // What the current cover lacks comes first, and chance decides the rest of the model.
    random_.shuffle(all);
    random_.shuffle(lacking);
    wanted = lacking;
    wanted.insert(wanted.end(), all.begin(), all.end());
    budget.spend(wanted.size());
    const Model& model = backbones_->draw(wanted, budget);
    bank_.add(model);
    budget.progress = bank_.size();
    const size_t before = lacking.size();
    const auto is_covered = [&](Lit lit) { return holds(model, lit); };
    lacking.erase(std::remove_if(lacking.begin(), lacking.end(), is_covered), lacking.end());
    // The next cover starts when this one gets no further.
    if (lacking.size() == before) lacking = all;
  }
}

std::vector<Lit> Presolver::gather_gaps(Span<Var> open_atoms, size_t cube_size, Budget& budget) {
  assert(solver_.level() == 0 && !open_atoms.empty());
  std::vector<Lit> gaps, cube(cube_size);
  const size_t draws = std::min(kMaxDraws, kDrawsPerAtom * open_atoms.size());
  size_t draw = 0;
  for (size_t tried = 0; draw < draws && tried < kMaxGaps; ++draw) {
    for (Lit& lit : cube)
      lit = literal(open_atoms[random_.below(open_atoms.size())], random_.coin());
    if (bank_.witnesses(cube)) continue;
    if (solver_.assume(cube)) gaps.insert(gaps.end(), cube.begin(), cube.end());
    // Tries count only from the first gap on, so that impossible cubes cannot use them all up.
    if (!gaps.empty()) ++tried;
  }
  solver_.backtrack(0);
  budget.spend(solver_.take_work() + 4 * draw);
  return gaps;
}

std::vector<Lit> Presolver::backbone() const {
  assert(solver_.level() == 0);
  std::vector<Lit> result;
  for (Lit lit : solver_.trail())
    if (variable(lit) < atoms_) result.push_back(lit);
  return result;
}

Rows<Lit> Presolver::lemmas() const {
  const Rows<Lit> learned = solver_.lemmas(kMaxLemmaSize);
  const auto is_atom = [this](Lit lit) { return variable(lit) < atoms_; };
  Rows<Lit> result;
  // More lemmas than clauses would slow propagation down by more than they help.
  for (uint32_t i = 0; i < learned.size() && result.size() < clause_count_; ++i)
    if (std::all_of(learned[i].begin(), learned[i].end(), is_atom)) result.add(learned[i]);
  return result;
}

}  // namespace kbc
