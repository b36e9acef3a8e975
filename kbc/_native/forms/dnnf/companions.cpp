#include "forms/dnnf/companions.hpp"

#include "support/bits.hpp"

namespace kbc {
namespace {

// Returns the rows of `Companions::free_`, or none if they come to more than `most` atoms.
Rows<Var> free_atoms(const Dnnf& circuit, uint32_t atoms, size_t most) {
  const size_t words = words_for(atoms);
  std::vector<uint64_t> mentioned(words * circuit.size()), by_branch;
  Rows<Var> result;
  const auto add_row = [&](const uint64_t* all, const uint64_t* own) {
    for (uint32_t i = 0; i < words; ++i)
      each_bit(i, all[i] & ~own[i], [&](Var atom) { result.items.push_back(atom); });
    result.close();
  };
  for (uint32_t node = 0; node < circuit.size(); ++node) {
    uint64_t* const all = &mentioned[words * node];
    by_branch.clear();
    for (const Branch branch : circuit.branches(node)) {
      by_branch.resize(by_branch.size() + words);
      uint64_t* const own = &by_branch[by_branch.size() - words];
      for (Lit lit : branch.literals)
        if (variable(lit) < atoms) own[word_of(variable(lit))] |= bit_of(variable(lit));
      for (uint32_t child : branch.children)
        for (size_t i = 0; i < words; ++i) own[i] |= mentioned[words * child + i];
      for (size_t i = 0; i < words; ++i) all[i] |= own[i];
    }
    for (size_t at = 0; at < by_branch.size(); at += words) add_row(all, &by_branch[at]);
    if (result.items.size() > most) return {};
  }
  by_branch.assign(words, 0);
  for (Var atom = 0; atom < atoms; ++atom) by_branch[word_of(atom)] |= bit_of(atom);
  add_row(by_branch.data(), &mentioned[words * circuit.root()]);
  return result;
}

KBC_VECTORISED void mark_companions(const Dnnf& circuit, const Rows<Var>& free,
                                    const std::vector<Lanes>& barred, std::vector<Lanes>& nodes,
                                    std::vector<Lanes>& branches, std::vector<Lanes>& companions) {
  const size_t literals = barred.size();
  const Lanes* const bars = barred.data();
  Lanes *const own_nodes = nodes.data(), *const found = companions.data();
  Lanes* at = branches.data();
  // On the way up, each node and branch gets the lanes in which it has no model.
  for (uint32_t node = 0; node < circuit.size(); ++node) {
    Half all_low = ~Half{}, all_high = ~Half{};
    for (const Branch branch : circuit.branches(node)) {
      Half low = {}, high = {};
      for (Lit lit : branch.literals) {
        if (lit >= literals) continue;
        low |= halves(bars[lit])[0];
        high |= halves(bars[lit])[1];
      }
      for (uint32_t child : branch.children) {
        low |= halves(own_nodes[child])[0];
        high |= halves(own_nodes[child])[1];
      }
      all_low &= low;
      all_high &= high;
      halves(*at)[0] = low;
      halves(*at++)[1] = high;
    }
    halves(own_nodes[node])[0] = all_low;
    halves(own_nodes[node])[1] = all_high;
  }

  // On the way down, each node gets the lanes in which a model of the root passes through it.
  Half low, high;
  const auto reach = [&](Lanes& lanes) __attribute__((always_inline)) {
    halves(lanes)[0] |= low;
    halves(lanes)[1] |= high;
  };
  const auto reach_free = [&](const Lanes* branch) __attribute__((always_inline)) {
    for (Var atom : free[branch - branches.data()]) {
      reach(found[literal(atom)]);
      reach(found[literal(atom, true)]);
    }
  };
  low = ~halves(nodes.back())[0];
  high = ~halves(nodes.back())[1];
  std::fill(nodes.begin(), nodes.end(), Lanes{});
  std::fill(companions.begin(), companions.end(), Lanes{});
  reach(nodes.back());
  reach_free(at);
  for (uint32_t node = circuit.size(); node-- > 0;) {
    for ([[maybe_unused]] const Branch branch : circuit.branches(node)) --at;
    const Lanes* dead = at;
    for (const Branch branch : circuit.branches(node)) {
      low = halves(own_nodes[node])[0] & ~halves(*dead)[0];
      high = halves(own_nodes[node])[1] & ~halves(*dead)[1];
      for (Lit lit : branch.literals)
        if (lit < literals) reach(found[lit]);
      for (uint32_t child : branch.children) reach(own_nodes[child]);
      reach_free(dead++);
    }
  }
  // An atom that a branch leaves free is still bound by the cube.
  for (size_t lit = 0; lit < barred.size(); ++lit) companions[lit].words &= ~barred[lit].words;
}

}  // namespace

Companions::Companions(const Dnnf& circuit, uint32_t atoms, size_t most_work)
    : circuit_(circuit),
      atoms_(atoms),
      // The lanes of a node or a literal cost as much as reading several words of the circuit.
      work_(circuit.nodes.items.size() + kLaneWords * (circuit.size() + 2 * size_t{atoms})) {
  if (work_ > most_work) return;
  free_ = free_atoms(circuit, atoms, most_work);
  work_ += free_.size() ? free_.items.size() : most_work;
}

const std::vector<Lanes>& Companions::find(const Rows<Lit>& cubes) {
  assert(cubes.size() <= kLanes && free_.size() > 0);
  barred_.assign(2 * size_t{atoms_}, {});
  for (uint32_t lane = 0; lane < cubes.size(); ++lane)
    for (Lit lit : cubes[lane]) barred_[negate(lit)].set(lane);
  nodes_.resize(circuit_.size());
  branches_.resize(free_.size() - 1);
  companions_.resize(barred_.size());
  mark_companions(circuit_, free_, barred_, nodes_, branches_, companions_);
  return companions_;
}

}  // namespace kbc
