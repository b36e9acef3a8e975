#include "forms/dnnf/branching.hpp"

namespace kbc {
namespace {

// A recent conflict counts as this many clauses. A higher weight refutes dead branches sooner, and
// a lower one keeps the order steady, so that components recur in the cache.
constexpr double kActivityWeight = 10;

}  // namespace

Branching::Branching(std::vector<double> places, Splitter& splitter)
    : places_(std::move(places)), word_ceilings_(words_for(places_.size())) {
  splitter.focus(0);
  for (Var var = 0; var < places_.size(); ++var) {
    ceilings_.push_back(places_[var] + splitter.frequency(var));
    word_ceilings_[word_of(var)] = std::max(word_ceilings_[word_of(var)], ceilings_[var]);
  }
}

Var Branching::best(Span<Splitter::Piece> pieces, Span<uint64_t> among, const Splitter& splitter,
                    const Solver& solver, Budget& budget) const {
  Var best = kNone;
  double best_score = -1;
  uint64_t work = 0;
  for (const Splitter::Piece& piece : pieces) {
    if (word_ceilings_[piece.index] + kActivityWeight * Vsids::kMostActive <= best_score) continue;
    each_bit(piece.index, piece.bits & among[piece.index], [&](Var var) {
      const double conflicts = kActivityWeight * solver.activity(var);
      ++work;
      if (ceilings_[var] + conflicts <= best_score) return;
      work += 8;
      const double score = places_[var] + splitter.frequency(var) + conflicts;
      if (score <= best_score) return;
      best_score = score;
      best = var;
    });
  }
  budget.spend(work / 4);
  return best;
}

}  // namespace kbc
