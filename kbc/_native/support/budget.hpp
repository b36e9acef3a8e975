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
  // Asks at once whether to go on. A thread calls this while it waits rather than works.
  void poll() {
    if (!go_on_(progress)) throw Stopped{};
  }
  // This count is repeatable, unlike time, so limits on effort are stated in it.
  uint64_t spent() const { return spent_; }

  // Runs `work`, but for no more than `effort` units. Returns false if it was cut short.
  template <class Work>
  bool within(uint64_t effort, Work work) {
    const uint64_t outer = limit_;
    // Calls nest, so the limit never passes the outer one.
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

  // The work reports here how far it has come, in units of its own choosing.
  uint64_t progress = 0;

 private:
  // Thrown when the effort given to within() has run out. Unlike Stopped, it goes no further.
  struct Spent {};
  using Clock = std::chrono::steady_clock;
  // Reading the clock costs more than a unit of work, and asking Python far more, since it takes
  // the GIL. Longer intervals would cost less, but delay a time limit or Ctrl-C.
  static constexpr uint64_t kWorkPerLook = 1 << 15;
  static constexpr std::chrono::milliseconds kPollInterval{20};

  void look_at_clock() {
    next_look_ = spent_ + kWorkPerLook;
    const auto now = Clock::now();
    if (now < next_poll_) return;
    next_poll_ = now + kPollInterval;
    poll();
  }

  std::function<bool(uint64_t)> go_on_;
  uint64_t spent_ = 0, limit_ = UINT64_MAX;
  uint64_t next_look_ = kWorkPerLook;
  Clock::time_point next_poll_{};
};

}  // namespace kbc
