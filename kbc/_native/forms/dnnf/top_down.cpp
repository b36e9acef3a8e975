#include "forms/dnnf/top_down.hpp"

#include <cassert>

#include "forms/dnnf/component_cache.hpp"
#include "forms/dnnf/dnnf.hpp"
#include "forms/dnnf/elimination.hpp"
#include "forms/dnnf/splitter.hpp"

namespace kbc {
namespace {

// A variable's score adds up its place in the decomposition, its clauses in the component, and its
// recent conflicts, each of which counts as this many clauses. A higher weight refutes dead
// branches sooner, and a lower one keeps the order steady, so that components recur in the cache.
constexpr double kActivityWeight = 10;

class TopDown {
 public:
  TopDown(const Cnf& cnf, std::vector<uint8_t> is_kept, TopDownLimits limits, Budget& budget)
      : limits_(limits),
        budget_(budget),
        is_kept_(std::move(is_kept)),
        solver_(cnf),
        splitter_(cnf, solver_),
        cache_(limits.cache_bytes) {
    circuit_.range = static_cast<uint32_t>(std::count(is_kept_.begin(), is_kept_.end(), true));
    if (!solver_.solve(budget)) return;
    model_ = solver_.model();
    static_scores_ = branching_scores(cnf, budget);
  }

  // Returns false if the circuit grew too large.
  bool run() {
    if (solver_.inconsistent()) return true;
    frames_.push_back({0, kNone, 1, 0});
    open_branch(frames_.back());
    while (!frames_.empty()) {
      budget_.spend(solver_.take_work() + splitter_.take_work());
      if (sizeof(uint32_t) * circuit_.nodes.items.size() > limits_.circuit_bytes) return false;
      Frame& frame = frames_.back();
      if (frame.next_part < splitter_.size()) {
        const uint32_t part = frame.next_part;
        ++frame.next_part;
        visit(part);
      } else {
        close_branch(frame);
      }
    }
    return true;
  }

  Rows<Dimacs> rows() const { return circuit_.size() ? circuit_.to_rows() : Rows<Dimacs>(); }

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

    void next_branch() {
      assert(branches_left > 0);
      --branches_left;
      decision = negate(decision);
    }
  };

  // Returns kNone if no variable of the component is kept.
  Var best_variable(uint32_t component) const {
    Var best = kNone;
    double best_score = -1;
    for (Var var : splitter_.variables(component)) {
      const double score =
          static_scores_[var] + splitter_.frequency(var) + kActivityWeight * solver_.activity(var);
      if (is_kept_[var] && score > best_score) {
        best_score = score;
        best = var;
      }
    }
    return best;
  }

  void visit(uint32_t component) {
    assert(solver_.level() == frames_.size());  // Each frame's open branch is one level.
    // Where the cache knew it, open_branch has recorded it already.
    if (is_done_[component]) return;
    const Var var = best_variable(component);
    // The component is known to have a model, so with nothing kept its projection is true.
    if (var == kNone) return;
    // The model's own value goes first, since that branch is the likelier to need no search.
    frames_.push_back({component, model_[var], 2, code_.size()});
    open_branch(frames_.back());
  }

  // Finds the next branch that has a model, and writes its header, literals and cached children.
  void open_branch(Frame& frame) {
    assert(solver_.level() + 1 == frames_.size());
    frame.first_part = splitter_.size();
    frame.next_part = frame.first_part;
    frame.branch_start = code_.size();
    for (; frame.branches_left > 0; frame.next_branch()) {
      const bool is_root = frame.decision == kNone;
      const size_t trail_start = is_root ? 0 : solver_.trail().size();
      if (!solver_.decide(is_root ? Lits() : Lits(&frame.decision, 1))) continue;
      for (Lit lit : Lits(solver_.trail()).from(trail_start)) model_[variable(lit)] = lit;
      code_.resize(frame.branch_start + kBranchHeader);
      if (!is_root) code_.push_back(frame.decision);
      // Learned clauses may force variables of other components, which must stay out of this node.
      for (Var var : splitter_.variables(frame.component))
        if (is_kept_[var] && !solver_.is_open(literal(var)) && model_[var] != frame.decision)
          code_.push_back(model_[var]);
      code_[frame.branch_start] =
          static_cast<uint32_t>(code_.size() - frame.branch_start - kBranchHeader);
      splitter_.split(frame.component);
      if (parts_have_models(frame.first_part)) return;
      code_.resize(frame.branch_start);
      splitter_.pop_to(frame.first_part);
      solver_.backtrack(solver_.level() - 1);
    }
  }

