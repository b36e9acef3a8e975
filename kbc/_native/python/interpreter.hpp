// Leaving the Python interpreter and going back in.
//
// While the interpreter shuts down, it ends any daemon thread that asks for the GIL by unwinding
// its stack. That would abort the process at the first destructor or catch-all on the way. Such a
// thread is parked here instead, until the process exits.
#pragma once

#include <nanobind/nanobind.h>
#include <unistd.h>

#include <exception>

namespace kbc {

// Runs `call`, which may take the GIL or run Python code. No destructor inside it may touch Python.
template <class Call>
auto in_python(Call call) {
  struct Parking {
    // A thread that is being ended has no C++ exception in flight, unlike one that has thrown.
    ~Parking() {
      while (!has_returned && std::uncaught_exceptions() == exceptions) pause();
    }
    const int exceptions = std::uncaught_exceptions();
    bool has_returned = false;
  } parking;
  auto result = call();
  parking.has_returned = true;
  return result;
}

// Gives up the GIL while it lives.
class Unlocked {
 public:
  Unlocked() : state_(PyEval_SaveThread()) {}
  Unlocked(const Unlocked&) = delete;
  // Not noexcept, or the compiler could abort without unwinding as far as the parking.
  ~Unlocked() noexcept(false) { lock(); }

  // Runs `call` with the GIL.
  template <class Call>
  auto locked(Call call) {
    struct Unlock {
      ~Unlock() { PyEval_SaveThread(); }
    };
    lock();
    const Unlock afterwards;
    return call();
  }

 private:
  [[gnu::noinline]] void lock() {
    in_python([this] { return PyEval_RestoreThread(state_), true; });
  }

  PyThreadState* const state_;
};

// The result of a call of Python's C API that gives a new reference. Throws if that has failed.
template <class Call>
nanobind::object checked_call(Call call) {
  PyObject* const result = in_python(call);
  if (!result) throw nanobind::python_error();
  return nanobind::steal(result);
}

}  // namespace kbc
