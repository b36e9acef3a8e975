#include "encoding/tseitin.hpp"

#include <cassert>

namespace kbc {
namespace {

// Distributing `prefix | (a & b & ...)` copies the prefix, so only a short one is worth it.
constexpr size_t kMaxPrefix = 8;

}  // namespace

uint32_t Encoder::require(Wire root, Budget& budget) {
  uint32_t count = 0;
  prefixes_.clear();
  goals_.assign(1, {0, 0, root});
  while (!goals_.empty()) {
    const auto [start, end, wire] = goals_.back();
    goals_.pop_back();
    split(wire, budget);
    budget.spend(parts_.size() + 1);
    if (parts_.size() != 1 || parts_[0] != wire) {
      for (size_t i = parts_.size(); i-- > 0;) goals_.push_back({start, end, parts_[i]});
      continue;
    }
    xag_.conjuncts(-wire, parts_);
    budget.spend(parts_.size());
    for (Wire& disjunct : parts_) disjunct = -disjunct;
    const auto opens = [this](Wire disjunct) { return xag_.opens(disjunct); };
    const bool has_one_gate = std::count_if(parts_.begin(), parts_.end(), opens) == 1;
    if (has_one_gate && end - start + parts_.size() - 1 <= kMaxPrefix) {
      const size_t first = prefixes_.size();
      for (size_t i = start; i < end; ++i) prefixes_.push_back(Dimacs{prefixes_[i]});
      for (Wire disjunct : parts_)
        if (!opens(disjunct)) prefixes_.push_back(literal_of(disjunct, budget));
      goals_.push_back(
          {first, prefixes_.size(), *std::find_if(parts_.begin(), parts_.end(), opens)});
    } else {
      constraints_.insert(constraints_.end(), prefixes_.begin() + start, prefixes_.begin() + end);
      for (Wire disjunct : parts_) constraints_.push_back(literal_of(disjunct, budget));
      constraints_.push_back(0);
      ++count;
    }
  }
  return count;
}

std::vector<Dimacs> Encoder::assumptions(Wire wire, Budget& budget) {
  std::vector<Dimacs> literals;
  xag_.conjuncts(wire, literals);
  for (Dimacs& conjunct : literals) conjunct = literal_of(conjunct, budget);
  return literals;
}

void Encoder::split(Wire wire, Budget& budget) {
  if (!is_gate(wire) || !xag_.is_xor(wire)) return xag_.conjuncts(wire, parts_);
  // Each side of an XOR is written twice. Unfolding a nested one would double and redouble.
  Wire sides[] = {xag_.inputs(wire)[0], xag_.inputs(wire)[1]};
  for (Wire& side : sides)
    if (!is_flat(side)) side = literal_of(side, budget);
  if (wire < 0) sides[1] = -sides[1];
  parts_ = {xag_.either(sides[0], sides[1]), xag_.either(-sides[0], -sides[1])};
}

bool Encoder::is_flat(Wire wire) const {
  if (!is_gate(wire)) return true;
  const Wires inputs = xag_.inputs(wire);
  return !xag_.is_xor(wire) && std::none_of(inputs.begin(), inputs.end(), is_gate);
}

Dimacs Encoder::known(Wire wire) const {
  if (!is_gate(wire)) return wire;
  wire = xag_.unsealed(wire);
  return helpers_[gate_index(wire)] * (wire > 0 ? 1 : -1);
}

Dimacs Encoder::literal_of(Wire wire, Budget& budget) {
  if (!is_gate(wire)) return wire;
  if (helpers_.size() < xag_.size()) helpers_.resize(xag_.size(), 0);
  // A gate waits here under its inputs, and is negated once those have been put on top.
  undefined_.assign(1, std::abs(xag_.unsealed(wire)));
  while (!undefined_.empty()) {
    const Wire gate = undefined_.back();
    const Wires inputs = xag_.inputs(gate);
    if (known(gate) || gate < 0) {
      undefined_.pop_back();
      if (!known(gate)) define(-gate);
      continue;
    }
    budget.spend(4 * inputs.size());
    undefined_.back() = -gate;
    for (size_t i = inputs.size(); i-- > 0;)
      if (is_gate(inputs[i])) undefined_.push_back(std::abs(xag_.unsealed(inputs[i])));
  }
  return known(wire);
}

void Encoder::define(Wire gate) {
  if (variables_ >= kMaxVariables) throw std::bad_alloc();
  const Wires inputs = xag_.inputs(gate);
  const Dimacs out = static_cast<Dimacs>(++variables_);
  if (xag_.is_xor(gate)) {
    const Dimacs a = known(inputs[0]), b = known(inputs[1]);
    definitions_.insert(definitions_.end(),
                        {-out, a, b, 0, -out, -a, -b, 0, out, -a, b, 0, out, a, -b, 0});
  } else {
    for (Wire input : inputs) definitions_.insert(definitions_.end(), {-out, known(input), 0});
    definitions_.push_back(out);
    for (Wire input : inputs) definitions_.push_back(-known(input));
    definitions_.push_back(0);
  }
  helpers_[gate_index(gate)] = out;
}

}  // namespace kbc
