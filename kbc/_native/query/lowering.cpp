#include "query/lowering.hpp"

namespace kbc {
namespace {

template <class Visit>
void each_block(const Stretch& stretch, Visit visit) {
  const Scale& scale = *stretch.scale;
  const uint64_t all = uint64_t{1} << scale.bits.size(), last = scale.index_of(*scale.high);
  // The rules keep the bits in range, so the last block may go beyond it.
  const uint64_t end = stretch.to == INT64_MAX ? all : scale.index_of(stretch.to);
  uint64_t first = stretch.from == INT64_MIN ? 0 : scale.index_of(stretch.from);
  while (first < end && first <= last) {
    const uint32_t fitting = 63 - __builtin_clzll(end - first);
    const uint32_t free_bits = std::min(lowest_bit(first | all), fitting);
    visit(first, free_bits);
    first += uint64_t{1} << free_bits;
  }
}

void narrow_to_block(Wires bits, uint64_t first, uint32_t free_bits, std::vector<Dimacs>& clause) {
  for (size_t bit = free_bits; bit < bits.size(); ++bit)
    clause.push_back(first >> bit & 1 ? -bits[bit] : bits[bit]);
}

// Compares the 64 models of one word with a cut, all at once.
uint64_t models_below(const Bank& bank, uint32_t word, const Scale& scale, int64_t cut) {
  uint64_t below = 0, bound = scale.index_of(cut);
  for (Wire bit : scale.bits) {
    const uint64_t clear = bank.word(from_dimacs(-bit), word), if_set = 0 - (bound & 1);
    below = (below & clear) | ((below | clear) & if_set);
    bound >>= 1;
  }
  return below;
}

}  // namespace

bool lower_cube(Span<Dimacs> cube, const NewCuts& cuts, std::vector<Dimacs>& clause,
                std::vector<Stretch>& stretches) {
  stretches.clear();
  for (Dimacs literal : cube) {
    if (!NewCuts::is_virtual(literal)) {
      clause.push_back(-literal);
      continue;
    }
    const NewCuts::Cut& cut = cuts[literal];
    const auto is_own = [&](const Stretch& stretch) { return stretch.scale == cut.scale; };
    const auto known = std::find_if(stretches.begin(), stretches.end(), is_own);
    Stretch& own = known == stretches.end() ? stretches.emplace_back(Stretch{cut.scale}) : *known;
    const std::vector<Wire>& order_atoms = cut.scale->order_atoms;
    if (literal > 0 && cut.at < own.to) {
      own.to = cut.at;
      if (cut.cell < order_atoms.size()) clause.push_back(-order_atoms[cut.cell]);
    } else if (literal < 0 && cut.at > own.from) {
      own.from = cut.at;
      if (cut.cell > 0) clause.push_back(order_atoms[cut.cell - 1]);
    }
    if (own.to <= own.from) return false;
  }
  const auto is_done = [](const Stretch& stretch) { return stretch.scale->bits.empty(); };
  stretches.erase(std::remove_if(stretches.begin(), stretches.end(), is_done), stretches.end());
  return true;
}

size_t count_blocks(const Stretch& stretch) {
  size_t blocks = 0;
  each_block(stretch, [&](uint64_t, uint32_t) { ++blocks; });
  return blocks;
}

bool has_witness(const Bank& bank, Span<Dimacs> clause, Span<Stretch> stretches) {
  for (uint32_t word = 0; word < bank.words(); ++word) {
    uint64_t models = ~uint64_t{0};
    for (Dimacs literal : clause) models &= bank.word(from_dimacs(-literal), word);
    for (const auto& [scale, from, to] : stretches) {
      if (models && from != INT64_MIN) models &= ~models_below(bank, word, *scale, from);
      if (models && to != INT64_MAX) models &= models_below(bank, word, *scale, to);
    }
    if (models) return true;
  }
  return false;
}

bool BlockSearch::has_model(const Entailer& entailer, Span<Dimacs> clause, Span<Stretch> stretches,
                            Budget& budget) {
  clause_.assign(clause.begin(), clause.end());
  pending_.clear();
  const auto offer_blocks = [&](uint32_t stretch) {
    const size_t start = pending_.size();
    each_block(stretches[stretch], [&](uint64_t first, uint32_t free_bits) {
      pending_.push_back({first, free_bits, stretch, clause_.size()});
    });
    std::sort(pending_.begin() + start, pending_.end(), [](const Choice& a, const Choice& b) {
      return std::pair(a.free_bits, a.first) < std::pair(b.free_bits, b.first);
    });
  };
  for (offer_blocks(0); !pending_.empty();) {
    const Choice choice = pending_.back();
    pending_.pop_back();
    clause_.resize(choice.kept);
    narrow_to_block(stretches[choice.stretch].scale->bits, choice.first, choice.free_bits, clause_);
    budget.spend(clause_.size());
    const std::optional<bool> entailed = entailer.look_up(clause_);
    if (entailed ? *entailed : entailer.decide(clause_, budget)) continue;
    if (choice.stretch + 1 == stretches.size()) return true;
    offer_blocks(choice.stretch + 1);
  }
  return false;
}

}  // namespace kbc
