// Working memory for the threads that share an object, kept between their calls.
//
// It has no lock, which a forked child could inherit from a thread that it does not have.
#pragma once

#include <atomic>
#include <exception>
#include <memory>

namespace kbc {

template <class T>
class Pool {
 public:
  class Lease {
   public:
    Lease(Pool& pool, std::unique_ptr<T> item) : pool_(pool), item_(std::move(item)) {}
    // What an exception has passed through may be half updated, so it is not given back.
    ~Lease() {
      if (!std::uncaught_exceptions()) pool_.keep(std::move(item_));
    }
    T& operator*() const { return *item_; }
    T* operator->() const { return item_.get(); }

   private:
    Pool& pool_;
    std::unique_ptr<T> item_;
  };

  ~Pool() {
    for (std::atomic<T*>& slot : spare_) delete slot.load();
  }

  template <class Make>
  Lease take(Make make) {
    for (std::atomic<T*>& slot : spare_) {
      // Looking first spares the other threads a write to each empty slot.
      if (!slot.load(std::memory_order_relaxed)) continue;
      T* const item = slot.exchange(nullptr);
      if (item) return {*this, std::unique_ptr<T>(item)};
    }
    return {*this, make()};
  }

 private:
  // There is a slot for each thread of a large machine. Any more threads build their memory afresh.
  static constexpr int kSlots = 128;

  void keep(std::unique_ptr<T> item) {
    for (std::atomic<T*>& slot : spare_) {
      T* empty = nullptr;
      if (!slot.compare_exchange_strong(empty, item.get())) continue;
      item.release();  // The slot owns it now.
      return;
    }
  }

  std::atomic<T*> spare_[kSlots] = {};
};

}  // namespace kbc
