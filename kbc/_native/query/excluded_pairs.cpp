#include "query/excluded_pairs.hpp"

namespace kbc {

// A pair goes to the literal that is in fewer pairs, so that no query has a long row to go through.
void ExcludedPairs::store(const Component& component, const Rows<Lit>& pairs, Rows<Lit>& lemmas) {
  const Rows<Lit> lower = occurrences(pairs, pairs.size());
  const auto rank = [&](Lit lit) { return std::pair(pairs[lit].size() + lower[lit].size(), lit); };
  std::vector<Lit> row;
  for (Lit lit = 0; lit < pairs.size(); ++lit) {
    row = {component.in_base(lit), negate(component.in_base(lit))};
    for (const Lits others : {lower[lit], pairs[lit]})
      for (Lit other : others)
        if (rank(lit) < rank(other)) row.push_back(component.in_base(other));
    if (is_stored_in(row)) lemmas.add(row);
  }
}

ExcludedPairs::ExcludedPairs(const Rows<Lit>& lemmas, uint32_t atoms) {
  std::vector<uint32_t> rows;
  for (uint32_t i = 0; i < lemmas.size(); ++i) {
    if (!is_stored_in(lemmas[i])) continue;
    rows.resize(2 * size_t{atoms}, kNone);
    rows[lemmas[i][0]] = i;
  }
  std::vector<Piece>& pieces = excluded_.items;
  for (Lit lit = 0; lit < rows.size(); ++lit) {
    for (Lit other : rows[lit] == kNone ? Lits() : lemmas[rows[lit]].from(2)) {
      if (pieces.empty() || pieces.back().owner != lit || pieces.back().index != word_of(other))
        pieces.push_back({lit, word_of(other), 0});
      pieces.back().bits |= bit_of(other);
    }
    excluded_.close();
  }
}

bool ExcludedPairs::entail(Span<Dimacs> clause, const Reduction& reduction) const {
  if (empty()) return false;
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
    for (const Piece& piece : excluded_[cube[i]]) clashes |= chosen[piece.index] & piece.bits;
  }
  for (size_t i = 0; i < size; ++i) chosen[word_of(cube[i])] = 0;
  return clashes != 0;
}

}  // namespace kbc
