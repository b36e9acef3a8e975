// Ways through a circuit that need no counts of their own: its terms, and a cheapest one.
#pragma once

#include <optional>

#include "counting/node_counts.hpp"

namespace kbc {

// Each choice of branches, in turn, as its literals. No two share a model.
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

constexpr uint64_t kBarred = UINT64_MAX;

// The literals of a term with the lowest sum of `costs`, which are per literal and may be kBarred.
// Their sum must fit in 63 bits. One pass up and one down.
std::optional<std::vector<Lit>> cheapest_term(const Dnnf& circuit, Span<uint64_t> costs,
                                              Budget& budget);

}  // namespace kbc
