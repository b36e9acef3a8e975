// Lists the terms of a circuit, which are the ways through it.
#pragma once

#include <optional>

#include "counting/node_counts.hpp"

namespace kbc {

// Gives each choice of branches in turn, as its literals. No two share a model.
class TermIterator {
 public:
  // `view` says which branches are alive, and must outlive this.
  TermIterator(const Dnnf& circuit, const Conditioned& view) : circuit_(circuit), view_(view) {}
  std::optional<std::vector<Lit>> next();

 private:
  struct Choice {
    uint32_t node;
    const uint32_t* branch;
  };
  bool find_alive(Choice& choice) const;

  const Dnnf& circuit_;
  const Conditioned& view_;
  std::vector<Choice> choices_;  // in the order of a depth-first walk
  bool has_started_ = false;
};

}  // namespace kbc
