// What the searches of one problem share: the circuit so far, and which node is which component.
#pragma once

#include "forms/dnnf/component_cache.hpp"
#include "forms/dnnf/dnnf.hpp"
#include "preprocess/problem.hpp"
#include "support/bits.hpp"

namespace kbc {

struct Trace {
  // `order` lists the variables so that those of a component are likely to be close together. The
  // searches number them by it, and the circuit as they were given.
  Trace(const Problem& given, std::vector<Var> order, size_t cache_bytes)
      : names(std::move(order)),
        problem(given.renumbered(names)),
        counted(words_for(names.size())),
        decidable(counted),
        cache(cache_bytes) {
    for (Var var = 0; var < names.size(); ++var) {
      const Role role = problem.roles[var];
      if (role != Role::kHidden) decidable[word_of(var)] |= bit_of(var);
      if (is_counted(role)) counted[word_of(var)] |= bit_of(var);
      circuit.range += is_counted(role);
    }
  }

  Lit named(Lit lit) const { return literal(names[variable(lit)], is_negative(lit)); }
  size_t bytes() const { return sizeof(uint32_t) * circuit.nodes.items.size(); }

  const std::vector<Var> names;
  const Problem problem;
  std::vector<uint64_t> counted, decidable;  // sets of variables
  ComponentCache cache;
  Dnnf circuit;
};

}  // namespace kbc
