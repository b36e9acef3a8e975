#include "forms/dnnf/tracer.hpp"

#include <cassert>

namespace kbc {
namespace {

std::vector<double> in_order(Span<double> places, Span<Var> names) {
  std::vector<double> result;
  for (Var name : names) result.push_back(places[name]);
  return result;
}

}  // namespace

Tracer::Tracer(Trace& trace, Solver solver, Span<double> places, Budget& budget)
    : trace_(trace),
      budget_(budget),
      solver_(std::move(solver)),
      splitter_(trace.problem.cnf),
      witness_(solver_, splitter_),
      branching_(in_order(places, trace.names), splitter_) {
  solver_.keep_few_lemmas();
  frames_.push_back({0, kNone, 1, 0});
  open_branch(frames_.back());
}

bool Tracer::run(uint64_t effort) {
  const uint64_t start = budget_.spent();
  while (!frames_.empty() && budget_.spent() - start <= effort && !trace_.is_full()) {
    Frame& frame = frames_.back();
    if (frame.next_part < splitter_.size())
      visit(frame.next_part++);
    else
      close_branch(frame);
    budget_.spend(solver_.take_work() + splitter_.take_work());
  }
  spent_ += budget_.spent() - start;
  return frames_.empty();
}

double Tracer::progress() const {
  double done = 0, share = 1;
  for (const Frame& frame : Span<Frame>(frames_).from(1)) {
    share /= 2;
    if (frame.branches_left < 2) done += share;
  }
  return done;
}

Solver Tracer::solver() const {
  Solver copy = solver_;
  copy.backtrack(0);
  return copy;
}

void Tracer::visit(uint32_t component) {
  // Where the cache knew it, parts_have_models() has recorded it already.
  if (is_done_[component]) return;
  splitter_.focus(component);
  const Var var = branching_.best(splitter_.variable_pieces(component), trace_.decidable, splitter_,
                                  solver_, budget_);
  // The witness's own value goes first, since that branch needs no search.
  frames_.push_back({component, witness_.value(var), 2, code_.size()});
  open_branch(frames_.back());
}

// Finds the next branch that has a model, if there is one.
void Tracer::open_branch(Frame& frame) {
  frame.next_part = frame.first_part = splitter_.size();
  frame.branch_start = code_.size();
  while (frame.branches_left > 0 && !try_branch(frame)) {
    code_.resize(frame.branch_start);
    leave_branch(frame);
  }
}

// Writes the branch's header, literals and cached children. Returns false if it has no model.
bool Tracer::try_branch(Frame& frame) {
  assert(solver_.level() + 1 == frames_.size());  // Each frame's open branch is one level.
  const bool is_root = frame.component == 0;
  const size_t trail_start = is_root ? 0 : solver_.trail().size();
  if (!solver_.decide(is_root ? Lits() : Lits(&frame.decision, 1))) return false;
  splitter_.focus(frame.component);
  const Lits assigned = witness_.follow(trail_start);
  code_.resize(frame.branch_start + kBranchHeader);
  for (Lit lit : assigned)
    if (trace_.counted[word_of(variable(lit))] & bit_of(variable(lit)))
      code_.push_back(trace_.named(lit));
  code_[frame.branch_start] =
      static_cast<uint32_t>(code_.size() - frame.branch_start - kBranchHeader);
  splitter_.split(assigned);
  const size_t children_start = code_.size();
  trace_.tally.weigh(assigned, splitter_.freed(), code_);
  if (parts_have_models(frame.first_part)) return true;
  trace_.drop(Span<uint32_t>(code_).from(children_start));
  return false;
}

// Tries the cheapest proof first: a cached node, and then the witness.
bool Tracer::parts_have_models(uint32_t first) {
  is_done_.resize(splitter_.size());
  for (uint32_t part = first; part < splitter_.size(); ++part) {
    const Span<Splitter::Piece> pieces = splitter_.variable_pieces(part);
    // With nothing counted, the projection of a component that has a model is true.
    const bool is_hidden = std::none_of(pieces.begin(), pieces.end(), [&](const auto& piece) {
      return piece.bits & trace_.counted[piece.index];
    });
    const uint32_t node = is_hidden ? kNone : trace_.find(splitter_.key(part));
    is_done_[part] = is_hidden || node != kNone;
    if (node != kNone)
      code_.push_back(node);
    else if (!witness_.extends_to(part, budget_))
      return false;
  }
  return true;
}

void Tracer::leave_branch(Frame& frame) {
  assert(frame.branches_left > 0);
  splitter_.pop_to(frame.first_part);
  solver_.backtrack(static_cast<uint32_t>(frames_.size() - 1));
  --frame.branches_left;
  frame.decision = negate(frame.decision);
}

// Finishes the open branch and opens the next. If none was open, it finishes the node.
void Tracer::close_branch(Frame& frame) {
  if (frame.branches_left > 0) {
    const size_t size = code_.size() - frame.branch_start - kBranchHeader;
    code_[frame.branch_start + 1] = static_cast<uint32_t>(size - code_[frame.branch_start]);
    leave_branch(frame);
    open_branch(frame);
    return;
  }
  // The component was entered only because it has a model, so some branch must have one.
  assert(code_.size() > frame.code_start);
  const Span<uint32_t> code = Span<uint32_t>(code_).from(frame.code_start);
  const uint32_t node = trace_.add(splitter_.key(frame.component), code, budget_);
  code_.resize(frame.code_start);
  code_.push_back(node);  // The new node is a child of the parent's open branch.
  frames_.pop_back();
}

}  // namespace kbc
