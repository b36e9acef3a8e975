#include "forms/dnnf/dnnf_form.hpp"

#include <cassert>

namespace kbc {
namespace {

// A lane of a node is dead if each branch has a barred literal or a dead child.
KBC_VECTORISED void mark_dead(const Dnnf& circuit, uint32_t start, uint32_t end,
                              const Lanes* barred, Lanes* dead) {
  for (uint32_t node = start; node < end; ++node) {
    Half all_low = ~Half{}, all_high = ~Half{};
    for (const Branch branch : circuit.branches(node)) {
      Half low = {}, high = {};
      for (Lit lit : branch.literals) {
        low |= halves(barred[lit])[0];
        high |= halves(barred[lit])[1];
      }
      for (uint32_t child : branch.children) {
        low |= halves(dead[child])[0];
        high |= halves(dead[child])[1];
      }
      all_low &= low;
      all_high &= high;
    }
    Half* const own = halves(dead[node]);
    own[0] = all_low;
    own[1] = all_high;
  }
}

}  // namespace

DnnfForm::DnnfForm(Dnnf circuit, uint32_t variables)
    : circuit_(std::move(circuit)),
      variables_(variables),
      buckets_(variables),
      signatures_(circuit_.size()) {
  std::vector<uint8_t> is_placed(variables);
  uint64_t placed = 0;
  for (uint32_t node = 0; node < circuit_.size(); ++node)
    for (const Branch branch : circuit_.branches(node)) {
      for (Lit lit : branch.literals) {
        const Var var = variable(lit);
        assert(var < variables);
        if (!is_placed[var]) {
          is_placed[var] = true;
          buckets_[var] = placed * kBuckets / variables;
          ++placed;
        }
        signatures_[node][buckets_[var]] = true;
      }
      for (uint32_t child : branch.children) {
        assert(child < node);
        signatures_[node] |= signatures_[child];
      }
    }
}

bool DnnfForm::admits(Lits cube, Scratch& scratch, Budget& budget) const {
  return *try_admits(cube, UINT64_MAX, scratch, budget);
}

std::optional<bool> DnnfForm::try_admits(Lits cube, uint64_t effort, Scratch& scratch,
                                         Budget& budget) const {
  Marks& known = scratch.marks;  // It holds 2n if node n is alive, and 2n + 1 if it is dead.
  Marks& barred = scratch.other_marks;
  known.reset(2 * size_t{circuit_.size()});
  barred.reset(2 * size_t{variables_});
  Signature touched;
  for (Lit lit : cube) {
    barred.add(negate(lit));
    touched[buckets_[variable(lit)]] = true;
  }

  // The path holds, for each node above: its number, and the places of its branch and next child.
  std::vector<uint32_t>& path = scratch.stack;
  path.clear();
  const uint32_t* const code = circuit_.nodes.items.data();
  const uint32_t* const bounds = circuit_.nodes.bounds.data();
  // `at` is the place of the current branch in the code. `next` is its first child that is not
  // known to be alive, or kNone until its literals have been tested.
  uint32_t node = circuit_.root(), at = bounds[node], next = kNone;
  // Each round enters a child, moves on to the next branch, or settles the node.
  for (uint64_t work = 0; work < effort;) {
    bool is_alive = false;
    if (at < bounds[node + 1]) {
      const Branch branch = branch_at(code + at);
      if (next == kNone) {
        work += 4 + branch.literals.size() + branch.children.size();
        budget.spend(4 + branch.literals.size());
        is_alive = std::none_of(branch.literals.begin(), branch.literals.end(),
                                [&](Lit lit) { return barred.has(lit); });
        next = 0;
      } else {
        // The walk has come back from a child, whose result is now in `known`.
        is_alive = true;
      }
      uint32_t unknown = kNone;
      for (; is_alive && next < branch.children.size(); ++next) {
        const uint32_t child = branch.children[next];
        // Every node has a model, so one that the cube does not touch is alive.
        if ((signatures_[child] & touched).none() || known.has(2 * child)) continue;
        is_alive = !known.has(2 * child + 1);
        if (is_alive) unknown = child;
        break;
      }
      if (unknown != kNone) {
        path.insert(path.end(), {node, at, next});
        node = unknown;
        at = bounds[node];
        next = kNone;
        continue;
      }
      if (!is_alive) {
        at = static_cast<uint32_t>(branch.end() - code);
        next = kNone;
        continue;
      }
    }
    // The node is settled: a branch is alive, or there are none left.
    if (path.empty()) return is_alive;
    known.add(2 * node + (is_alive ? 0 : 1));
    node = path.end()[-3];
    at = path.end()[-2];
    next = path.end()[-1];
    path.resize(path.size() - 3);
  }
  return std::nullopt;
}

Lanes DnnfForm::admits_each(const Rows<Lit>& cubes, Scratch& scratch, Budget& budget) const {
  assert(cubes.size() <= kLanes);
  // The vectorised loop does not spend, so a longer run of it would delay a time limit.
  constexpr uint32_t kNodesPerPoll = 1 << 14;
  scratch.lanes.resize(2 * size_t{variables_} + circuit_.size());
  Lanes* const barred = scratch.lanes.data();
  Lanes* const dead = barred + 2 * size_t{variables_};
  for (uint32_t lane = 0; lane < cubes.size(); ++lane)
    for (Lit lit : cubes[lane]) barred[negate(lit)].set(lane);
  for (uint32_t start = 0; start < circuit_.size(); start += kNodesPerPoll) {
    const uint32_t end = std::min(circuit_.size(), start + kNodesPerPoll);
    mark_dead(circuit_, start, end, barred, dead);
    budget.spend(8 * (end - start));
  }
  // The next call expects no literal to be barred, and this is cheaper than clearing them all.
  for (Lit lit : cubes.items) barred[negate(lit)] = {};
  return {~dead[circuit_.root()].words};
}

}  // namespace kbc
