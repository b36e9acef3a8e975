// Counts, models and samples of a whole base, from its reduction and its circuit.
#pragma once

#include "counting/term_iterator.hpp"
#include "preprocess/reduction.hpp"
#include "support/pool.hpp"

namespace kbc {

// It never changes, and any number of threads may use it. Cubes are over the counted atoms.
class Counter {
 public:
  // A number is `value` times 2 to the power of `exponent`, which may be negative.
  struct Count {
    Natural value;
    int64_t exponent = 0;
  };
  // An open representative is true in (total + flows[its literal] - flows[the negation]) / 2.
  struct Shares {
    Count total;
    std::vector<Lit> assumed;
    std::vector<Natural> flows;
  };

  // The circuit must range over the representatives of `over` in its components. Without `over` it
  // may range over their helpers too.
  Counter(const Reduction& reduction, Dnnf circuit, const std::optional<std::vector<Var>>& over,
          Budget& budget);

  uint32_t atoms() const { return static_cast<uint32_t>(images_.size()); }
  Lit image(Lit lit) const { return images_[variable(lit)] ^ is_negative(lit); }
  const NodeCounts& counts() const { return counts_; }
  // The cube over representatives, or nothing if the reduction alone contradicts it.
  std::optional<std::vector<Lit>> reduced(Lits cube) const;

  Count count(Lits cube, Budget& budget) const;
  Shares shares(Lits cube, Budget& budget) const;
  // Draws terms of the circuit, each in proportion to its models. None if there are no models.
  Rows<Lit> draw(Lits cube, uint32_t count, uint64_t seed, Budget& budget) const;

 private:
  Count count_of(const Conditioned& view, size_t assumed) const;
  Pool<Conditioned>::Lease view() const;

  const bool is_consistent_;
  const std::vector<Lit> images_;
  const NodeCounts counts_;
  int64_t free_ = 0;  // counted atoms that the circuit does not range over
  mutable Pool<Conditioned> views_;
};

}  // namespace kbc
