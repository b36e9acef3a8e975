// The trace shows where local search keeps failing (Mazure, Saïs and Grégoire, "Boosting Complete
// Techniques Thanks to Local Search Methods", 1998). The clauses that are false most often tend to
// be those of a contradiction. That proves nothing: it only says where to look.
//
// A false clause counts only while it is critical: each flip that mends it would break another
// (Grégoire, Mazure and Piette, 2007). That leaves out what the search only breaks in passing.
#pragma once

#include "search/tsat.hpp"

namespace kbc {

struct WalkTrace {
  std::vector<uint64_t> clauses;  // steps that ended with the clause false and critical
  uint64_t flips = 0;
  bool found_model = false;
  Model model = {};  // if it found one
};

// Stops early at a model, and gives what it has if the budget runs out.
WalkTrace record_trace(const Groups& groups, Tsat::Options options, uint64_t tries,
                       uint64_t flips_per_try, Budget& budget);

}  // namespace kbc
