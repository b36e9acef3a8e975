// Queries on a circuit, whether it was compiled as a d-DNNF or as a BDD.
//
// One query goes down from the root, stops at the first branch that works, and skips every node
// that mentions none of its variables. Many queries share one pass upwards, a bit each. The order
// of a cube's literals does not matter.
#pragma once

#include <bitset>

#include "forms/dnnf/dnnf.hpp"
#include "forms/form.hpp"

namespace kbc {

class DnnfForm final : public Form {
 public:
  DnnfForm(Dnnf circuit, uint32_t variables);

  bool admits(Lits cube, Scratch& scratch, Budget& budget) const override;
  // Is like admits(), but gives up after looking at about `effort` branches and literals.
  std::optional<bool> try_admits(Lits cube, uint64_t effort, Scratch& scratch,
                                 Budget& budget) const;
  // Answers for up to kLanes cubes at once. The result has a bit for each.
  Lanes admits_each(const Rows<Lit>& cubes, Scratch& scratch, Budget& budget) const;

  size_t size() const override { return circuit_.size(); }
  const DnnfForm* as_circuit() const override { return this; }
  const Dnnf& circuit() const { return circuit_; }

 private:
  // Variables are put into buckets in the order that the circuit mentions them, so the variables of
  // a node fall into few. More buckets let a query skip more nodes, but enlarge every node's
  // signature. The number of a bucket must fit a byte.
  static constexpr uint32_t kBuckets = 256;
  using Signature = std::bitset<kBuckets>;

  const Dnnf circuit_;
  const uint32_t variables_;
  std::vector<uint8_t> buckets_;
  std::vector<Signature> signatures_;
};

}  // namespace kbc
