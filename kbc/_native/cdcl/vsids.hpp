// Branching order by decaying conflict activity (Moskewicz et al., 2001).
//
// Only variables that have been in a conflict enter the heap. The others are taken in a plain scan,
// so a model of a large, easy base costs linear time.
#pragma once

#include <vector>

#include "cnf/cnf.hpp"
#include "support/random.hpp"

namespace kbc {

class Vsids {
 public:
  void grow(uint32_t variables) {
    for (auto var = static_cast<Var>(scan_.size()); var < variables; ++var) scan_.push_back(var);
    activity_.resize(variables, 0);
    place_.resize(variables, kNone);
  }

  // `var` must be assigned: it enters the heap when it is released.
  void bump(Var var) {
    if ((activity_[var] += increment_) > 1e100) {
      for (double& activity : activity_) activity *= 1e-100;
      increment_ *= 1e-100;
    }
    if (place_[var] != kNone) rise(var, place_[var]);
  }
  double activity(Var var) const { return activity_[var] / increment_; }
  void decay() { increment_ /= 0.95; }

  void release(Var var) {
    cursor_ = 0;
    if (activity_[var] == 0 || place_[var] != kNone) return;
    heap_.push_back(var);
    rise(var, static_cast<uint32_t>(heap_.size() - 1));
  }

  // The best variable that is open and has been in a conflict, or kNone.
  template <class IsOpen>
  Var next_active(IsOpen is_open) {
    while (!heap_.empty())
      if (const Var var = pop(); is_open(var)) return var;
    return kNone;
  }

  // The best variable that is open, or kNone.
  template <class IsOpen>
  Var next(IsOpen is_open) {
    if (const Var var = next_active(is_open); var != kNone) return var;
    for (; cursor_ < scan_.size(); ++cursor_)
      if (is_open(scan_[cursor_])) return scan_[cursor_];
    return kNone;
  }

  // Forgets all activity, and scans in a random order.
  void scramble(Random& random) {
    for (Var var : heap_) place_[var] = kNone;
    heap_.clear();
    std::fill(activity_.begin(), activity_.end(), 0);
    increment_ = 1;
    random.shuffle(scan_);
    cursor_ = 0;
  }

 private:
  void put(Var var, uint32_t place) { heap_[place_[var] = place] = var; }

  void rise(Var var, uint32_t place) {
    for (; place > 0 && activity_[heap_[(place - 1) / 2]] < activity_[var]; place = (place - 1) / 2)
      put(heap_[(place - 1) / 2], place);
    put(var, place);
  }

  Var pop() {
    const Var top = heap_[0], last = heap_.back();
    heap_.pop_back();
    if (!heap_.empty()) {
      uint32_t place = 0;
      for (uint32_t child; (child = 2 * place + 1) < heap_.size(); place = child) {
        child += child + 1 < heap_.size() && activity_[heap_[child + 1]] > activity_[heap_[child]];
        if (activity_[heap_[child]] <= activity_[last]) break;
        put(heap_[child], place);
      }
      put(last, place);
    }
    place_[top] = kNone;
    return top;
  }

  std::vector<double> activity_;
  std::vector<Var> heap_, scan_;
  std::vector<uint32_t> place_;
  size_t cursor_ = 0;
  double increment_ = 1;
};

}  // namespace kbc
