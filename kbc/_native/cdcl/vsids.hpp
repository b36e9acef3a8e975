// Branching order by decaying conflict activity (Moskewicz et al., 2001).
//
// Only variables that have been in a conflict enter the heap. The others are taken in a plain scan,
// so a model of a large, easy base costs linear time.
#pragma once

#include <cassert>
#include <vector>

#include "cnf/cnf.hpp"
#include "support/random.hpp"

namespace kbc {

class Vsids {
 public:
  // Activity keeps this share of its weight with each conflict. A lower share follows the latest
  // conflicts more closely, and a higher one keeps the order steadier.
  static constexpr double kDecay = 0.95;
  static constexpr double kMostActive = 1 / (1 - kDecay);

  void grow(uint32_t variables) {
    for (auto var = static_cast<Var>(scan_.size()); var < variables; ++var) scan_.push_back(var);
    activity_.resize(variables, 0);
    place_.resize(variables, kNone);
  }

  // `var` must be assigned: it enters the heap when it is released.
  void bump(Var var) {
    activity_[var] += increment_;
    if (activity_[var] > kMaxActivity) {
      for (double& activity : activity_) activity *= kRescale;
      increment_ *= kRescale;
    }
    if (place_[var] != kNone) rise(var, place_[var]);
  }
  // The unit is one bump in the current conflict.
  double activity(Var var) const { return activity_[var] / increment_; }
  // Raising the increment has the effect of lowering every activity, in constant time.
  void decay() { increment_ /= kDecay; }

  // Makes `var` a candidate again when it loses its value.
  void release(Var var) {
    cursor_ = 0;
    if (activity_[var] == 0 || place_[var] != kNone) return;
    heap_.push_back(var);
    rise(var, static_cast<uint32_t>(heap_.size() - 1));
  }

  // Returns the best variable that is open and has been in a conflict, or kNone.
  template <class IsOpen>
  Var next_active(IsOpen is_open) {
    while (!heap_.empty()) {
      const Var var = pop();
      if (is_open(var)) return var;
    }
    return kNone;
  }

  // Returns the best variable that is open, or kNone.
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
  // Scaling all the activities alike keeps their order, and keeps them far from overflow.
  static constexpr double kMaxActivity = 1e100, kRescale = 1e-100;

  void put(Var var, uint32_t place) {
    place_[var] = place;
    heap_[place] = var;
  }

  void rise(Var var, uint32_t place) {
    assert(heap_[place] == var);
    while (place > 0) {
      const uint32_t parent = (place - 1) / 2;
      if (activity_[heap_[parent]] >= activity_[var]) break;
      put(heap_[parent], place);
      place = parent;
    }
    put(var, place);
  }

  Var pop() {
    assert(!heap_.empty() && place_[heap_[0]] == 0);
    const Var top = heap_[0], last = heap_.back();
    heap_.pop_back();
    if (!heap_.empty()) {
      uint32_t place = 0;
      while (2 * place + 1 < heap_.size()) {
        uint32_t child = 2 * place + 1;
        const bool prefers_right =
            child + 1 < heap_.size() && activity_[heap_[child + 1]] > activity_[heap_[child]];
        child += prefers_right ? 1 : 0;
        if (activity_[heap_[child]] <= activity_[last]) break;
        put(heap_[child], place);
        place = child;
      }
      put(last, place);
    }
    place_[top] = kNone;
    return top;
  }

  std::vector<double> activity_;
  std::vector<Var> heap_, scan_;
  std::vector<uint32_t> place_;  // per variable: where it is in the heap, or kNone
  size_t cursor_ = 0;            // No variable of the scan before this place is open.
  double increment_ = 1;
};

}  // namespace kbc
