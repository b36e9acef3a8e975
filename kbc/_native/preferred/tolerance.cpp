#include "preferred/tolerance.hpp"

#include <numeric>

#include "preferred/sieve.hpp"

namespace kbc {

std::optional<std::vector<uint32_t>> tolerance_ranks(const Cnf& cnf, Lits facts, Lits abnormal,
                                                     Lits premises, uint64_t patience,
                                                     Budget& budget) {
  Sieve sieve(cnf.variables, cnf.clauses);
  std::vector<uint32_t> ranks(abnormal.size(), kNone), left(abnormal.size());
  std::iota(left.begin(), left.end(), 0);
  // A default that has its rank may be broken. If it starts out so, no flip has to mend it.
  std::vector<Lit> broken, assumptions, candidates;
  for (uint32_t rank = 0; !left.empty(); ++rank) {
    assumptions.assign(facts.begin(), facts.end());
    candidates.clear();
    for (uint32_t index : left) {
      assumptions.push_back(negate(abnormal[index]));
      candidates.push_back(premises[index]);
    }
    if (!sieve.sift(assumptions, broken, candidates, patience, budget)) return std::nullopt;
    const auto tolerated = std::stable_partition(left.begin(), left.end(), [&](uint32_t index) {
      return sieve.is_impossible(premises[index]);
    });
    if (tolerated == left.end()) break;
    for (auto index = tolerated; index != left.end(); ++index) {
      ranks[*index] = rank;
      broken.push_back(abnormal[*index]);
    }
    left.erase(tolerated, left.end());
  }
  return ranks;
}

}  // namespace kbc
