#include "decomposition/separators.hpp"

#include <numeric>

#include "cnf/cnf.hpp"

namespace kbc {
namespace {

// Distances alone say little where a few variables touch all the others. Averaging over neighbours
// this often, at most, moves the layout towards the graph's longest axis.
constexpr uint32_t kMostSmoothings = 30;

// Returns the distances from `start`, and moves it to the furthest variable.
std::vector<double> distances(const Rows<Var>& graph, Var& start) {
  std::vector<double> result(graph.size(), -1);
  std::vector<Var> queue{start};
  result[start] = 0;
  for (size_t next = 0; next < queue.size(); ++next)
    for (Var other : graph[queue[next]]) {
      if (result[other] >= 0) continue;
      result[other] = result[queue[next]] + 1;
      queue.push_back(other);
    }
  start = queue.back();
  return result;
}

std::vector<Var> along_a_line(const Rows<Var>& graph, Random& random, Budget& budget) {
  Var end = random.below(graph.size());
  if (random.coin()) distances(graph, end);
  std::vector<double> place = distances(graph, end);
  if (random.coin()) end = random.below(graph.size());
  const std::vector<double> back = distances(graph, end);
  for (Var var = 0; var < graph.size(); ++var) place[var] -= back[var];
  const uint32_t rounds = random.below(kMostSmoothings);
  for (uint32_t round = 0; round < rounds; ++round)
    for (Var var = 0; var < graph.size(); ++var) {
      for (Var other : graph[var]) place[var] += place[other];
      place[var] /= static_cast<double>(graph[var].size() + 1);
    }
  budget.spend((rounds + 3) * graph.items.size() / 6 + 10 * graph.size());
  std::vector<Var> line(graph.size());
  std::iota(line.begin(), line.end(), 0);
  std::stable_sort(line.begin(), line.end(), [&](Var a, Var b) { return place[a] < place[b]; });
  return line;
}

// Paths that share no variable, from sources to sinks. There are as many as the smallest cut has
// variables (Menger). Each variable is two states, its entrance 2v and its exit 2v + 1.
class Paths {
 public:
  Paths(const Rows<Var>& graph, Span<Var> sources, Span<Var> sinks)
      : graph_(graph), sources_(sources), is_sink_(graph.size()), before_(graph.size(), kNone) {
    for (Var var : sinks) is_sink_[var] = true;
  }

  // Returns false if there is no further path.
  bool add_one(Budget& budget) {
    from_.assign(2 * size_t{graph_.size()}, kNone);
    queue_.clear();
    for (Var var : sources_) reach(2 * var, kStart);
    // The sources nearest to the sinks come last, so going depth first finds a path soon.
    while (!queue_.empty()) {
      const uint32_t state = queue_.back();
      queue_.pop_back();
      const Var var = state / 2;
      if (state % 2 == 0) {
        // A variable that is taken can only be left backwards, which reroutes its path.
        if (before_[var] != kStart)
          reach(before_[var] == kNone ? state + 1 : 2 * before_[var] + 1, state);
        continue;
      }
      if (is_sink_[var]) {
        reroute(state);
        return true;
      }
      if (before_[var] != kNone) reach(state - 1, state);
      for (Var other : graph_[var]) reach(2 * other, state);
      budget.spend(2 + graph_[var].size() / 4);
    }
    return false;
  }

  // Once there is no further path, the cut is where the search got in but not out.
  void append_cut(std::vector<Var>& cut) const {
    for (Var var = 0; var < graph_.size(); ++var)
      if (from_[2 * var] != kNone && from_[2 * var + 1] == kNone) cut.push_back(var);
  }

 private:
  static constexpr uint32_t kStart = kNone - 1;

  void reach(uint32_t state, uint32_t from) {
    if (from_[state] != kNone) return;
    from_[state] = from;
    queue_.push_back(state);
  }

  void reroute(uint32_t state) {
    for (; state != kStart; state = from_[state]) {
      if (state % 2 == 1) continue;
      const uint32_t from = from_[state];
      before_[state / 2] = from == kStart ? kStart : from == state + 1 ? kNone : from / 2;
    }
  }

  const Rows<Var>& graph_;
  const Span<Var> sources_;
  std::vector<uint8_t> is_sink_;
  std::vector<Var> before_;  // on a variable's path: kStart for the first, and kNone if it has none
  std::vector<uint32_t> from_, queue_;
};

}  // namespace

std::vector<Var> separators(const Rows<Var>& graph, uint32_t count, size_t largest, Random& random,
                            Budget& budget) {
  const std::vector<Var> line = along_a_line(graph, random, budget);
  const size_t step = line.size() / (count + 1);
  // More room between sources and sinks allows a smaller cut, but a less even one.
  const size_t room = step * (2 + random.below(7)) / 10;
  std::vector<Var> cuts;
  for (size_t middle = step; count > 0; --count, middle += step) {
    Paths paths(graph, Span<Var>(line).first(middle - room), Span<Var>(line).from(middle + room));
    size_t size = 0;
    while (size <= largest && paths.add_one(budget)) ++size;
    if (size <= largest) paths.append_cut(cuts);
  }
  return cuts;
}

}  // namespace kbc
