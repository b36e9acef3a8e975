#include "encoding/cubes.hpp"

#include <cassert>

namespace kbc {
namespace {

// Past this many cubes, or literals copied, a SAT solver is the quicker way.
constexpr size_t kMaxCubes = 1024;
constexpr uint64_t kMaxExpansionWork = 1'000'000;

bool by_variable(Dimacs a, Dimacs b) { return std::abs(a) < std::abs(b); }

}  // namespace

bool Expansion::expand(const Xag& xag, Wire root, bool disjoint) {
  cubes_.clear();
  lists_.clear();
  work_ = 0;
  is_open_.reset(2 * size_t{xag.size()});
  is_expanded_.reset(2 * size_t{xag.size()});
  if (expanded_.size() < 2 * size_t{xag.size()}) expanded_.resize(2 * size_t{xag.size()});
  pending_.assign(is_gate(root), root);
  while (!pending_.empty()) {
    const Wire gate = pending_.back();
    if (is_open_.add(slot(gate))) {
      const bool needs_both_signs = xag.is_xor(gate) || (gate < 0 && disjoint);
      for (Wire input : xag.inputs(gate)) {
        if (!is_gate(input)) continue;
        if (gate > 0 || needs_both_signs) pending_.push_back(input);
        if (gate < 0 || needs_both_signs) pending_.push_back(-input);
      }
      continue;
    }
    pending_.pop_back();
    if (!is_expanded_.add(slot(gate))) continue;
    const std::optional<List> list = of_gate(xag, gate, disjoint);
    if (!list) return false;
    expanded_[slot(gate)] = *list;
  }
  result_ = list_of(root);
  return true;
}

Expansion::List Expansion::one_cube(Span<Dimacs> literals) {
  lists_.push_back(cubes_.size());
  cubes_.add(literals);
  return {lists_.size() - 1, lists_.size()};
}

Expansion::List Expansion::list_of(Wire wire) {
  if (wire == kFalseWire) return {0, 0};
  if (!is_gate(wire)) return one_cube({&wire, wire == kTrueWire ? 0u : 1u});
  assert(is_expanded_.has(slot(wire)));
  return expanded_[slot(wire)];
}

std::optional<Expansion::List> Expansion::of_gate(const Xag& xag, Wire gate, bool disjoint) {
  const Wires inputs = xag.inputs(gate);
  parts_.clear();
  if (xag.is_xor(gate)) {
    const Wire left = inputs[0], right = gate > 0 ? inputs[1] : -inputs[1];
    for (int sign : {1, -1}) {
      const List first = list_of(sign * left);
      const std::optional<List> part = both(first, list_of(-sign * right));
      if (!part) return std::nullopt;
      parts_.push_back(*part);
    }
    return joined(parts_);
  }
  if (gate > 0) {
    literals_.clear();
    for (Wire input : inputs)
      if (!is_gate(input)) literals_.push_back(input);
    std::sort(literals_.begin(), literals_.end(), by_variable);
    std::optional<List> result = one_cube(literals_);
    for (Wire input : inputs)
      if (result && is_gate(input)) result = both(*result, list_of(input));
    return result;
  }
  std::optional<List> earlier_hold = list_of(kTrueWire);
  for (Wire input : inputs) {
    const std::optional<List> part = both(*earlier_hold, list_of(-input));
    if (part && disjoint) earlier_hold = both(*earlier_hold, list_of(input));
    if (!part || !earlier_hold) return std::nullopt;
    parts_.push_back(*part);
  }
  return joined(parts_);
}

Expansion::List Expansion::joined(const std::vector<List>& parts) {
  const size_t start = lists_.size();
  for (const List& part : parts)
    for (size_t i = part.start; i < part.end; ++i) lists_.push_back(uint32_t{lists_[i]});
  return {start, lists_.size()};
}

std::optional<Expansion::List> Expansion::both(List left, List right) {
  const auto count = [](List list) { return list.end - list.start; };
  const auto length = [this](List list) {
    size_t total = 0;
    for (size_t i = list.start; i < list.end; ++i) total += cubes_[lists_[i]].size();
    return total;
  };
  const size_t left_length = length(left);
  work_ += count(right) * left_length + count(left) * length(right);
  if (count(left) * count(right) > kMaxCubes || work_ > kMaxExpansionWork) return std::nullopt;
  if (count(left) == 1 && left_length == 0) return right;

  const size_t start = lists_.size();
  const auto clash = [](Dimacs a, Dimacs b) { return a == -b; };
  for (size_t i = left.start; i < left.end; ++i)
    for (size_t j = right.start; j < right.end; ++j) {
      const Span<Dimacs> a = cubes_[lists_[i]], b = cubes_[lists_[j]];
      literals_.resize(a.size() + b.size());
      std::merge(a.begin(), a.end(), b.begin(), b.end(), literals_.begin(), by_variable);
      literals_.erase(std::unique(literals_.begin(), literals_.end()), literals_.end());
      if (std::adjacent_find(literals_.begin(), literals_.end(), clash) == literals_.end())
        one_cube(literals_);
    }
  return List{start, lists_.size()};
}

}  // namespace kbc
