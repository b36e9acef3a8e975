#include "forms/dnnf/witness.hpp"

namespace kbc {
namespace {

// After so many conflicts a proper search is likely to be the quicker way.
constexpr int kConflictsWhileMending = 3;

}  // namespace

inline void Witness::set(Lit lit) {
  if (holds(model_, lit)) return;
  model_[variable(lit)] = lit;
  for (const auto [index, bits] : splitter_.clauses_with(negate(lit))) suspects_[index] |= bits;
}

Lits Witness::follow(size_t start) {
  followed_.clear();
  for (Lit lit : Lits(solver_.trail()).from(start)) {
    if (!splitter_.has(variable(lit))) continue;
    followed_.push_back(lit);
    set(lit);
  }
  return followed_;
}

uint32_t Witness::falsified_clause(Span<Splitter::Piece> pieces) {
  for (const Splitter::Piece& piece : pieces)
    while (const uint64_t suspects = suspects_[piece.index] & piece.bits) {
      const uint32_t vertex = piece.index * kWordBits + lowest_bit(suspects);
      const Lits lits = splitter_.clause(vertex);
      if (std::none_of(lits.begin(), lits.end(), [this](Lit lit) { return holds(model_, lit); }))
        return vertex;
      suspects_[piece.index] &= ~bit_of(vertex);
    }
  return kNone;
}

// Satisfies one false clause after another, without backtracking. That
// touches only what has to change, where a search would assign the whole component.
bool Witness::mend(uint32_t component, uint32_t falsified) {
  splitter_.focus(component);
  const Span<Splitter::Piece> pieces = splitter_.clause_pieces(component);
  const uint32_t level = solver_.level();
  int patience = kConflictsWhileMending;
  for (; falsified != kNone && patience > 0; falsified = falsified_clause(pieces)) {
    Lit best = kNone;
    const auto harm = [&](Lit lit) { return splitter_.clauses_with(negate(lit)).size(); };
    for (Lit lit : splitter_.clause(falsified))
      if (solver_.is_open(lit) && (best == kNone || harm(lit) < harm(best))) best = lit;
    assert(best != kNone);
    const size_t start = solver_.trail().size();
    if (!solver_.decide({&best, 1})) {
      --patience;
      best = negate(best);
      if (!solver_.decide({&best, 1})) break;
    }
    follow(start);
  }
  solver_.backtrack(level);
  return falsified == kNone;
}

bool Witness::extends_to(uint32_t component, Budget& budget) {
  const uint32_t falsified = falsified_clause(splitter_.clause_pieces(component));
  if (falsified == kNone || mend(component, falsified)) return true;
  splitter_.list_variables(component, variables_);
  for (Var var : variables_) found_[var] = model_[var];
  const uint64_t start = budget.spent();
  const bool has_model = solver_.solve_within(variables_, found_, budget);
  searched_ += budget.spent() - start;
  if (!has_model) return false;
  for (Var var : variables_) set(found_[var]);
  assert(falsified_clause(splitter_.clause_pieces(component)) == kNone);
  return true;
}

}  // namespace kbc
