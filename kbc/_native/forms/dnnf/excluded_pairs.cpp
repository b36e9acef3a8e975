#include "forms/dnnf/excluded_pairs.hpp"

#include "support/bits.hpp"
#include "support/lanes.hpp"

namespace kbc {
namespace {

// All the passes together may read so many words of the circuit, which takes about 30 ms.
constexpr size_t kMostWordsRead = 6'000'000;

// Lists, for each branch in the order of the code, the atoms that its node mentions and it does not.
// Those are free in it. A last row has the atoms that the root does not mention. There are no rows
// if they come to more than `most` atoms.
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

// Lane k stands for the models that have the literal `first` + k. This gives each literal the lanes
// in which one of those models has it.
KBC_VECTORISED void mark_companions(const Dnnf& circuit, const Rows<Var>& free, Lit first,
                                    std::vector<Lanes>& nodes, std::vector<Lanes>& branches,
                                    std::vector<Lanes>& companions) {
  // On the way up, each node and branch gets the lanes in which it has a model.
  size_t index = 0;
  for (uint32_t node = 0; node < circuit.size(); ++node) {
    Lanes::Vector any = {};
    for (const Branch branch : circuit.branches(node)) {
      Lanes barred;
      for (Lit lit : branch.literals)
        if (const uint32_t lane = negate(lit) - first; lane < kLanes) barred.set(lane);
      Lanes::Vector alive = ~barred.words;
      for (uint32_t child : branch.children) alive &= nodes[child].words;
      branches[index++].words = alive;
      any |= alive;
    }
    nodes[node].words = any;
  }

  // On the way down, each node gets the lanes in which a model of the root passes through it.
  const auto allow = [&](Span<Var> atoms, const Lanes::Vector& lanes) {
    for (Var atom : atoms)
      for (bool sign : {false, true}) companions[literal(atom, sign)].words |= lanes;
  };
  std::fill(nodes.begin(), nodes.end() - 1, Lanes{});
  std::fill(companions.begin(), companions.end(), Lanes{});
  allow(free[index], nodes.back().words);
  for (uint32_t node = circuit.size(); node-- > 0;) {
    for ([[maybe_unused]] const Branch branch : circuit.branches(node)) --index;
    size_t own = index;
    for (const Branch branch : circuit.branches(node)) {
      const Lanes::Vector lanes = nodes[node].words & branches[own].words;
      for (Lit lit : branch.literals)
        if (lit < companions.size()) companions[lit].words |= lanes;
      for (uint32_t child : branch.children) nodes[child].words |= lanes;
      allow(free[own++], lanes);
    }
  }
}

}  // namespace

Rows<Lit> excluded_pairs(const Dnnf& circuit, uint32_t atoms, size_t most) {
  const size_t literals = 2 * size_t{atoms}, passes = (literals + kLanes - 1) / kLanes;
  // Every node has a set of atoms and some lanes, which costs as much as reading several words.
  const size_t words = circuit.nodes.items.size() + literals + 8 * size_t{circuit.size()};
  if (atoms < 2 || passes * words > kMostWordsRead) return {};
  const Rows<Var> free = free_atoms(circuit, atoms, kMostWordsRead / passes);
  if (free.size() == 0) return {};

  std::vector<Lanes> nodes(circuit.size()), branches(free.size() - 1), companions(literals);
  Rows<Lit> lower;  // per literal, the lanes of one pass that exclude it
  Rows<Lit> result;
  for (Lit first = 0; first < literals; first += kLanes) {
    mark_companions(circuit, free, first, nodes, branches, companions);
    lower.clear();
    for (Lit lit = first; lit < literals; ++lit) {
      const uint32_t lanes = std::min(kLanes, literal(variable(lit)) - first);
      for (uint32_t i = 0; i < words_for(lanes); ++i)
        each_bit(i, ~companions[lit].words[i], [&](uint32_t lane) {
          if (lane < lanes) lower.items.push_back(lane);
        });
      lower.close();
    }
    if (result.items.size() + lower.items.size() > most) return {};
    const Rows<uint32_t> higher = occurrences(lower, std::min<size_t>(kLanes, literals - first));
    for (uint32_t lane = 0; lane < higher.size(); ++lane) {
      for (uint32_t offset : higher[lane]) result.items.push_back(first + offset);
      result.close();
    }
  }
  return result;
}

}  // namespace kbc
