#include "engine.hpp"

#include "bdd.hpp"
#include "carver.hpp"
#include "hyper.hpp"
#include "prime.hpp"

namespace kbc {
namespace {

std::unique_ptr<Form> make_form(FormKind kind, const Cnf& cnf, const Rows<Dimacs>& rows) {
  switch (kind) {
    case FormKind::kPrime:
      return prime_form(cnf, rows);
    case FormKind::kCarver:
      return carver_form(cnf, rows);
    case FormKind::kHyper:
      return hyper_form(cnf, rows);
    default:
      return bdd_form(cnf, rows);
  }
}

}  // namespace

class Engine::Lease {
 public:
  explicit Lease(const Engine& engine) : engine_(engine) {
    const std::lock_guard lock(engine.pool_mutex_);
    if (engine.pool_.empty()) {
      session_ = std::make_unique<Session>();
      for (size_t i = 0; i < engine.forms_.size(); ++i)
        session_->scratch.emplace_back(engine.reduction_.components[i].cnf, engine.lemmas_[i]);
    } else {
      session_ = std::move(engine.pool_.back());
      engine.pool_.pop_back();
    }
  }
  // A session that an exception has passed through may be half updated, so it is dropped.
  ~Lease() {
    if (std::uncaught_exceptions()) return;
    const std::lock_guard lock(engine_.pool_mutex_);
    engine_.pool_.push_back(std::move(session_));
  }
  Session& operator*() const { return *session_; }

