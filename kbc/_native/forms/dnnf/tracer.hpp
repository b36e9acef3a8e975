// Traces an exhaustive search as a circuit (Huang and Darwiche, 2007): decide, propagate, split
// into components, and look each up in a cache.
//
// Learned clauses follow from the whole formula, not from one component. Beside a sibling that has
// no model they could prune a component's own models, and the cache would keep the wrong node. So
// no component is entered until all its siblings are known to have a model.
#pragma once

#include "forms/dnnf/branching.hpp"
#include "forms/dnnf/trace.hpp"
#include "forms/dnnf/witness.hpp"

namespace kbc {

class Tracer {
 public:
  // `solver` holds the trace's problem and has found a model. `places` are by given variable.
  Tracer(Trace& trace, Solver solver, Span<double> places, Budget& budget);
  Tracer(const Tracer&) = delete;

  // Goes on for about this much work, or until the circuit is too large. Returns true once it is
  // done, and the trace's last node is then the root.
  bool run(uint64_t effort);
  // Returns the share of the search that is done, if each decision is taken to halve it.
  double progress() const;
  // Returns the work so far, and the part of it that went into looking for models.
  uint64_t spent() const { return spent_; }
  uint64_t searched() const { return witness_.searched(); }
  // Returns a solver for another search, with all that this one has learned.
  Solver solver() const;
  const Model& first_model() const { return solver_.model(); }

 private:
  // A frame is a node under construction. The parts of its open branch lie on top of the splitter's
  // stack, from `first_part` on.
  struct Frame {
    uint32_t component;
    Lit decision;  // kNone at the root
    uint32_t branches_left;
    size_t code_start;  // in `code_`, of the branches so far
    uint32_t first_part = 0, next_part = 0;
    size_t branch_start = 0;
  };

  void visit(uint32_t component);
  void open_branch(Frame& frame);
  bool try_branch(Frame& frame);
  bool parts_have_models(uint32_t first);
  void leave_branch(Frame& frame);
  void close_branch(Frame& frame);

  Trace& trace_;
  Budget& budget_;
  Solver solver_;
  Splitter splitter_;
  Witness witness_;
  Branching branching_;
  std::vector<Frame> frames_;
  std::vector<uint8_t> is_done_;
  std::vector<uint32_t> code_;  // the unfinished nodes of all the frames
  uint64_t spent_ = 0;
};

}  // namespace kbc
