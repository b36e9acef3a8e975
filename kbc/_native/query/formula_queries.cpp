#include "query/formula_queries.hpp"

#include <memory>

namespace kbc {

std::optional<uint32_t> FormulaQueries::ask(const Xag& xag, Wire wire) {
  if (!cubes_.expand(xag, wire)) return std::nullopt;
  const auto question = static_cast<uint32_t>(possible_.size());
  const size_t earlier = askers_.size();
  bool is_witnessed = false;
  for (size_t i = 0; i < cubes_.size() && !is_witnessed; ++i) {
    const size_t start = clauses_.bounds.back();
    clauses_.items.resize(start);
    for (Dimacs literal : cubes_[i]) clauses_.items.push_back(-literal);
    const std::optional<bool> entailed =
        entailer_.look_up(Span<Dimacs>(clauses_.items).from(start));
    is_witnessed = entailed == false;
    if (entailed) continue;
    clauses_.close();
    askers_.push_back(question);
  }
  if (is_witnessed) askers_.resize(earlier);
  clauses_.bounds.resize(askers_.size() + 1);
  clauses_.items.resize(clauses_.bounds.back());
  possible_.push_back(is_witnessed);
  return question;
}

void FormulaQueries::decide_in_turn(Budget& budget) {
  for (uint32_t row = 0; row < clauses_.size(); ++row)
    if (!possible_[askers_[row]])
      possible_[askers_[row]] = !entailer_.decide(clauses_[row], budget);
  clauses_.clear();
  askers_.clear();
}

void FormulaQueries::decide_together(Budget& budget) {
  const auto entailed = std::make_unique<bool[]>(clauses_.size());
  entailer_.entails_all(
      {clauses_.items.data(), clauses_.bounds.data(), 0, clauses_.size(), entailed.get()}, budget);
  for (uint32_t row = 0; row < clauses_.size(); ++row) possible_[askers_[row]] |= !entailed[row];
  clauses_.clear();
  askers_.clear();
}

}  // namespace kbc
