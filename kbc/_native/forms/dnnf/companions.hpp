// The companions of a cube are the literals that some model has together with it. Two passes over a
// circuit find them for many cubes at once, a lane each.
#pragma once

#include <vector>

#include "forms/dnnf/dnnf.hpp"
#include "support/lanes.hpp"

namespace kbc {

class Companions {
 public:
  // The variables below `atoms` are the atoms. The circuit must outlive this.
  Companions(const Dnnf& circuit, uint32_t atoms, size_t most_work);

  // Returns the work of one call of find(). If it is over `most_work`, that must not be called.
  size_t work() const { return work_; }
  // Takes up to kLanes cubes, and gives each literal of an atom the lanes of those it accompanies.
  const std::vector<Lanes>& find(const Rows<Lit>& cubes);

 private:
  const Dnnf& circuit_;
  const uint32_t atoms_;
  size_t work_;
  // For each branch, the atoms that its node mentions and it does not. They are free in it. A last
  // row has the atoms that the root does not mention.
  Rows<Var> free_;
  std::vector<Lanes> barred_, nodes_, branches_, companions_;
};

}  // namespace kbc
