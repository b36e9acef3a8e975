#include "query/nogoods.hpp"

#include <cassert>

namespace kbc {

bool Nogoods::entail(Span<Dimacs> clause, const Reduction& reduction) const {
  if (listed_.empty()) return false;
  Signature implied{};
  for (Dimacs lit : clause) {
    // The image of a fixed literal is above all others, and so has no slot either.
    const Lit image = lit ? reduction.image(from_dimacs(-lit)) : kTrue;
    const Signature& own = signatures_[image < entries_.size() ? entries_[image].slot : 0];
    for (uint32_t i = 0; i < kWords; ++i) implied[i] |= own[i];
  }
  bool is_found = false;
  for (uint32_t word = 0; word < kWords && !is_found; ++word)
    each_bit(word, implied[word] & keys_[word], [&](uint32_t key) {
      for (const Signature& nogood : listed_[key]) {
        uint64_t lacking = 0;
        for (uint32_t i = 0; i < kWords; ++i) lacking |= nogood[i] & ~implied[i];
        is_found |= lacking == 0;
      }
    });
  return is_found;
}

bool Nogoods::add(Lits nogood, const Component& component, const ExcludedPairs& pairs) {
  assert(has_room());
  ++tries_;
  const size_t literals = component.in_base(2 * component.cnf.atoms - 1) + size_t{1};
  if (entries_.size() < literals) entries_.resize(literals);
  std::vector<Lit> opposites;  // of the new members
  for (Lit lit : nogood)
    if (entries_[lit].number == kNone) opposites.push_back(negate(lit));
  if (nogood.empty() || listed_.size() + opposites.size() > kMostMembers) return false;
  for (Lit lit : opposites) {
    entries_[negate(lit)].number = static_cast<uint32_t>(listed_.size());
    listed_.emplace_back();
  }
  // A literal implies a member if the member's negation excludes it.
  pairs.each_pair(opposites, component, [&](Lit opposite, Lit cause) {
    if (cause >= entries_.size()) return;  // Only a damaged file has a pair across components.
    uint32_t& slot = entries_[cause].slot;
    if (slot == 0) {
      slot = static_cast<uint32_t>(signatures_.size());
      signatures_.emplace_back();
    }
    const uint32_t number = entries_[negate(opposite)].number;
    signatures_[slot][word_of(number)] |= bit_of(number);
  });

  Signature all{};
  // The newest member is the key, since the older ones are those that many queries imply.
  uint32_t key = 0;
  for (Lit lit : nogood) {
    const uint32_t number = entries_[lit].number;
    all[word_of(number)] |= bit_of(number);
    key = std::max(key, number);
  }
  listed_[key].push_back(all);
  keys_[word_of(key)] |= bit_of(key);
  return true;
}

}  // namespace kbc
