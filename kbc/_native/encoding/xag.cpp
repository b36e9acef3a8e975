#include "encoding/xag.hpp"

#include <cassert>

namespace kbc {

size_t Xag::slot_of(bool is_xor, Wires inputs) const {
  uint64_t hash = is_xor;
  for (Wire wire : inputs) hash = (hash + static_cast<uint32_t>(wire)) * 0x9e3779b97f4a7c15;
  const size_t mask = slots_.size() - 1;
  for (size_t slot = (hash >> 32) & mask;; slot = (slot + 1) & mask) {
    const uint32_t gate = slots_[slot];
    if (gate == kNone) return slot;
    const Wires own = inputs_[gate];
    if (is_xor_[gate] == is_xor && std::equal(own.begin(), own.end(), inputs.begin(), inputs.end()))
      return slot;
  }
}

Wire Xag::share(bool is_xor, Wires inputs) {
  if (2 * size_t{size()} >= slots_.size()) {
    if (size() >= uint32_t{kTrueWire}) throw std::bad_alloc();
    slots_.assign(std::max<size_t>(32, 2 * slots_.size()), kNone);
    for (uint32_t gate = 0; gate < size(); ++gate)
      slots_[slot_of(is_xor_[gate], inputs_[gate])] = gate;
  }
  uint32_t& slot = slots_[slot_of(is_xor, inputs)];
  if (slot == kNone) {
    is_xor_.push_back(is_xor);
    inputs_.add(inputs);
    slot = size() - 1;
  }
  return kTrueWire + 1 + static_cast<Wire>(slot);
}

void Xag::truncate(uint32_t kept) {
  while (size() > kept) {
    slots_[slot_of(is_xor_.back(), inputs_[size() - 1])] = kNone;
    is_xor_.pop_back();
    inputs_.bounds.pop_back();
  }
  inputs_.items.resize(inputs_.bounds.back());
}

Wire Xag::conjunction(Wires wires, int sign) {
  seen_.clear();
  for (Wire wire : wires) {
    assert(has(wire));
    wire *= sign;
    if (wire == kFalseWire || seen_.has(-wire)) return kFalseWire;
    if (wire != kTrueWire) seen_.add(wire);
  }
  const Wires distinct = seen_.items();
  if (distinct.size() < 2) return distinct.empty() ? kTrueWire : distinct[0];
  return share(false, distinct);
}

Wire Xag::xor_of(Wire left, Wire right) {
  const int sign = (left > 0) == (right > 0) ? 1 : -1;
  Wire pair[] = {std::abs(left), std::abs(right)};
  if (pair[0] > pair[1]) std::swap(pair[0], pair[1]);
  if (pair[0] == pair[1]) return sign * kFalseWire;
  if (pair[0] == kTrueWire) return -sign * pair[1];
  if (pair[1] == kTrueWire) return -sign * pair[0];
  return sign * share(true, {pair, 2});
}

Wire Xag::sealed(Wire wire) {
  if (!opens(wire)) return wire;
  const Wire gate = std::abs(wire);
  return share(false, {&gate, 1}) * (wire > 0 ? 1 : -1);
}

Wire Xag::unsealed(Wire wire) const {
  if (!is_gate(wire) || opens(wire)) return wire;
  return inputs(wire)[0] * (wire > 0 ? 1 : -1);
}

void Xag::conjuncts(Wire root, std::vector<Wire>& found) {
  found.clear();
  seen_.clear();
  pending_.assign(1, root);
  while (!pending_.empty()) {
    const Wire wire = pending_.back();
    pending_.pop_back();
    if (wire == kTrueWire || !seen_.add(wire)) continue;
    if (wire > 0 && opens(wire) && !is_xor(wire)) {
      const Wires below = inputs(wire);
      for (size_t i = below.size(); i-- > 0;) pending_.push_back(below[i]);
    } else {
      found.push_back(wire);
    }
  }
}

}  // namespace kbc
