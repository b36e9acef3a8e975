#include "preprocess/folding.hpp"

#include <deque>
#include <map>

namespace kbc {
namespace {

// A variable in more clauses is hardly ever a leaf, and looking at it again and again would cost.
constexpr uint32_t kMostClausesOfLeaf = 16;

Natural sum_of(Natural a, Limbs b) {
  add_shifted(a, b, 0);
  return a;
}

Natural product_of(Limbs a, Limbs b) {
  Natural product;
  multiply(a, b, product);
  return product;
}

// Each step takes a variable out with all its clauses. What is left is the projection on the other
// variables, so the model and the lemmas about those stay true.
class Folder {
 public:
  Folder(Problem& problem, Budget& budget)
      : problem_(problem),
        clauses_(problem.cnf.clauses),
        weights_(problem.weights),
        budget_(budget),
        with_(occurrences(clauses_, problem.cnf.literals())),
        is_erased_(clauses_.size()),
        is_folded_(problem.cnf.variables),
        is_queued_(problem.cnf.variables),
        uses_(problem.cnf.variables) {
    weights_.assign(problem.cnf.literals(), {1});
    for (Lit lit : clauses_.items) ++uses_[variable(lit)];
    for (Var var = 0; var < uses_.size(); ++var) enqueue(var);
  }

  void run() {
    for (; !queue_.empty(); queue_.pop_front()) {
      const Var var = queue_.front();
      is_queued_[var] = false;
      if (uses_[var] == 0) continue;
      own_.clear();
      for (Lit lit : {literal(var), literal(var, true)}) {
        for (uint32_t c : with_[lit])
          if (!is_erased_[c]) own_.emplace_back(lit, c);
        budget_.spend(20 + with_[lit].size());
      }
      if (fold_into_neighbour(var) || fold_into_twin()) remove(var);
    }
    const auto is_folded = [&](Lit lit) { return is_folded_[variable(lit)]; };
    for (Rows<Lit>* rows : {&problem_.cnf.clauses, &problem_.lemmas}) {
      const Rows<Lit> old = std::exchange(*rows, {});
      for (uint32_t c = 0; c < old.size(); ++c)
        if (std::none_of(old[c].begin(), old[c].end(), is_folded)) rows->add(old[c]);
    }
  }

 private:
  void enqueue(Var var) {
    if (problem_.roles[var] != Role::kCounted || uses_[var] > kMostClausesOfLeaf) return;
    if (!std::exchange(is_queued_[var], true)) queue_.push_back(var);
  }

  // Where the variable has one neighbour, each value of that is multiplied by the weight of the
  // values that it leaves to the variable.
  bool fold_into_neighbour(Var var) {
    Var neighbour = kNone;
    bool is_barred[2][2] = {};  // by whether the neighbour is false, and whether the variable is
    for (const auto& [lit, c] : own_) {
      if (clauses_[c].size() != 2) return false;
      const Lit other = clauses_[c][0] ^ clauses_[c][1] ^ lit;
      if (neighbour != kNone && neighbour != variable(other)) return false;
      neighbour = variable(other);
      is_barred[!is_negative(other)][!is_negative(lit)] = true;
    }
    if (problem_.roles[neighbour] != Role::kCounted) return false;
    // A value that leaves none is ruled out by these clauses, so they have to stay.
    for (const auto& row : is_barred)
      if (row[0] && row[1]) return false;
    for (bool is_false : {false, true}) {
      Natural left;
      for (bool is_own_false : {false, true})
        if (!is_barred[is_false][is_own_false])
          add_shifted(left, weights_[literal(var, is_own_false)], 0);
      Natural& weight = weights_[literal(neighbour, is_false)];
      weight = product_of(weight, left);
      budget_.spend(weight.size());
    }
    return true;
  }

  // Two literals are twins if their negations are in no clause, and their clauses are otherwise the
  // same. The rest can only tell whether both are true, so one of them can stand for that.
  bool fold_into_twin() {
    const Lit lit = own_.front().first;
    if (own_.back().first != lit) return false;
    std::vector<std::vector<Lit>> rests;
    for (const auto& [_, c] : own_) {
      std::remove_copy(clauses_[c].begin(), clauses_[c].end(),
                       std::back_inserter(rests.emplace_back()), lit);
      budget_.spend(20 + clauses_[c].size());
    }
    std::sort(rests.begin(), rests.end());
    // An entry may be out of date. It then names a variable that has gone, and matches nothing.
    Lit& twin = twins_.try_emplace(std::move(rests), lit).first->second;
    if (is_folded_[variable(twin)]) twin = lit;
    if (twin == lit) return false;
    const Natural &if_true = weights_[lit], &if_false = weights_[negate(lit)];
    weights_[negate(twin)] = sum_of(product_of(weights_[negate(twin)], sum_of(if_true, if_false)),
                                    product_of(weights_[twin], if_false));
    weights_[twin] = product_of(weights_[twin], if_true);
    budget_.spend(weights_[negate(twin)].size());
    return true;
  }

  void remove(Var var) {
    is_folded_[var] = true;
    problem_.roles[var] = Role::kHidden;
    weights_[literal(var)] = weights_[literal(var, true)] = {1};
    for (const auto& [_, c] : own_) {
      is_erased_[c] = true;
      for (Lit lit : clauses_[c]) {
        --uses_[variable(lit)];
        enqueue(variable(lit));
      }
    }
  }

  Problem& problem_;
  const Rows<Lit>& clauses_;
  std::vector<Natural>& weights_;
  Budget& budget_;
  const Rows<uint32_t> with_;  // by literal
  std::vector<uint8_t> is_erased_, is_folded_, is_queued_;
  std::vector<uint32_t> uses_;
  std::deque<Var> queue_;
  std::vector<std::pair<Lit, uint32_t>> own_;  // the clauses of one variable, with its literal
  std::map<std::vector<std::vector<Lit>>, Lit> twins_;  // by the rests of their clauses
};

}  // namespace

Problem folded(Problem problem, Budget& budget) {
  assert(problem.weights.empty());
  Folder(problem, budget).run();
  return problem;
}

}  // namespace kbc