 private:
  const Engine& engine_;
  std::unique_ptr<Session> session_;
};

Engine::Engine(Reduction reduction, FormKind kind, std::vector<Table> tables,
               std::optional<Index> index)
    : reduction_(std::move(reduction)),
      kind_(kind),
      tables_(std::move(tables)),
      index_(std::move(index)),
      places_(reduction_.atoms) {
  expect(tables_.size() == reduction_.components.size(), "a component has no table");
  for (uint32_t i = 0; i < tables_.size(); ++i) {
    const auto& [variables, cnf] = reduction_.components[i];
    forms_.push_back(tables_[i].rows.size() ? make_form(kind, cnf, tables_[i].rows) : nullptr);
    for (Var local = 0; local < cnf.atoms; ++local) places_[variables[local]] = {i, local};
  }
  distribute_lemmas();
  tabulate_literals();
}

// A lemma that spans components is of no use to any one of them.
void Engine::distribute_lemmas() {
  lemmas_.resize(tables_.size());
  Session session;
  std::vector<Dimacs> lemma;
  for (uint32_t i = 0; index_ && i < index_->lemmas.size(); ++i) {
    lemma.clear();
    for (Lit lit : index_->lemmas[i]) {
      expect(variable(lit) < reduction_.atoms, "a lemma is out of range");
      lemma.push_back(to_dimacs(lit));
    }
    if (!split_negation(lemma, session) || session.parts.size() != 1) continue;
    // Literals of free atoms have been left out, which a consequence allows.
    for (Lit& lit : session.parts.items) lit = negate(lit);
    lemmas_[session.touched[0]].add(session.parts[0]);
  }
}

void Engine::tabulate_literals() {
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

size_t Engine::size() const {
  size_t total = 0;
  for (const auto& form : forms_) total += form ? form->size() : 0;
  return total;
}

std::optional<bool> Engine::look_up(Span<Dimacs> clause) const {
  const uint64_t* falsifying = falsifying_.data() + reduction_.atoms;
  const uint8_t* forced = forced_.data() + reduction_.atoms;
  uint64_t models = falsifying[0];
  bool entailed = false;
  for (Dimacs lit : clause) {
    models &= falsifying[lit];
    entailed |= forced[lit];
  }
  if (entailed || models) return entailed;
  if (bank_refutes(clause)) return false;
  return std::nullopt;
}

bool Engine::bank_refutes(Span<Dimacs> clause) const {
  if (!index_) return false;
  static thread_local std::vector<Lit> storage;
  std::vector<Lit>& cube = storage;
  cube.clear();
  for (Dimacs lit : clause)
    if (lit) cube.push_back(from_dimacs(-lit));
  return index_->bank.witnesses(cube);
}

bool Engine::decide(Span<Dimacs> clause, Budget& budget) const {
  return !is_satisfiable(clause, *Lease(*this), budget);
}

void Engine::entails_all(const Dimacs* clauses, size_t count, size_t width, bool* answers,
                         Budget& budget) const {
  constexpr size_t kChunk = 512;
  const uint32_t atoms = reduction_.atoms;
  const Lease session(*this);
  for (size_t start = 0; start < count; start += kChunk) {
    const size_t end = std::min(count, start + kChunk);
    // Step 1 runs without branches, since the answers are as good as random.
    size_t open[kChunk], open_count = 0;
    for (size_t row = start; row < end; ++row) {
      uint64_t models = falsifying_[atoms];
      bool entailed = false;
      for (Dimacs lit : Span<Dimacs>(clauses + row * width, width)) {
        const uint32_t slot = static_cast<uint32_t>(lit) + atoms;
        if (slot > 2 * atoms) throw NoSuchLiteral{lit};
        models &= falsifying_[slot];
        entailed |= forced_[slot];
      }
      answers[row] = entailed;
      open[open_count] = row;
      open_count += !entailed & !models;
    }
    for (size_t row : Span<size_t>(open, open_count)) {
      const Span<Dimacs> clause(clauses + row * width, width);
      answers[row] = !bank_refutes(clause) && !is_satisfiable(clause, *session, budget);
    }
    budget.progress = end;
    budget.spend((end - start) * (width + 1));
  }
}

bool Engine::split_negation(Span<Dimacs> clause, Session& session) const {
  std::vector<Lit>& cube = session.cube;
  cube.clear();
  for (Dimacs lit : clause) {
    const Lit image = lit ? reduction_.image(from_dimacs(-lit)) : kTrue;
    if (image == kFalse) return false;
    if (image != kTrue) cube.push_back(image);
  }
  if (!normalise(cube)) return false;

  const auto component = [this](Lit lit) { return places_[variable(lit)].component; };
  std::sort(cube.begin(), cube.end(), [&](Lit a, Lit b) {
    return std::make_pair(component(a), a) < std::make_pair(component(b), b);
  });
  session.parts.clear();
  session.touched.clear();
  for (size_t at = 0; at < cube.size() && component(cube[at]) != kNone;) {
    const uint32_t i = session.touched.emplace_back(component(cube[at]));
    for (; at < cube.size() && component(cube[at]) == i; ++at)
      session.parts.items.push_back(
          literal(places_[variable(cube[at])].local, is_negative(cube[at])));
    session.parts.close();
  }
  return true;
}

bool Engine::is_satisfiable(Span<Dimacs> negated, Session& session, Budget& budget) const {
  if (reduction_.consistent == false || !split_negation(negated, session)) return false;
  for (uint32_t k = 0; index_ && k < session.parts.size(); ++k) {
    Solver& solver = session.scratch[session.touched[k]].solver();
    const bool refuted = solver.refutes(session.parts[k]);
    budget.spend(solver.take_work());
    if (refuted) return false;
  }
  for (uint32_t k = 0; k < session.parts.size(); ++k) {
    const uint32_t i = session.touched[k];
    if (forms_[i] && forms_[i]->admits(session.parts[k], session.scratch[i], budget)) continue;
    if (tables_[i].complete || !session.scratch[i].solver().solve(budget, session.parts[k]))
      return false;
  }
  // If the base has a model, the components that the cube does not touch cannot object.
  if (reduction_.consistent || session.has_model) return true;
  const auto solves = [&](Scratch& scratch) { return scratch.solver().solve(budget); };
  return session.has_model = std::all_of(session.scratch.begin(), session.scratch.end(), solves);
}

void Engine::write(Writer& out) const {
  reduction_.write(out);
  out.number(static_cast<uint32_t>(kind_));
  for (const Table& table : tables_) {
    out.rows(table.rows);
    out.number(table.complete);
  }
  out.number(index_.has_value());
  if (!index_) return;
  index_->bank.write(out);
  out.rows(index_->lemmas);
}

std::unique_ptr<Engine> Engine::read(Reader& in) {
  Reduction reduction = Reduction::read(in);
  const auto kind = static_cast<FormKind>(in.number(static_cast<uint32_t>(FormKind::kBdd)));
  std::vector<Table> tables;
  while (tables.size() < reduction.components.size())
    tables.push_back({in.rows<Dimacs>(), in.number(1) == 1});
  std::optional<Index> index;
  if (in.number(1)) index = Index{Bank::read(in, reduction.atoms), in.rows<Lit>()};
  expect(in.at_end(), "there are bytes left over");
  return std::make_unique<Engine>(std::move(reduction), kind, std::move(tables), std::move(index));
}

}  // namespace kbc
