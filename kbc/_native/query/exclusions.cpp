#include "query/exclusions.hpp"

#include "preprocess/backbones.hpp"

namespace kbc {
namespace {

// The search for pairs gets about three seconds. Its work grows with the square of the atoms, so
// with more than these it would not come far.
constexpr uint64_t kPairsEffort = 500'000'000;
constexpr uint32_t kMostAtomsForPairs = 8000;

}  // namespace

Rows<Lit> search_for_pairs(const Cnf& cnf, size_t most, Budget& budget) {
  if (cnf.atoms > kMostAtomsForPairs) return {};
  Rows<Lit> pairs;
  const auto search = [&] {
    budget.poll();
    Solver solver(cnf);
    Backbones backbones(cnf, solver);
    backbones.find({}, budget);
    std::vector<Lit> row;
    for (Lit lit = 0; lit < 2 * cnf.atoms; ++lit) {
      const bool is_possible = backbones.find({&lit, 1}, budget);
      row.clear();
      for (Lit other = literal(variable(lit) + 1); is_possible && other < 2 * cnf.atoms; ++other)
        if (!backbones.possible()[other]) row.push_back(other);
      if (pairs.items.size() + row.size() > most) return;
      pairs.add(row);
    }
  };
  try {
    budget.within(kPairsEffort, search);
  } catch (const Stopped&) {
    // The pairs so far are true, and the index needs none of them.
  }
  while (pairs.size() < 2 * cnf.atoms) pairs.close();
  return pairs;
}

// A pair goes to the literal that is in fewer pairs, so that no query has a long row to go through.
void Exclusions::store(const Component& component, const Rows<Lit>& pairs, Rows<Lit>& lemmas) {
  const Rows<Lit> lower = occurrences(pairs, pairs.size());
  const auto rank = [&](Lit lit) { return std::pair(pairs[lit].size() + lower[lit].size(), lit); };
  const auto in_base = [&](Lit lit) {
    return literal(component.variables[variable(lit)], is_negative(lit));
  };
  std::vector<Lit> row;
  for (Lit lit = 0; lit < pairs.size(); ++lit) {
    row = {in_base(lit), negate(in_base(lit))};
    for (const Lits others : {lower[lit], pairs[lit]})
      for (Lit other : others)
        if (rank(lit) < rank(other)) row.push_back(in_base(other));
    if (is_stored_in(row)) lemmas.add(row);
  }
}

Exclusions::Exclusions(const Rows<Lit>& lemmas, uint32_t atoms) {
  std::vector<uint32_t> rows;
  for (uint32_t i = 0; i < lemmas.size(); ++i) {
    if (!is_stored_in(lemmas[i])) continue;
    rows.resize(2 * size_t{atoms}, kNone);
    rows[lemmas[i][0]] = i;
  }
  Rows<Lit> by_literal;
  for (uint32_t i : rows) by_literal.add(i == kNone ? Lits() : lemmas[i].from(2));
  excluded_ = as_blocks(by_literal);
}

bool Exclusions::entail(Span<Dimacs> clause, const Reduction& reduction) const {
  if (excluded_.items.empty()) return false;
  struct Memory {
    std::vector<uint64_t> chosen;  // a bit for each literal, and all are clear between calls
    std::vector<Lit> cube;
  };
  static thread_local Memory storage;
  Memory& memory = storage;
  if (memory.chosen.size() < words_for(excluded_.size()))
    memory.chosen.resize(words_for(excluded_.size()));
  if (memory.cube.size() < clause.size()) memory.cube.resize(clause.size());
  uint64_t* const chosen = memory.chosen.data();
  Lit* const cube = memory.cube.data();

  size_t size = 0;
  for (Dimacs lit : clause) {
    const Lit image = lit ? reduction.image(from_dimacs(-lit)) : kTrue;
    if (image >= kTrue) continue;
    cube[size++] = image;
    chosen[word_of(image)] |= bit_of(image);
  }
  uint64_t clashes = 0;
  for (size_t i = 0; i < size && !clashes; ++i) {
    // Two atoms that are equivalent have one image, so they exclude each other without a row.
    clashes = chosen[word_of(cube[i])] & bit_of(negate(cube[i]));
    for (const Block& block : excluded_[cube[i]]) clashes |= chosen[block.index] & block.bits;
  }
  for (size_t i = 0; i < size; ++i) chosen[word_of(cube[i])] = 0;
  return clashes != 0;
}

}  // namespace kbc
