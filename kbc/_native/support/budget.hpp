// The native side of kbc.Budget: counts work, and now and then asks whether to go on.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <functional>
#include <utility>

namespace kbc {

// Thrown when the budget has run out.
struct Stopped {};

class Budget {
 public:
  // `go_on` receives `progress`. It returns false to stop the work, and may throw.
  explicit Budget(std::function<bool(uint64_t)> go_on) : go_on_(std::move(go_on)) {}

  // One unit is about one memory access. Call only where unwinding is safe.
  void spend(uint64_t work) {
    spent_ += work;
    if (spent_ > limit_) throw Spent{};
    if (spent_ >= next_look_) look_at_clock();
  }
  // For a thread that is waiting rather than working.
  void poll() {
    if (!go_on_(progress)) throw Stopped{};
  }
  // Repeatable, unlike time: limits on effort are stated in this.
  uint64_t spent() const { return spent_; }

  // Runs `work`, but for no more than `effort` units. False if it was cut short.
  template <class Work>
  bool within(uint64_t effort, Work work) {
    const uint64_t outer = limit_;
    limit_ = spent_ + std::min(effort, outer - std::min(outer, spent_));
    bool finished = true;
    try {
      work();
    } catch (const Spent&) {
      finished = false;
    } catch (...) {
      limit_ = outer;
      throw;
    }
    limit_ = outer;
    return finished;
  }

  uint64_t progress = 0;

 private:
  struct Spent {};
  using Clock = std::chrono::steady_clock;
  static constexpr uint64_t kWorkPerLook = 1 << 15;

  void look_at_clock() {
    next_look_ = spent_ + kWorkPerLook;
    const auto now = Clock::now();
    if (now < next_poll_) return;
    next_poll_ = now + std::chrono::milliseconds(20);
    poll();
  }

  std::function<bool(uint64_t)> go_on_;
  uint64_t spent_ = 0, limit_ = UINT64_MAX;
  uint64_t next_look_ = kWorkPerLook;
  Clock::time_point next_poll_{};
};

}  // namespace kbc
