#include "diagnosis/best_first.hpp"

namespace kbc {
namespace {

// With so many nodes, in about 100 MB, the search rests for good.
constexpr size_t kMostNodes = 1 << 22;
constexpr BestFirst::Cost kNoCost = ~BestFirst::Cost{0};

}  // namespace

BestFirst::BestFirst(std::vector<Cost> costs)
    : costs_(std::move(costs)),
      occurs_(2 * costs_.size()),
      hits_(costs_.size()),
      unspent_(costs_.size()) {
  push(kNone, kNone, 0, 0);
}

void BestFirst::add(Lits clause) {
  negatives_.push_back(0);
  for (Lit lit : clause) {
    occurs_[lit].push_back(mending_.size());
    if (is_negative(lit))
      ++negatives_.back();
    else
      mending_.items.push_back(variable(lit));
  }
  mending_.close();
}

void BestFirst::push(uint32_t parent, Lit decision, Cost bound, size_t faults) {
  queue_.push({bound, static_cast<uint32_t>(faults), static_cast<uint32_t>(nodes_.size())});
  nodes_.push_back({parent, decision});
}

// A bound in the queue may be out of date, since clauses come later, but it is never too high. So a
// node is estimated when it comes to the top, and goes back in if its bound has risen.
std::optional<bool> BestFirst::run(uint64_t effort, Budget& budget) {
  for (const uint64_t start = budget.spent(); !queue_.empty();) {
    budget.spend(std::exchange(work_, 0));
    if (budget.spent() - start > effort || nodes_.size() > kMostNodes) return std::nullopt;
    const Entry top = queue_.top();
    const Cost cost = visit(top.node);
    const std::optional<Estimate> rest = estimate();
    if (rest && cost + rest->more <= top.bound && rest->branch == kNone) return true;
    queue_.pop();
    if (!rest) continue;
    if (cost + rest->more > top.bound) {
      queue_.push({cost + rest->more, top.faults, top.node});
    } else {
      push(top.node, literal(rest->branch, true), top.bound, faults_.size());
      push(top.node, literal(rest->branch), top.bound, faults_.size() + 1);
    }
  }
  return false;
}

BestFirst::Cost BestFirst::visit(uint32_t node) {
  decided_.reset(costs_.size());
  faults_.clear();
  lacking_ = negatives_;
  Cost cost = 0;
  for (; nodes_[node].parent != kNone; node = nodes_[node].parent) {
    const Lit decision = nodes_[node].decision;
    decided_.add(variable(decision));
    work_ += 2;
    if (is_negative(decision)) continue;
    faults_.push_back(variable(decision));
    cost += costs_[variable(decision)];
    // A clause that is true for good gets a count that the other faults cannot bring down to 0.
    for (uint32_t c : occurs_[decision]) lacking_[c] = kNone;
    for (uint32_t c : occurs_[negate(decision)]) --lacking_[c];
    work_ += (occurs_[decision].size() + occurs_[negate(decision)].size()) / 2;
  }
  false_.clear();
  for (uint32_t c = 0; c < lacking_.size(); ++c)
    if (!lacking_[c]) false_.push_back(c);
  work_ += 20 + lacking_.size() / 4;
  return cost;
}

// There are two bounds. In the first, each clause in turn takes as much as its cheapest fault has
// left off all of its faults, so that no cost counts twice. The second says that either one fault
// mends every clause, or it takes two.
std::optional<BestFirst::Estimate> BestFirst::estimate() {
  if (false_.empty()) return Estimate{0, kNone};
  std::sort(false_.begin(), false_.end(), [this](uint32_t a, uint32_t b) {
    return std::pair(mending_[a].size(), a) < std::pair(mending_[b].size(), b);
  });
  met_.reset(costs_.size());
  Cost shared = 0, cheapest = kNoCost;
  for (uint32_t c : false_) {
    Cost share = kNoCost;
    for (Var var : mending_[c]) {
      if (decided_.has(var)) continue;
      if (met_.add(var)) {
        hits_[var] = 0;
        unspent_[var] = costs_[var];
        cheapest = std::min(cheapest, costs_[var]);
      }
      ++hits_[var];
      share = std::min(share, unspent_[var]);
    }
    work_ += 4 + mending_[c].size() / 2;
    if (share == kNoCost) return std::nullopt;
    shared += share;
    if (share)
      for (Var var : mending_[c]) unspent_[var] -= share;
  }

  // The branch is the fault that the bounds favour, in the shortest clause.
  Var branch = kNone, single = kNone;
  Cost first = kNoCost;
  for (Var var : mending_[false_[0]]) {
    if (decided_.has(var)) continue;
    first = std::min(first, costs_[var]);
    if (hits_[var] == false_.size() && (single == kNone || costs_[var] < costs_[single]))
      single = var;
    if (branch == kNone ||
        std::tie(unspent_[var], hits_[branch]) < std::tie(unspent_[branch], hits_[var]))
      branch = var;
  }
  if (single != kNone && costs_[single] <= first + cheapest)
    return Estimate{std::max(shared, costs_[single]), single};
  return Estimate{std::max(shared, first + cheapest), branch};
}

}  // namespace kbc
