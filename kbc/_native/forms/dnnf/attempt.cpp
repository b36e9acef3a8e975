#include "forms/dnnf/attempt.hpp"

namespace kbc {
namespace {

// The estimate of work is rough, so a new start has to promise this many times less than is left.
constexpr double kGainForRestart = 1.5;
// Each time that improving leaves more than this share of the estimated work, it gets less effort.
constexpr double kStalled = 0.85, kFading = 0.6, kLeastEagerness = 0.15;
// No number of clauses or conflicts may lift a variable into an earlier turn.
constexpr double kPlacesPerTurn = 1e8;

}  // namespace

Attempt::Attempt(const Problem& problem, Guide guide, TraceSizes sizes, Budget& budget)
    : budget_(budget),
      turns_(problem.turns),
      guide_(std::move(guide)),
      trace_(problem, guide_.order(), sizes) {
  Solver solver = trace_.problem.solver();
  is_done_ = !solver.solve(budget);
  if (!is_done_) follow_guide(std::move(solver));
}

void Attempt::follow_guide(Solver solver) {
  has_strays_ |= guided_ != nullptr;
  followed_ = guide_.decomposer().work();
  guided_ = std::make_unique<Tracer>(trace_, std::move(solver), in_turns(guide_.places()), budget_);
}

std::vector<double> Attempt::in_turns(std::vector<double> places) const {
  if (turns_.empty()) return places;
  const uint32_t last = *std::max_element(turns_.begin(), turns_.end());
  for (Var var = 0; var < places.size(); ++var)
    places[var] = (turns_[var] == 0 ? places[var] : 0) + kPlacesPerTurn * (last - turns_[var]);
  return places;
}

void Attempt::search(uint64_t effort) {
  if (!is_over()) is_done_ = guided_->run(effort);
}

void Attempt::search_unguided(uint64_t effort) {
  if (is_over()) return;
  has_strays_ = true;
  if (!unguided_) {
    const std::vector<double> places = in_turns(std::vector<double>(trace_.names.size()));
    unguided_ = std::make_unique<Tracer>(trace_, guided_->solver(), places, budget_);
  }
  is_done_ = unguided_->run(effort);
}

void Attempt::improve(uint64_t effort) {
  if (is_over()) return;
  Decomposer& decomposer = guide_.decomposer();
  const double before = decomposer.work();
  decomposer.improve(static_cast<uint64_t>(eagerness_ * static_cast<double>(effort)), budget_);
  if (decomposer.work() > kStalled * before)
    eagerness_ = std::max(eagerness_ * kFading, kLeastEagerness);
  if (is_beaten_by(decomposer.best())) follow_guide(guided_->solver());
}

bool Attempt::is_beaten_by(const Decomposition& other) {
  return kGainForRestart * guide_.decomposer().work_of(other) <
         followed_ * (1 - guided_->progress());
}

Model Attempt::model() const {
  Model result(trace_.names.size());
  for (Lit lit : guided_->first_model()) result[trace_.names[variable(lit)]] = trace_.named(lit);
  return result;
}

Dnnf Attempt::take_circuit() {
  assert(is_done_);
  if (has_strays_) trace_.circuit.drop_unreachable();
  return std::move(trace_.circuit);
}

Scaled Attempt::count() const {
  assert(is_done_ && !trace_.circuit_bytes);
  if (!guided_) return {};
  return {trace_.tally.last().value, trace_.tally.last().exponent + trace_.circuit.range};
}

std::vector<Var> Attempt::counted() const {
  std::vector<Var> result;
  for (Var var = 0; var < trace_.names.size(); ++var)
    if (is_counted(trace_.problem.roles[var])) result.push_back(trace_.names[var]);
  return result;
}

}  // namespace kbc
