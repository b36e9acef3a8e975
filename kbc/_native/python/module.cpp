#include <unistd.h>

#include <cstdlib>
#include <thread>

#include "python/bindings.hpp"

namespace kbc {
namespace {

void translate(const std::exception_ptr& error, void*) {
  try {
    std::rethrow_exception(error);
  } catch (const Stopped&) {
    PyErr_SetNone(from_errors("Timeout").ptr());
  }
}

// A native thread, because a library that never gives the GIL back would starve a Python one.
void exit_when_input_closes() {
  std::thread([] {
    for (char byte; read(0, &byte, 1) > 0;) {
    }
    std::_Exit(1);
  }).detach();
}

}  // namespace
}  // namespace kbc

NB_MODULE(_bindings, module) {
  nanobind::set_leak_warnings(false);
  nanobind::register_exception_translator(kbc::translate);
#ifdef NDEBUG
  module.attr("ASSERTS") = false;
#else
  module.attr("ASSERTS") = true;
#endif
  module.def("exit_when_input_closes", kbc::exit_when_input_closes);
  kbc::bind_clauses(module);
  kbc::bind_encoding(module);
  kbc::bind_scanners(module);
  kbc::bind_cells(module);
  kbc::bind_language(module);
  kbc::bind_compilation(module);
  kbc::bind_diagnosis(module);
  kbc::bind_probing(module);
  kbc::bind_maxsat(module);
  kbc::bind_inference(module);
  kbc::bind_observations(module);
  kbc::bind_counting(module);
  kbc::bind_configuration(module);
  kbc::bind_covering(module);
  kbc::bind_search(module);
  kbc::bind_solver(module);
  kbc::bind_query(module);
  kbc::bind_formula_queries(module);
}
