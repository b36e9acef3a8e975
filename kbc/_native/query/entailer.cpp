#include "query/entailer.hpp"

#include <cassert>

#include "forms/dnnf/dnnf_form.hpp"
#include "query/indexing.hpp"

namespace kbc {
namespace {

// The work that a walk down a circuit gets before propagation is tried. Most walks need far less,
// and a long one is usually heading for a refutation, which propagation finds sooner.
constexpr uint64_t kShortTry = 3000;
// In a circuit with over so many words to a node, as a taxonomy has, each decision forces a great
// many literals. Reading those is far quicker than propagating them, so the walk always goes first,
// with this much work for each variable.
constexpr uint64_t kWideNode = 48, kTryPerVariable = 16;
// The bank rarely holds a model of a longer cube, and a circuit is quick.
constexpr size_t kLongestForBank = 8;
// Propagation goes before the circuit once so many queries in a row have had no model.
constexpr uint32_t kStreak = 2;
// The solver gets so much work for a query that the circuit could answer too. It is asked no more
// after so many conflicts in all, which bounds the memory for its lemmas and their cost.
constexpr uint64_t kLearningEffort = 30'000, kMostConflicts = 5000;

}  // namespace

Pool<Entailer::Session>::Lease Entailer::lease() const {
  return sessions_.take([this] {
    auto session = std::make_unique<Session>();
    for (size_t i = 0; i < forms_.size(); ++i)
      session->scratch.emplace_back(reduction_.components[i].cnf, lemmas_[i]);
    session->waiting.resize(forms_.size());
    return session;
  });
}

Entailer::Entailer(Reduction reduction, const FormEntry& form, std::vector<Table> tables,
                   std::optional<Index> index)
    : reduction_(std::move(reduction)),
      form_(form),
      tables_(std::move(tables)),
      index_(std::move(index)),
      places_(reduction_.atoms),
      all_circuits_(reduction_.consistent == true) {
  expect(tables_.size() == reduction_.components.size(), "a component has no table");
  for (uint32_t i = 0; i < tables_.size(); ++i) {
    const auto& [variables, cnf] = reduction_.components[i];
    const bool may_lack_models = form.category == Category::kCover && reduction_.consistent != true;
    expect(tables_[i].rows.size() || !tables_[i].complete || may_lack_models, "a table is empty");
    forms_.push_back(tables_[i].rows.size() ? form.open(cnf, tables_[i].rows) : nullptr);
    all_circuits_ &= tables_[i].complete && forms_[i] && forms_[i]->as_circuit();
    for (Var local = 0; local < cnf.atoms; ++local) places_[variables[local]] = {i, local};
  }
  distribute_lemmas();
  tabulate_literals();
}

void Entailer::extend_index(const Cnf& cnf, Budget& budget) {
  expect(cnf.atoms == reduction_.atoms, "the clauses are those of another base");
  if (!index_ || reduction_.consistent != true || form_.category != Category::kCircuit) return;
  std::vector<const DnnfForm*> circuits;
  for (uint32_t i = 0; i < forms_.size(); ++i)
    circuits.push_back(tables_[i].complete ? forms_[i]->as_circuit() : nullptr);
  add_pairs_and_nogoods(cnf, reduction_, circuits, index_->bank, index_->lemmas, budget);
  distribute_lemmas();
}

// A lemma that spans components is of no use to any one of them.
void Entailer::distribute_lemmas() {
  lemmas_.assign(tables_.size(), {});
  if (!index_) return;
  const Rows<Lit>& rows = index_->lemmas;
  const auto is_of_an_atom = [this](Lit lit) { return variable(lit) < reduction_.atoms; };
  expect(std::all_of(rows.items.begin(), rows.items.end(), is_of_an_atom),
         "a lemma is out of range");
  pairs_ = ExcludedPairs(rows, reduction_.atoms);
  nogoods_ = {};
  Session session;
  std::vector<Dimacs> lemma;
  std::vector<Lit> nogood;
  bool is_past_pairs = false;
  for (uint32_t i = 0; i < rows.size(); ++i) {
    if (ExcludedPairs::is_stored_in(rows[i])) {
      is_past_pairs = true;
      continue;
    }
    lemma.clear();
    for (Lit lit : rows[i]) lemma.push_back(to_dimacs(lit));
    // Literals of free atoms are left out, which a consequence allows.
    if (!split_negation(lemma, session) || session.parts.size() != 1) continue;
    const Component& component = reduction_.components[session.touched[0]];
    if (is_past_pairs && nogoods_.has_room()) {
      nogood.clear();
      for (Lit lit : session.parts.items) nogood.push_back(component.in_base(lit));
      nogoods_.add(nogood, component, pairs_);
    }
    for (Lit& lit : session.parts.items) lit = negate(lit);
    lemmas_[session.touched[0]].add(session.parts[0]);
  }
}

void Entailer::tabulate_literals() {
  const uint32_t atoms = reduction_.atoms;
  falsifying_.assign(2 * size_t{atoms} + 1, 0);
  forced_.assign(falsifying_.size(), false);
  if (!index_ || index_->bank.size() == 0) return;
  falsifying_[atoms] = ~uint64_t{0};
  for (Lit lit = 0; lit < 2 * atoms; ++lit) {
    const size_t slot = int64_t{to_dimacs(lit)} + atoms;
    falsifying_[slot] = index_->bank.word(negate(lit), 0);
    forced_[slot] = reduction_.image(lit) == kTrue;
  }
}

size_t Entailer::size() const {
  size_t total = 0;
  for (const auto& form : forms_) total += form ? form->size() : 0;
  return total;
}

std::optional<bool> Entailer::look_up(Span<Dimacs> clause) const {
  const uint64_t* falsifying = falsifying_.data() + reduction_.atoms;
  const uint8_t* forced = forced_.data() + reduction_.atoms;
  uint64_t models = falsifying[0];
  bool entailed = false;
  for (Dimacs lit : clause) {
    assert(lit == 0 || in_range(lit, reduction_.atoms));
    models &= falsifying[lit];
    entailed |= forced[lit];
  }
  if (entailed || models) return entailed;
  if (pairs_.entail(clause, reduction_)) return true;
  if (bank_refutes(clause)) return false;
  if (nogoods_.entail(clause, reduction_)) return true;
  return std::nullopt;
}

bool Entailer::bank_refutes(Span<Dimacs> clause) const {
  if (!index_) return false;
  const size_t size = clause.size() - std::count(clause.begin(), clause.end(), 0);
  if (all_circuits_ && size > kLongestForBank) return false;
  static thread_local std::vector<Lit> storage;
  std::vector<Lit>& cube = storage;
  cube.clear();
  for (Dimacs lit : clause)
    if (lit) cube.push_back(from_dimacs(-lit));
  return index_->bank.witnesses(cube);
}

bool Entailer::decide(Span<Dimacs> clause, Budget& budget) const {
  return !is_satisfiable(clause, *lease(), budget);
}

bool Entailer::split_negation(Span<Dimacs> clause, Session& session) const {
  std::vector<uint64_t>& keys = session.keys;
  keys.clear();
  for (Dimacs lit : clause) {
    const Lit image = lit ? reduction_.image(from_dimacs(-lit)) : kTrue;
    if (image == kFalse) return false;
    if (image == kTrue) continue;
    // The literals of free atoms are in no component. They sort last, and keep their numbers.
    const auto [component, local] = places_[variable(image)];
    const Lit own = component == kNone ? image : literal(local, is_negative(image));
    keys.push_back(uint64_t{component} << 32 | own);
  }
  std::sort(keys.begin(), keys.end());
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  const auto are_opposite = [](uint64_t a, uint64_t b) { return (a ^ b) == 1; };
  if (std::adjacent_find(keys.begin(), keys.end(), are_opposite) != keys.end()) return false;

  session.parts.clear();
  session.touched.clear();
  for (size_t at = 0; at < keys.size() && keys[at] >> 32 != kNone;) {
    const uint32_t component = session.touched.emplace_back(keys[at] >> 32);
    for (; at < keys.size() && keys[at] >> 32 == component; ++at)
      session.parts.items.push_back(static_cast<Lit>(keys[at]));
    session.parts.close();
  }
  return true;
}

bool Entailer::component_admits(uint32_t component, Lits cube, Session& session,
                                Budget& budget) const {
  const Form* form = forms_[component].get();
  const bool is_complete = tables_[component].complete;
  Scratch& scratch = session.scratch[component];
  if (index_ && is_complete && form && form->as_circuit()) {
    const bool admits = circuit_admits(*form->as_circuit(), cube, scratch, budget);
    scratch.refuted_in_a_row = admits ? 0 : std::min(scratch.refuted_in_a_row + 1, kStreak);
    return admits;
  }
  if (index_ && form && scratch.refutes(cube, budget)) return false;
  if (form && form->admits(cube, scratch, budget)) return true;
  return !is_complete && scratch.solve(cube, budget);
}

bool Entailer::circuit_admits(const DnnfForm& form, Lits cube, Scratch& scratch,
                              Budget& budget) const {
  const auto by_solver = [&] {
    std::optional<bool> answer;
    Solver& solver = scratch.solver();
    if (solver.statistics().conflicts < kMostConflicts)
      budget.within(kLearningEffort, [&] { answer = solver.solve(budget, cube); });
    return answer;
  };
  if (const Dnnf& circuit = form.circuit(); circuit.nodes.items.size() > kWideNode * circuit.size())
    if (const auto answer = form.try_admits(cube, kTryPerVariable * circuit.range, scratch, budget))
      return *answer;
  const bool expects_none = scratch.refuted_in_a_row == kStreak;
  if (!expects_none)
    if (const auto answer = form.try_admits(cube, kShortTry, scratch, budget)) return *answer;
  if (scratch.refutes(cube, budget)) return false;
  if (expects_none)
    if (const auto answer = by_solver()) return *answer;
  if (form.admits(cube, scratch, budget)) return true;
  if (!expects_none) by_solver();
  return false;
}

bool Entailer::is_satisfiable(Span<Dimacs> negated, Session& session, Budget& budget) const {
  if (reduction_.consistent == false || !split_negation(negated, session)) return false;
  for (uint32_t k = 0; k < session.parts.size(); ++k)
    if (!component_admits(session.touched[k], session.parts[k], session, budget)) return false;
  // If the base has a model, the components that the cube does not touch cannot object.
  if (reduction_.consistent || session.has_model) return true;
  const auto solves = [&](Scratch& scratch) { return scratch.solver().solve(budget); };
  session.has_model = std::all_of(session.scratch.begin(), session.scratch.end(), solves);
  return session.has_model;
}

void Entailer::write(Writer& out) const {
  reduction_.write(out);
  out.number(form_.number);
  for (const Table& table : tables_) {
    out.rows(table.rows);
    out.number(table.complete);
  }
  out.number(index_.has_value());
  if (!index_) return;
  index_->bank.write(out);
  out.rows(index_->lemmas);
}

std::unique_ptr<Entailer> Entailer::read(Reader& in) {
  Reduction reduction = Reduction::read(in);
  const FormEntry& form = form_numbered(in.number());
  std::vector<Table> tables;
  while (tables.size() < reduction.components.size())
    tables.push_back({in.rows<Dimacs>(), in.number(1) == 1});
  std::optional<Index> index;
  if (in.number(1)) index = Index{Bank::read(in, reduction.atoms), in.rows<Lit>()};
  expect(in.at_end(), "there are bytes left over");
  return std::make_unique<Entailer>(std::move(reduction), form, std::move(tables),
                                    std::move(index));
}

}  // namespace kbc
