// MAC+ (Chmeiss and Saïs, "About the Use of Local Consistency in Solving CSPs", 2000).
//
// Arc consistency is maintained, and a variable leaves the problem as soon as it has one value or
// at most two neighbours; two neighbours get the constraint that it implied between them. Singleton
// arc consistency can probe the best few variables, which prunes and breaks the tie.
#pragma once

#include <optional>
#include <vector>

#include "search/network.hpp"

namespace kbc {

class Mac {
 public:
  struct Statistics {
    uint64_t decisions = 0, conflicts = 0, singletons = 0, doubletons = 0, probes = 0;
  };

  Mac(Network network, bool probes);

  // Returns a value for each variable, or nothing if there is no solution.
  std::optional<std::vector<uint32_t>> solve(Budget& budget);
  const Statistics& statistics() const { return statistics_; }

 private:
  struct Eliminated {
    Var var;
    std::vector<Network::Arc> arcs;
  };
  struct Level {
    Network::Mark mark;
    size_t eliminated;
    Var var;
    uint32_t value;
  };

  // Propagates and eliminates until neither changes anything. Returns false on a conflict.
  bool simplify(Budget& budget);
  // Takes `var` out of the problem, unless that would need too large a bridge.
  void eliminate(Var var, Budget& budget);
  // Restricts `y` and `z`, the two neighbours of `var`, to the pairs that leave it a value.
  void bridge(Var var, Var y, Var z, Budget& budget);
  // Returns the remaining variables with the fewest values for their degree and their failures,
  // best first.
  std::vector<Var> candidates(size_t most) const;
  // Returns the candidate whose values remove most, or kNone if probing has itself removed values.
  Var probe(const std::vector<Var>& vars, Budget& budget);
  std::vector<uint32_t> solution() const;

  Network network_;
  const bool probes_;
  std::vector<Eliminated> eliminated_;
  std::vector<uint8_t> is_eliminated_;
  Statistics statistics_;
};

}  // namespace kbc
