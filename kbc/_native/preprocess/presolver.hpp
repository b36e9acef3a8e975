// The presolver finds what one incremental solver can learn about a base before it is compiled:
// whether it has a model, its backbone, and a bank of diverse models. Each step may be stopped, and
// what it has found stays true.
#pragma once

#include <optional>

#include "cdcl/groups.hpp"
#include "preprocess/backbones.hpp"
#include "preprocess/bank.hpp"

namespace kbc {

class Presolver {
 public:
  Presolver(const Cnf& cnf, uint64_t seed);
  Presolver(const Presolver&) = delete;  // `backbones_` refers to the solver beside it.

  // The steps come in this order. The later ones do nothing unless decide() has found a model.
  void decide(Budget& budget);
  void find_backbone(Budget& budget);
  // Finds those that come cheaply. The clauses are the ones that the presolver was made with.
  void find_equivalents(const Cnf& cnf, Budget& budget);
  void fill_bank(Budget& budget);

  std::optional<bool> consistent() const { return consistent_; }
  // Returns the literals of atoms that have been proved to hold in every model.
  std::vector<Lit> backbone() const;
  // Returns clauses that tie atoms to those that have been proved equivalent.
  Rows<Lit> ties() const;
  const Bank& bank() const { return bank_; }
  // Returns short consequences over the atoms, which make unit propagation see further.
  Rows<Lit> lemmas() const;

 private:
  void keep_model();
  void search_locally(Budget& budget);
  // Adds models that between them have every open literal, in several ways. A click starts from
  // them.
  void cover_literals(Span<Var> open_atoms, Budget& budget);
  // Returns gaps, end to end. A gap is a cube that the bank cannot witness yet, and these are ones
  // that propagation lets stand together.
  std::vector<Lit> gather_gaps(Span<Var> open_atoms, size_t cube_size, Budget& budget);

  uint32_t atoms_;
  size_t clause_count_;
  Groups clauses_;  // Local search needs them until consistency is decided.
  Solver solver_;
  // A large base keeps its clauses, in case whole models prove too slow a way to its backbone.
  std::optional<Cnf> large_;
  uint64_t backbone_work_ = 0;
  std::optional<Backbones> backbones_;
  Random random_;
  Bank bank_;
  std::optional<bool> consistent_;
  std::vector<uint8_t> witnessed_;  // per literal: true in some model found so far
  std::vector<Lit> images_;         // per atom, once they have been swept
};

}  // namespace kbc
