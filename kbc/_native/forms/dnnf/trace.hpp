// What the searches of one problem share: the circuit so far, and which node is which component.
// Where only a count is wanted, a tally takes the circuit's place.
#pragma once

#include <optional>

#include "forms/dnnf/tally.hpp"
#include "preprocess/problem.hpp"
#include "support/bits.hpp"

namespace kbc {

struct TraceSizes {
  size_t cache_bytes;
  std::optional<size_t> circuit_bytes;  // Without any, no circuit is kept.
};

struct Trace {
  // `order` lists the variables so that those of a component are likely to be close together. The
  // searches number them by it, and the circuit as they were given.
  Trace(const Problem& given, std::vector<Var> order, TraceSizes sizes)
      : names(std::move(order)),
        problem(given.renumbered(names)),
        counted(words_for(names.size())),
        decidable(counted),
        cache(sizes.cache_bytes),
        circuit_bytes(sizes.circuit_bytes),
        tally(problem.weights) {
    assert(problem.weights.empty() || !circuit_bytes);
    for (Var var = 0; var < names.size(); ++var) {
      const Role role = problem.roles[var];
      if (role != Role::kHidden) decidable[word_of(var)] |= bit_of(var);
      if (is_counted(role)) counted[word_of(var)] |= bit_of(var);
      circuit.range += is_counted(role);
    }
  }

  Lit named(Lit lit) const { return literal(names[variable(lit)], is_negative(lit)); }
  bool is_full() const {
    return circuit_bytes && sizeof(uint32_t) * circuit.nodes.items.size() > *circuit_bytes;
  }

  // Returns the node of a component that has been finished before, or kNone.
  uint32_t find(std::string_view key) {
    if (circuit_bytes) return cache.find_node(key);
    const std::string_view stored = cache.find(key);
    return stored.empty() ? kNone : tally.restore(stored);
  }
  // Returns the new node of a component, given the code of its branches.
  uint32_t add(std::string_view key, Span<uint32_t> code, Budget& budget) {
    budget.progress = ++finished;
    if (circuit_bytes) {
      circuit.nodes.add(code);
      cache.insert_node(key, circuit.root());
      return circuit.root();
    }
    const uint32_t node = tally.add(code, budget);
    cache.insert(key, tally.stored(node));
    return node;
  }
  // Gives back nodes that were found for a branch which has turned out to have no model.
  void drop(Span<uint32_t> nodes) {
    if (!circuit_bytes) tally.drop(nodes);
  }

  const std::vector<Var> names;
  const Problem problem;
  std::vector<uint64_t> counted, decidable;  // sets of variables
  ComponentCache cache;
  const std::optional<size_t> circuit_bytes;
  Dnnf circuit;
  Tally tally;
  uint64_t finished = 0;
};

}  // namespace kbc
