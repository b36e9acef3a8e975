// Working memory for the threads that share an object, kept between their calls.
#pragma once

#include <exception>
#include <memory>
#include <mutex>
#include <vector>

namespace kbc {

template <class T>
class Pool {
 public:
  class Lease {
   public:
    Lease(Pool& pool, std::unique_ptr<T> item) : pool_(pool), item_(std::move(item)) {}
    // What an exception has passed through may be half updated, so it is not given back.
    ~Lease() {
      if (std::uncaught_exceptions()) return;
      const std::lock_guard lock(pool_.mutex_);
      pool_.spare_.push_back(std::move(item_));
    }
    T& operator*() const { return *item_; }
    T* operator->() const { return item_.get(); }

   private:
    Pool& pool_;
    std::unique_ptr<T> item_;
  };

  template <class Make>
  Lease take(Make make) {
    std::unique_lock lock(mutex_);
    if (spare_.empty()) {
      lock.unlock();
      return {*this, make()};
    }
    std::unique_ptr<T> item = std::move(spare_.back());
    spare_.pop_back();
    return {*this, std::move(item)};
  }

 private:
  std::mutex mutex_;
  std::vector<std::unique_ptr<T>> spare_;
};

}  // namespace kbc
