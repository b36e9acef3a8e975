// Which literals are still possible after some choices, on a base that has no circuit to sweep.
//
// Any number of threads may ask. Each takes a solver and its known models for itself, and leaves
// them for the next question.
#pragma once

#include <optional>
#include <vector>

#include "preprocess/backbones.hpp"
#include "query/entailer.hpp"
#include "support/pool.hpp"

namespace kbc {

class PossibleLiterals {
 public:
  struct Outcome {
    bool is_finished = false;
    bool has_model = false;      // whether one has been found, even if the work is not finished
    std::vector<uint8_t> flags;  // per literal of an atom
  };

  explicit PossibleLiterals(Cnf cnf);
  // Works on the reduced clauses, and starts from the bank. The entailer must outlive this, and
  // must not be known to be inconsistent.
  explicit PossibleLiterals(const Entailer& entailer);

  uint32_t atoms() const { return static_cast<uint32_t>(images_.size()); }
  size_t clauses() const { return cnf_.clauses.size(); }
  // Looks at the models of any of the cubes. If the effort is too little, a later call goes on.
  Outcome find(const Rows<Lit>& cubes, uint64_t effort, Budget& budget) const;

 private:
  struct Session {
    Session(const Cnf& cnf, uint32_t stock_words, Backbones::Stock stock)
        : solver(cnf), backbones(cnf, solver, stock_words, std::move(stock)) {}

    Solver solver;
    Backbones backbones;
    bool is_prepared = false;
  };

  // Returns a word of the bank, with the values that the helpers have in its models.
  ModelWord stored_word(uint32_t index) const;
  // Adds what is possible under one cube to the outcome.
  void include(Lits cube, Backbones& backbones, Outcome& outcome, Budget& budget) const;

  Cnf cnf_;
  std::vector<Lit> images_;   // per atom of the base: its literal in `cnf_`, kTrue or kFalse
  std::vector<Var> origins_;  // per atom of `cnf_`, if there is a bank: the base's number for it
  const Bank* bank_ = nullptr;
  mutable Pool<Session> sessions_;
};

}  // namespace kbc
