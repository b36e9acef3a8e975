// Answers clause queries on a compiled base, by the cheapest means that settles each:
//
//   1. the backbone, and the first 64 models of the bank: one table look-up per literal;
//   2. the excluded pairs and the nogoods, which can only say "entailed", and the rest of the bank,
//      which can only say "not entailed";
//   3. unit propagation, which can only say "entailed";
//   4. the form of each component that the clause touches;
//   5. where that form is incomplete, a SAT solver.
//
// A circuit is quick to find a model, but slow to find that there is none, and propagation is the
// reverse. So a circuit gets a short try before step 3, unless the latest queries had no model.
// What a circuit was slow to refute is also put to the solver, whose lemmas then serve step 3.
//
// Steps 1 to 3 are the query index. Once it is compiled an entailer never changes, and any number
// of threads may use it. Each has a solver of its own, and what that learns bears on no answer.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "cdcl/solver.hpp"
#include "forms/form.hpp"
#include "preprocess/bank.hpp"
#include "preprocess/reduction.hpp"
#include "query/excluded_pairs.hpp"
#include "query/form_table.hpp"
#include "query/nogoods.hpp"
#include "support/pool.hpp"

namespace kbc {

struct NoSuchLiteral {
  int64_t value;
};

struct Index {
  Bank bank;
  Rows<Lit> lemmas;  // short clauses, then the rows of the excluded pairs, then the nogoods
};

// Clauses of `width` literals each, or else between `bounds`; and where their answers go.
struct Batch {
  Span<Dimacs> operator[](size_t row) const {
    if (!bounds) return {literals + row * width, width};
    return {literals + bounds[row], bounds[row + 1] - bounds[row]};
  }

  const Dimacs* literals;
  const uint32_t* bounds;
  size_t width, count;
  bool* answers;
};

class Entailer {
 public:
  // One table per component. Throws if anything does not fit.
  Entailer(Reduction reduction, const FormEntry& form, std::vector<Table> tables,
           std::optional<Index> index);
  // Adds excluded pairs and nogoods to the index. `cnf` is what was reduced. This is the last step
  // of compiling, and no other thread may have the entailer yet.
  void extend_index(const Cnf& cnf, Budget& budget);
  void write(Writer& out) const;
  static std::unique_ptr<Entailer> read(Reader& in);

  const Reduction& reduction() const { return reduction_; }
  const FormEntry& form() const { return form_; }
  const std::vector<Table>& tables() const { return tables_; }
  size_t size() const;
  bool has_index() const { return index_.has_value(); }
  // There is one if look_up has ever said "not entailed".
  const Bank& bank() const { return index_.value().bank; }

  // Steps 1 and 2. Literals must be in range; 0 is padding.
  std::optional<bool> look_up(Span<Dimacs> clause) const;
  // Steps 3 to 5, for a clause that look_up left open.
  bool decide(Span<Dimacs> clause, Budget& budget) const;
  // All the steps. Large batches are shared among threads. Throws NoSuchLiteral.
  void entails_all(const Batch& batch, Budget& budget) const;

 private:
  struct Place {
    uint32_t component = kNone;
    Var local = 0;
  };
  // Parts of a batch's clauses that wait for a pass over one component's circuit.
  struct Waiting {
    std::vector<size_t> rows;
    Rows<Lit> cubes;
  };
  // One thread's working memory.
  struct Session {
    std::vector<Scratch> scratch;
    std::vector<Lit> cube;
    std::vector<uint64_t> keys;  // of the cube's literals: the component, then its own literal
    Marks seen;                  // the literals of the cube
    Rows<Lit> parts;             // of the cube, in the numbering of the components `touched`
    std::vector<uint32_t> touched;
    std::vector<Waiting> waiting;  // per component
    std::vector<uint32_t> busy;    // the components that have had something waiting
    bool has_model = false;        // if the base's consistency is not known
  };

  Pool<Session>::Lease lease() const;
  void distribute_lemmas();
  void tabulate_literals();
  bool bank_refutes(Span<Dimacs> clause) const;
  bool is_satisfiable(Span<Dimacs> negated, Session& session, Budget& budget) const;
  bool component_admits(uint32_t component, Lits cube, Session& session, Budget& budget) const;
  bool circuit_admits(const DnnfForm& form, Lits cube, Scratch& scratch, Budget& budget) const;
  void entails_chunk(const Batch& batch, size_t start, size_t end, Session& session,
                     Budget& budget) const;
  void enqueue(const Batch& batch, size_t row, Session& session, Budget& budget) const;
  void flush(uint32_t component, const Batch& batch, Session& session, Budget& budget) const;
  // Fills `parts` with the negation of `clause`. False if the reduction alone contradicts it.
  bool split_negation(Span<Dimacs> clause, Session& session) const;

  Reduction reduction_;
  const FormEntry& form_;
  std::vector<Table> tables_;
  std::optional<Index> index_;
  std::vector<std::unique_ptr<Form>> forms_;
  std::vector<Place> places_;
  ExcludedPairs pairs_;
  Nogoods nogoods_;
  std::vector<Rows<Lit>> lemmas_;  // per component, in its numbering
  // By DIMACS literal plus the number of atoms: which of the first models falsify it, and whether
  // it is in the backbone.
  std::vector<uint64_t> falsifying_;
  std::vector<uint8_t> forced_;

  bool all_circuits_;  // and all complete

  mutable Pool<Session> sessions_;
};

}  // namespace kbc
