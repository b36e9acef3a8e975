#include "preferred/hierarchy.hpp"

namespace kbc {
namespace {

// A class with more children gets a tree of gates with so many inputs each.
constexpr size_t kMaxInputs = 4;

// Replaces the wires from `start` on by their disjunction.
void join_from(size_t start, std::vector<Wire>& wires, Xag& xag) {
  while (wires.size() > start + 1) {
    size_t end = start;
    for (size_t at = start; at < wires.size(); at += kMaxInputs)
      wires[end++] = xag.any_of({&wires[at], std::min(kMaxInputs, wires.size() - at)});
    wires.resize(end);
  }
}

}  // namespace

Hierarchy::Hierarchy(uint32_t variables, const std::vector<std::pair<Var, Var>>& implications)
    : parent_(variables + 1, variables),
      depth_(variables + 1, 1),
      place_(variables + 1, 0),
      size_(variables + 1, 1) {
  std::vector<uint32_t> implied, waiting(variables);
  for (const auto& [child, parent] : implications) {
    implied.push_back(parent);
    ++waiting[child];
  }
  const Rows<uint32_t> below = grouped_by(implied, variables);
  // A variable is taken once all that it implies have been, so its parent is the last of those.
  // Where a cycle leaves none to take, the lowest that is left goes under the parent that it has.
  std::vector<Var> order;
  for (Var var = 0; var < variables; ++var)
    if (waiting[var] == 0) order.push_back(var);
  for (Var next = 0, lowest = 0; next < variables; ++next) {
    if (next == order.size()) {
      while (waiting[lowest] == 0) ++lowest;
      waiting[lowest] = 0;
      order.push_back(lowest);
    }
    for (uint32_t edge : below[order[next]]) {
      const Var child = implications[edge].first;
      if (waiting[child] == 0) continue;
      parent_[child] = order[next];
      depth_[child] = depth_[order[next]] + 1;
      if (--waiting[child] == 0) order.push_back(child);
    }
  }
  depth_[variables] = 0;
  for (auto var = order.rbegin(); var != order.rend(); ++var) size_[parent_[*var]] += size_[*var];
  std::vector<uint32_t> taken(variables + 1, 1);
  for (Var var : order) {
    place_[var] = place_[parent_[var]] + taken[parent_[var]];
    taken[parent_[var]] += size_[var];
  }
}

Wire Hierarchy::any_of(std::vector<Wire>& wires, Xag& xag) const {
  std::vector<Var> classes;
  std::vector<Wire> others;
  for (Wire wire : wires)
    if (wire > 0 && wire < kTrueWire)
      classes.push_back(variable(from_dimacs(wire)));
    else if (wire != kFalseWire)
      others.push_back(wire);
  std::sort(classes.begin(), classes.end(), [this](Var a, Var b) { return place_[a] < place_[b]; });

  // `joined` has the disjunctions so far. Each open group has the depth of the class at which its
  // members meet, and the place in `joined` of the first of them.
  std::vector<Wire> joined;
  std::vector<std::pair<uint32_t, size_t>> groups;
  const auto close_below = [&](uint32_t depth) {
    for (; !groups.empty() && groups.back().first >= depth; groups.pop_back())
      join_from(groups.back().second, joined, xag);
  };
  wires.clear();
  Var last = kNone;
  for (Var var : classes) {
    if (last != kNone) {
      if (is_under(var, last)) continue;
      Var meeting = last;
      while (!is_under(var, meeting)) meeting = parent_[meeting];
      close_below(depth_[meeting] + 1);
      if (groups.empty() || groups.back().first < depth_[meeting])
        groups.emplace_back(depth_[meeting], joined.size() - 1);
    }
    last = var;
    wires.push_back(to_dimacs(literal(var)));
    joined.push_back(wires.back());
  }
  close_below(0);
  wires.push_back(xag.any_of(others));
  joined.push_back(wires.back());
  return xag.any_of(joined);
}

}  // namespace kbc
