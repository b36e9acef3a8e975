#include "forms/dnnf/top_down.hpp"

#include "forms/dnnf/component_cache.hpp"
#include "forms/dnnf/dnnf.hpp"
#include "forms/dnnf/elimination.hpp"
#include "forms/dnnf/splitter.hpp"

namespace kbc {
namespace {

// The branching score: depth in the decomposition, clauses in the component, and recent conflicts.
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

  // False if the circuit grew too large.
  bool run() {
    if (solver_.inconsistent()) return true;
    frames_.push_back({0, kNone, 1, 0});
    open_branch(frames_.back());
    while (!frames_.empty()) {
      budget_.spend(solver_.take_work() + splitter_.take_work());
      if (4 * circuit_.nodes.items.size() > limits_.circuit_bytes) return false;
      Frame& frame = frames_.back();
      if (frame.next_part < splitter_.size())
        visit(frame.next_part++);
      else
        close_branch(frame);
    }
    return true;
  }

  Rows<Dimacs> rows() const { return circuit_.size() ? circuit_.to_rows() : Rows<Dimacs>(); }

 private:
  struct Frame {
    uint32_t component;
    Lit decision;  // kNone at the root
    uint32_t branches_left;
    size_t code_start;  // in `code_`, of the branches so far
    uint32_t first_part = 0, next_part = 0;
    size_t branch_start = 0;
  };

  Var best_variable(uint32_t component) const {
    Var best = kNone;
    double best_score = -1;
    for (Var var : splitter_.variables(component)) {
      const double score =
          static_scores_[var] + splitter_.frequency(var) + kActivityWeight * solver_.activity(var);
      if (is_kept_[var] && score > best_score) best_score = score, best = var;
    }
    return best;
  }

  void visit(uint32_t component) {
    // Where the cache knew it, open_branch has recorded it already.
    if (is_done_[component]) return;
    const Var var = best_variable(component);
    if (var == kNone) return;
    frames_.push_back({component, model_[var], 2, code_.size()});
    open_branch(frames_.back());
  }

  // Finds the next branch that has a model, and writes its header, literals and cached children.
  void open_branch(Frame& frame) {
    frame.first_part = frame.next_part = splitter_.size();
    frame.branch_start = code_.size();
    for (; frame.branches_left > 0; --frame.branches_left, frame.decision ^= 1) {
      const size_t trail_start = frame.decision == kNone ? 0 : solver_.trail().size();
      if (!solver_.decide({&frame.decision, frame.decision != kNone})) continue;
      for (Lit lit : Lits(solver_.trail()).from(trail_start)) model_[variable(lit)] = lit;
      code_.resize(frame.branch_start + 2);
      if (frame.decision != kNone) code_.push_back(frame.decision);
      for (Var var : splitter_.variables(frame.component))
        if (is_kept_[var] && !solver_.is_open(literal(var)) && model_[var] != frame.decision)
          code_.push_back(model_[var]);
      code_[frame.branch_start] = static_cast<uint32_t>(code_.size() - frame.branch_start - 2);
      splitter_.split(frame.component);
      if (parts_have_models(frame.first_part)) return;
      code_.resize(frame.branch_start);
      splitter_.pop_to(frame.first_part);
      solver_.backtrack(solver_.level() - 1);
    }
  }

  bool parts_have_models(uint32_t first) {
    is_done_.resize(splitter_.size());
    for (uint32_t part = first; part < splitter_.size(); ++part) {
      const uint32_t node = cache_.find(splitter_.key(part));
      is_done_[part] = node != kNone;
      if (node != kNone)
        code_.push_back(node);
      else if (!is_satisfied(part) &&
               !solver_.solve_within(splitter_.variables(part), model_, budget_))
        return false;
    }
    return true;
  }

  // The model always satisfies the binary clauses, since it only ever takes whole propagations
  // over.
  bool is_satisfied(uint32_t component) const {
    for (uint32_t c : splitter_.clauses(component)) {
      const Lits lits = splitter_.clause(c);
      if (std::none_of(lits.begin(), lits.end(), [this](Lit lit) { return holds(model_, lit); }))
        return false;
    }
    return true;
  }

  void close_branch(Frame& frame) {
    if (frame.branches_left > 0) {
      const size_t size = code_.size() - frame.branch_start - 2;
      code_[frame.branch_start + 1] = static_cast<uint32_t>(size - code_[frame.branch_start]);
      splitter_.pop_to(frame.first_part);
      solver_.backtrack(solver_.level() - 1);
      --frame.branches_left;
      frame.decision ^= 1;
      return open_branch(frame);
    }
    circuit_.nodes.add(Span<uint32_t>(code_).from(frame.code_start));
    code_.resize(frame.code_start);
    code_.push_back(circuit_.root());  // a child of the parent's open branch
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
  }
  return table;
}

}  // namespace kbc
