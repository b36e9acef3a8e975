#include "counting/counter.hpp"

namespace kbc {

Counter::Counter(const Reduction& reduction, Dnnf circuit,
                 const std::optional<std::vector<Var>>& over, Budget& budget)
    : is_consistent_(reduction.consistent == true),
      images_(reduction.images),
      counts_(std::move(circuit), reduction.variables, budget) {
  // A counted representative that is in no component is free, and doubles every count.
  std::vector<uint8_t> is_free(reduction.variables);
  const auto count_in = [&](Var atom) {
    if (images_[atom] < kTrue) is_free[variable(images_[atom])] = true;
  };
  if (over) std::for_each(over->begin(), over->end(), count_in);
  for (Var atom = 0; !over && atom < atoms(); ++atom) count_in(atom);
  for (const Component& component : reduction.components)
    for (Var var : component.variables) is_free[var] = false;
  free_ = std::count(is_free.begin(), is_free.end(), true);
}

Pool<Conditioned>::Lease Counter::view() const {
  return views_.take([this] { return std::make_unique<Conditioned>(counts_); });
}

std::optional<std::vector<Lit>> Counter::reduced(Lits cube) const {
  std::vector<Lit> result;
  for (Lit lit : cube)
    if (image(lit) != kTrue) result.push_back(image(lit));
  // kFalse is the highest literal, so it is last once they are sorted.
  const bool is_possible =
      is_consistent_ && normalise(result) && (result.empty() || result.back() != kFalse);
  return is_possible ? std::optional(std::move(result)) : std::nullopt;
}

Counter::Count Counter::count_of(const Conditioned& view, size_t assumed) const {
  const Limbs value = view.value(counts_.circuit.root());
  return {{value.begin(), value.end()},
          free_ + counts_.circuit.range - int64_t(assumed) - counts_.depths.back()};
}

Counter::Count Counter::count(Lits cube, Budget& budget) const {
  const auto assumed = reduced(cube);
  if (!assumed) return {};
  const auto lease = view();
  lease->assume(*assumed, budget);
  return count_of(*lease, assumed->size());
}

Counter::Shares Counter::shares(Lits cube, Budget& budget) const {
  const auto assumed = reduced(cube);
  if (!assumed) return {};
  const auto lease = view();
  lease->assume(*assumed, budget);
  return {count_of(*lease, assumed->size()), *assumed, lease->flows(budget)};
}

Rows<Lit> Counter::draw(Lits cube, uint32_t count, uint64_t seed, Budget& budget) const {
  Rows<Lit> terms;
  const auto assumed = reduced(cube);
  if (!assumed) return terms;
  const auto lease = view();
  lease->assume(*assumed, budget);
  Random random(seed);
  while (terms.size() < count && !lease->value(counts_.circuit.root()).empty()) {
    lease->draw(random, terms.items, budget);
    terms.close();
  }
  return terms;
}

}  // namespace kbc
