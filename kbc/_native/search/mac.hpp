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

  // A value for each variable.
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

  // To a fixed point of arc consistency and elimination. False on a conflict.
  bool simplify(Budget& budget);
  void eliminate(Var var, Budget& budget);
  void bridge(Var var, Var y, Var z, Budget& budget);
  // The remaining variables with the fewest values for their degree and their failures, best first.
  std::vector<Var> candidates(size_t most) const;
  // The candidate whose values remove most. kNone if probing has removed values itself.
  Var probe(const std::vector<Var>& vars, Budget& budget);
  std::vector<uint32_t> solution() const;

  Network network_;
  const bool probes_;
  std::vector<Eliminated> eliminated_;
  std::vector<uint8_t> is_eliminated_;
  Statistics statistics_;
};

}  // namespace kbc