  // Tries the cheapest proof first: a cached node, then the last model, then a search.
  bool parts_have_models(uint32_t first) {
    is_done_.resize(splitter_.size());
    for (uint32_t part = first; part < splitter_.size(); ++part) {
      const uint32_t node = cache_.find(splitter_.key(part));
      is_done_[part] = node != kNone;
      if (node != kNone) {
        code_.push_back(node);
      } else if (!is_satisfied(part)) {
        if (!solver_.solve_within(splitter_.variables(part), model_, budget_)) return false;
        assert(is_satisfied(part));
      }
    }
    return true;
  }

  // Only the long clauses need a look. The model always satisfies the binary ones, since it takes
  // over the result of a propagation whole or not at all.
  bool is_satisfied(uint32_t component) const {
    for (uint32_t c : splitter_.clauses(component)) {
      const Lits lits = splitter_.clause(c);
      if (std::none_of(lits.begin(), lits.end(), [this](Lit lit) { return holds(model_, lit); }))
        return false;
    }
    return true;
  }

  // Finishes the open branch and opens the next. If none was open, it finishes the node.
  void close_branch(Frame& frame) {
    if (frame.branches_left > 0) {
      const size_t size = code_.size() - frame.branch_start - kBranchHeader;
      code_[frame.branch_start + 1] = static_cast<uint32_t>(size - code_[frame.branch_start]);
      splitter_.pop_to(frame.first_part);
      solver_.backtrack(solver_.level() - 1);
      frame.next_branch();
      open_branch(frame);
      return;
    }
    // The component was entered only because it has a model, so some branch must have one.
    assert(code_.size() > frame.code_start);
    circuit_.nodes.add(Span<uint32_t>(code_).from(frame.code_start));
    code_.resize(frame.code_start);
    code_.push_back(circuit_.root());  // The new node is a child of the parent's open branch.
    // The trail is back where it was when the component was looked up, so the key is the same.
    assert(solver_.level() + 1 == frames_.size());
    cache_.insert(splitter_.key(frame.component), circuit_.root());
    budget_.progress = circuit_.size();
    frames_.pop_back();
  }

  const TopDownLimits limits_;
  Budget& budget_;
  const std::vector<uint8_t> is_kept_;
  Solver solver_;
  Splitter splitter_;
  ComponentCache cache_;
  Model model_;
  std::vector<double> static_scores_;
  std::vector<Frame> frames_;
  std::vector<uint8_t> is_done_;
  std::vector<uint32_t> code_;  // the unfinished nodes of all the frames
  Dnnf circuit_;
};

}  // namespace

Table compile_top_down(const Cnf& cnf, const std::optional<std::vector<Var>>& kept,
                       TopDownLimits limits, Budget& budget) {
  std::vector<uint8_t> is_kept(cnf.variables, !kept);
  if (kept)
    for (Var var : *kept) is_kept[var] = true;
  Table table;
  try {
    budget.within(limits.effort, [&] {
      TopDown compiler(cnf, std::move(is_kept), limits, budget);
      if (compiler.run()) table = {compiler.rows(), true};
    });
  } catch (const Stopped&) {
    // An unfinished circuit is of no use, so the table stays empty.
  }
  return table;
}

}  // namespace kbc
