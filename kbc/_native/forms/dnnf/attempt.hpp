// One attempt to compile a problem: a search along a decomposition that is improved meanwhile.
#pragma once

#include <memory>

#include "forms/dnnf/guide.hpp"
#include "forms/dnnf/tracer.hpp"

namespace kbc {

class Attempt {
 public:
  // If the problem has no model, the attempt is done at once.
  Attempt(const Problem& problem, Guide guide, TraceSizes sizes, Budget& budget);

  // Each of these three takes about so much work, and does nothing once the attempt is over.
  void search(uint64_t effort);
  // A second search ignores the decomposition. That is seldom better, but then by far.
  void search_unguided(uint64_t effort);
  // Starts the search again if the decomposition becomes so much better that this saves work.
  // Finished components stay in the cache.
  void improve(uint64_t effort);

  bool is_done() const { return is_done_; }
  bool is_over() const { return is_done_ || trace_.is_full(); }
  // Says whether to give this search up for one along that decomposition, of an equivalent problem.
  bool is_beaten_by(const Decomposition& other);
  // The next two need an attempt that is not over.
  const Tracer& tracer() const { return *guided_; }
  Model model() const;

  // The next three need one that is done. The circuit has no nodes if there is no model.
  Dnnf take_circuit();
  std::vector<Var> counted() const;
  // This is for an attempt that keeps no circuit.
  Scaled count() const;

 private:
  void follow_guide(Solver solver);
  // Returns the places of the variables, changed so that they keep the problem's turns.
  std::vector<double> in_turns(std::vector<double> places) const;

  Budget& budget_;
  const std::vector<uint32_t> turns_;
  Guide guide_;
  Trace trace_;
  std::unique_ptr<Tracer> guided_, unguided_;
  double followed_ = 0;  // the estimated work of the decomposition that `guided_` follows
  double eagerness_ = 1;
  bool is_done_ = false, has_strays_ = false;
};

}  // namespace kbc
