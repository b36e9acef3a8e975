#include "query/formula_queries.hpp"

#include <memory>

namespace kbc {
namespace {

// If a cube has more ways to choose blocks of bits, a SAT solver is the safer way.
constexpr size_t kMostWays = 1 << 16;

}  // namespace

std::optional<uint32_t> FormulaQueries::ask(const Xag& xag, Wire wire, const NewCuts& cuts) {
  if (!cubes_.expand(xag, wire)) return std::nullopt;
  const auto question = static_cast<uint32_t>(possible_.size());
  const size_t earlier = askers_.size();
  bool is_witnessed = false, is_too_hard = false;
  for (size_t i = 0; i < cubes_.size() && !is_witnessed; ++i) {
    const size_t start = clauses_.bounds.back();
    clauses_.items.resize(start);
    const Span<Dimacs> cube = cubes_[i];
    lowered_.clear();
    if (cube.empty() || !NewCuts::is_virtual(cube.back())) {
      for (Dimacs literal : cube) clauses_.items.push_back(-literal);
    } else if (!lower_cube(cube, cuts, clauses_.items, lowered_)) {
      continue;
    }
    const Span<Dimacs> clause = Span<Dimacs>(clauses_.items).from(start);
    const std::optional<bool> entailed = entailer_.look_up(clause);
    if (entailed == true) continue;
    is_witnessed =
        entailed == false && (lowered_.empty() || has_witness(entailer_.bank(), clause, lowered_));
    if (is_witnessed) continue;
    size_t ways = 1;
    for (const Stretch& stretch : lowered_) {
      ways = std::min(ways * count_blocks(stretch), kMostWays + 1);
      stretches_.push_back(stretch);
      stretched_.push_back(clauses_.size());
    }
    is_too_hard |= ways > kMostWays;
    clauses_.close();
    askers_.push_back(question);
  }
  if (is_witnessed || is_too_hard) askers_.resize(earlier);
  for (; !stretched_.empty() && stretched_.back() >= askers_.size(); stretched_.pop_back())
    stretches_.pop_back();
  clauses_.bounds.resize(askers_.size() + 1);
  clauses_.items.resize(clauses_.bounds.back());
  if (is_too_hard && !is_witnessed) return std::nullopt;
  possible_.push_back(is_witnessed);
  return question;
}

bool FormulaQueries::fits_stretches(uint32_t row, Budget& budget) {
  const auto [first, last] = std::equal_range(stretched_.begin(), stretched_.end(), row);
  const Span<Stretch> own(stretches_.data() + (first - stretched_.begin()), last - first);
  return own.empty() || blocks_.has_model(entailer_, clauses_[row], own, budget);
}

void FormulaQueries::decide_in_turn(Budget& budget) {
  for (uint32_t row = 0; row < clauses_.size(); ++row) {
    if (possible_[askers_[row]]) continue;
    // A row with stretches may wait although the index has a model of its widened cube.
    const bool is_witnessed = !stretches_.empty() && entailer_.look_up(clauses_[row]) == false;
    possible_[askers_[row]] =
        (is_witnessed || !entailer_.decide(clauses_[row], budget)) && fits_stretches(row, budget);
  }
  forget_cubes();
}

void FormulaQueries::decide_together(Budget& budget) {
  const auto entailed = std::make_unique<bool[]>(clauses_.size());
  entailer_.entails_all(
      {clauses_.items.data(), clauses_.bounds.data(), 0, clauses_.size(), entailed.get()}, budget);
  for (uint32_t row = 0; row < clauses_.size(); ++row)
    if (!possible_[askers_[row]] && !entailed[row])
      possible_[askers_[row]] = fits_stretches(row, budget);
  forget_cubes();
}

}  // namespace kbc
