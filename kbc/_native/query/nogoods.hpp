// Sets of literals that no model has together, for the impossible queries that have no excluded
// pair.
//
// Two impossible queries seldom share the choices that are to blame, but they often imply the same
// few literals. So a nogood is made of such literals, here called its members, and each choice has
// a signature that says which members it implies. A query is refuted if the union of its signatures
// holds a whole nogood. That takes a small part of the time that propagation takes.
#pragma once

#include <array>
#include <vector>

#include "query/excluded_pairs.hpp"

namespace kbc {

class Nogoods {
 public:
  // Says whether the negation of the clause implies a nogood. Zeros are padding.
  bool entail(Span<Dimacs> clause, const Reduction& reduction) const;

  bool has_room() const { return listed_.size() < kMostMembers && tries_ < kMostNogoods; }
  // Keeps a nogood of the component, unless it is empty or has too many new members. Its literals
  // are those of atoms, in the numbering of the base. There must be room. Says whether it is kept.
  bool add(Lits nogood, const Component& component, const ExcludedPairs& pairs);

 private:
  // These bound the memory, and the time that a query loses if no nogood applies.
  static constexpr uint32_t kMostMembers = 512, kMostNogoods = 1024;
  static constexpr uint32_t kWords = kMostMembers / kWordBits;
  using Signature = std::array<uint64_t, kWords>;

  struct Entry {
    uint32_t number = kNone;  // if the literal is a member
    uint32_t slot = 0;        // the place of its signature
  };

  std::vector<Entry> entries_;                      // per literal
  std::vector<Signature> signatures_{Signature{}};  // The first is for those that imply no member.
  // Each nogood is listed under one of its members, and is looked at only if that one is implied.
  std::vector<std::vector<Signature>> listed_;
  Signature keys_{};
  uint32_t tries_ = 0;  // Those that added nothing count too, so that learning comes to an end.
};

}  // namespace kbc
