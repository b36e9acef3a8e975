#include "diagnosis/projection.hpp"

#include <optional>

#include "support/marks.hpp"

namespace kbc {
namespace {

// A variable goes if that adds no more clauses than the round allows. The first round takes only
// those without any resolvent, or the others would be spent on clauses that it was about to remove.
constexpr std::optional<size_t> kGrowths[] = {std::nullopt, 0, 8};
constexpr size_t kMostPairs = 10'000, kLongestResolvent = 32;
// Stopping early only leaves more to the exact search. The effort is per literal of the clauses.
constexpr uint64_t kLeastProjectionEffort = 1'000'000, kProjectionEffort = 1000;

class Projector {
 public:
  Projector(const Rows<Lit>& clauses, uint32_t variables, Span<Var> kept)
      : occurs_(2 * size_t{variables}), is_kept_(variables), is_queued_(variables) {
    for (Var var : kept) is_kept_[var] = true;
    for (uint32_t c = 0; c < clauses.size(); ++c) add(clauses[c]);
  }

  void run(Budget& budget) {
    for (const std::optional<size_t>& growth : kGrowths) {
      for (Var var = 0; var < is_kept_.size(); ++var) enqueue(var);
      for (size_t next = 0; next < queue_.size(); ++next) {
        // Here the clauses are whole, so it is safe to unwind.
        budget.spend(std::exchange(work_, 0) + 1);
        const Var var = queue_[next];
        is_queued_[var] = false;
        try_to_forget(var, growth);
      }
      queue_.clear();
    }
  }

  Rows<Lit> result() const {
    Rows<Lit> left;
    for (uint32_t c = 0; c < clauses_.size(); ++c)
      if (!is_gone_[c]) left.add(clauses_[c]);
    return left;
  }

 private:
  void enqueue(Var var) {
    if (!is_kept_[var] && !std::exchange(is_queued_[var], true)) queue_.push_back(var);
  }

  void add(Lits clause) {
    for (Lit lit : clause) occurs_[lit].push_back(clauses_.size());
    clauses_.add(clause);
    is_gone_.push_back(false);
  }

  void remove(uint32_t clause) {
    is_gone_[clause] = true;
    for (Lit lit : clauses_[clause]) enqueue(variable(lit));
  }

  const std::vector<uint32_t>& clauses_with(Lit lit) {
    std::vector<uint32_t>& list = occurs_[lit];
    work_ += list.size();
    const auto is_gone = [this](uint32_t clause) { return is_gone_[clause]; };
    list.erase(std::remove_if(list.begin(), list.end(), is_gone), list.end());
    return list;
  }

  bool is_subsumed(Lits clause) {
    marks_.reset(occurs_.size());
    for (Lit lit : clause) marks_.add(lit);
    const auto is_marked = [this](Lit lit) { return marks_.has(lit); };
    for (Lit lit : clause)
      for (uint32_t other : clauses_with(lit))
        if (std::all_of(clauses_[other].begin(), clauses_[other].end(), is_marked)) return true;
    return false;
  }

  void try_to_forget(Var var, std::optional<size_t> growth) {
    const std::vector<uint32_t> with = clauses_with(literal(var));
    const std::vector<uint32_t> against = clauses_with(literal(var, true));
    if (with.size() * against.size() > kMostPairs) return;
    const size_t most = growth ? with.size() + against.size() + *growth : 0;
    resolvents_.clear();
    for (uint32_t a : with)
      for (uint32_t b : against) {
        merged_.clear();
        for (uint32_t parent : {a, b})
          for (Lit lit : clauses_[parent])
            if (variable(lit) != var) merged_.push_back(lit);
        work_ += 2 * merged_.size();
        if (!normalise(merged_)) continue;
        if (resolvents_.size() == most || merged_.size() > kLongestResolvent) return;
        resolvents_.add(merged_);
      }
    for (const auto* side : {&with, &against})
      for (uint32_t clause : *side) remove(clause);
    for (uint32_t i = 0; i < resolvents_.size(); ++i)
      if (!is_subsumed(resolvents_[i])) add(resolvents_[i]);
  }

  Rows<Lit> clauses_, resolvents_;
  std::vector<std::vector<uint32_t>> occurs_;
  std::vector<uint8_t> is_gone_, is_kept_, is_queued_;
  std::vector<Var> queue_;
  std::vector<Lit> merged_;
  Marks marks_;
  uint64_t work_ = 0;
};

}  // namespace

Rows<Lit> projected(const Rows<Lit>& clauses, uint32_t variables, Span<Var> kept, Budget& budget) {
  Projector projector(clauses, variables, kept);
  const uint64_t effort = kLeastProjectionEffort + kProjectionEffort * clauses.items.size();
  budget.within(effort, [&] { projector.run(budget); });
  return projector.result();
}

}  // namespace kbc
