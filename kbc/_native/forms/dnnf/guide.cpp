#include "forms/dnnf/guide.hpp"

#include <cmath>

namespace kbc {
namespace {

// A longer clause is a vertex and not a clique, since all that it carries from one subtree to the
// next is whether it is satisfied yet. It does keep them from falling apart, so short ones are not.
constexpr size_t kLongestClique = 12;
// A decomposition is trusted the more, the more times its width fits into the graph (after Korhonen
// and Järvisalo, 2021). At this ratio, going one variable earlier is worth one clause.
constexpr double kEvenNarrowness = 3;
// The cap leaves a double the digits for the other scores to break ties.
constexpr double kMostTrustExponent = 9;

}  // namespace

Guide::Guide(const Cnf& cnf, uint64_t effort, Budget& budget)
    : variables_(cnf.variables), decomposer_(cnf, kLongestClique, effort, budget) {}

double Guide::narrowness() const {
  double size = 1;
  for (const std::vector<Var>& bag : decomposer_.best().bags) size += !bag.empty();
  return size / (decomposer_.best().width() + 1);
}

std::vector<double> Guide::places() const {
  const double trust = std::exp(std::min(kMostTrustExponent, 2 * (narrowness() - kEvenNarrowness)));
  const std::vector<uint32_t> turns = Rooted(decomposer_.best()).turns;
  std::vector<double> result;
  for (Var var = 0; var < variables_; ++var)
    result.push_back(trust * static_cast<double>(turns.size() - turns[var]));
  return result;
}

std::vector<Var> Guide::order() const {
  std::vector<Var> result;
  for (Var vertex : Rooted(decomposer_.best()).preorder)
    if (vertex < variables_) result.push_back(vertex);
  return result;
}

}  // namespace kbc
