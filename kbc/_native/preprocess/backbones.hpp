// The backbones of one set of clauses under one cube after another, as a configurator needs them.
//
// Every literal must be found in a model or be refuted. A solver call for each would give all the
// variables a value each time, so the cheaper means come first:
//
//   1. What was forced under fewer facts is still forced, and what was possible under more facts is
//      still possible.
//   2. Known models are repaired to fit the cube, 64 at a time. They show most of the literals.
//   3. A literal that is left is propagated, and the nearest model is mended: it is changed only
//      where it must be. As many of the other literals as fit are then added to the same model.
//   4. Only where mending fails does the solver search for a whole model.
//
// What is kept from one cube to the next bears on the work alone, and never on an answer.
#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "cdcl/solver.hpp"
#include "preprocess/model_word.hpp"

namespace kbc {

class Backbones {
 public:
  // Gives stored assignments by the number of their word. They save work if they are models.
  using Stock = std::function<ModelWord(uint32_t)>;

  // The solver must hold the clauses, and may hold consequences of them. It is at level 0 between
  // the calls, also if one throws.
  Backbones(const Cnf& cnf, Solver& solver, uint32_t stock_words = 0, Stock stock = {});

  // Says whether the cube, which must be normalised, has a model. If the budget ends the work, a
  // later call goes on from there. What the empty cube forces becomes unit clauses of the solver.
  bool find(Lits cube, Budget& budget);
  // After find() has returned true, this says for each literal of an atom whether a model has it.
  const std::vector<uint8_t>& possible() const { return current_.possible; }
  // Says whether the last find() came as far as a model of its cube.
  bool has_model() const { return current_.has_model; }

  // Returns a model with as many of the `wanted` literals as come easily, the earlier ones first.
  // It changes one that is known, so there must be one.
  bool knows_a_model() const { return !models_.empty(); }
  const Model& draw(Lits wanted, Budget& budget);

 private:
  // What is known under a cube. It is true even if the work was cut short.
  struct Findings {
    std::vector<Lit> cube;
    std::vector<Lit> forced;  // Propagation gives the rest from these and the cube.
    std::vector<uint8_t> possible;
    bool has_model = false;
  };

  // In all of these the cube is on the solver's trail. A `lane` is a word with one bit set.

  // Takes over what earlier cubes have shown. Returns false if that refutes this one.
  bool recall();
  // Makes every lane a model of the cube. Returns false if there is none.
  bool fit_models(Budget& budget);
  void draw_on_stock(Budget& budget);
  void settle_unseen(Budget& budget);
  // Returns the lane of a model with the literal, which then stays on the trail, or 0 if none has
  // it.
  uint64_t settle(Lit lit, Budget& budget);
  // Tries to add an open literal to the trail and to a lane that agrees with the trail.
  void add(Lit lit, uint64_t lane, Budget& budget);
  void force(Lit lit);

  // These three take a lane that agrees with the trail up to `start`, and make it agree with all.
  // Mending may lengthen the trail, and its failure proves nothing.
  uint64_t nearest_lane(size_t start);
  bool mend(uint64_t lane, size_t start, Budget& budget);
  bool solve(uint64_t lane, Budget& budget);

  void adopt(Lits lits, uint64_t lane);
  bool is_unseen(Lit lit) const { return !current_.possible[lit] && solver_.is_open(lit); }
  size_t count_lacking(const ModelWord& models) const;
  void mark_seen(const ModelWord& models);
  uint64_t next_lane() { return uint64_t{1} << (turn_++ % 64); }

  const uint32_t atoms_, variables_;
  const size_t size_;  // the literals in all the clauses
  Solver& solver_;
  Repairer repairer_;
  Stock read_stock_;
  std::vector<ModelWord> stock_;  // Each is read when it is first needed.
  ModelWord models_;              // Once it is not empty, every lane is a model of the clauses.
  ModelWord spare_;
  Findings current_;
  std::deque<Findings> earlier_;  // The latest comes first.
  std::vector<Lit> unseen_;
  std::vector<Var> open_;
  Model whole_;
  uint32_t turn_ = 0;
};

}  // namespace kbc
