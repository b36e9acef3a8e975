#include "decomposition/minimum_fill.hpp"

#include <cmath>

#include "support/marks.hpp"

namespace kbc {
namespace {

// A graph that knows, for each variable, how many pairs of its neighbours are not linked.
class Filling {
 public:
  Filling(Matrix graph, bool counts_fill, Budget& budget)
      : graph_(std::move(graph)),
        counts_fill_(counts_fill),
        degree_(graph_.size()),
        fill_(graph_.size()) {
    std::vector<Var> neighbours;
    for (Var var = 0; var < graph_.size(); ++var) {
      neighbours.clear();
      graph_.append_neighbours(var, neighbours);
      degree_[var] = static_cast<int64_t>(neighbours.size());
      budget.spend(1 + (graph_.words() + neighbours.size()) / 8);
      if (!counts_fill) continue;
      int64_t linked = 0;
      for (uint32_t w = 0; w < graph_.words(); ++w) {
        const uint64_t own = graph_.row(var)[w];
        if (own == 0) continue;
        for (Var other : neighbours) linked += count_bits(own & graph_.row(other)[w]);
        budget.spend(1 + neighbours.size() / 4);
      }
      fill_[var] = (degree_[var] * (degree_[var] - 1) - linked) / 2;
    }
  }

  const Matrix& graph() const { return graph_; }
  double score(Var var, Greed greed) const {
    if (greed == Greed::kDegree) return static_cast<double>(degree_[var]);
    const auto fill = static_cast<double>(fill_[var]);
    return greed == Greed::kFill ? fill : fill / static_cast<double>(degree_[var] + 1);
  }

  // Fills in the bag, and returns the variables whose scores may have changed.
  Span<Var> eliminate(Var var, std::vector<Var>& bag, Budget& budget) {
    graph_.append_neighbours(var, bag);
    is_changed_.reset(graph_.size());
    changed_.clear();
    for (Var a : bag) {
      if (counts_fill_ && fill_[var] == 0) break;
      for (uint32_t w = word_of(a); w < graph_.words(); ++w)
        each_bit(w, graph_.row(var)[w] & ~graph_.row(a)[w], [&](Var b) {
          if (b > a) link(a, b);
        });
      work_ += 1 + graph_.words() / 8;
    }
    for (Var other : bag) {
      // The bag is a clique now, so the pairs that go are those with a neighbour outside it.
      fill_[other] -= degree_[other] - degree_[var];
      --degree_[other];
      graph_.row(other)[word_of(var)] &= ~bit_of(var);
      touch(other);
    }
    budget.spend(std::exchange(work_, 0) + 10 + 2 * changed_.size());
    return changed_;
  }

 private:
  void touch(Var var) {
    if (is_changed_.add(var)) changed_.push_back(var);
  }

  void link(Var a, Var b) {
    if (counts_fill_) {
      int64_t shared = 0;
      for (uint32_t w = 0; w < graph_.words(); ++w)
        each_bit(w, graph_.row(a)[w] & graph_.row(b)[w], [&](Var both) {
          ++shared;
          --fill_[both];
          touch(both);
        });
      fill_[a] += degree_[a] - shared;
      fill_[b] += degree_[b] - shared;
      work_ += graph_.words() / 8 + shared / 3;
    }
    ++work_;
    ++degree_[a];
    ++degree_[b];
    graph_.link(a, b);
  }

  Matrix graph_;
  const bool counts_fill_;
  std::vector<int64_t> degree_, fill_;
  Marks is_changed_;
  std::vector<Var> changed_;
  uint64_t work_ = 0;
};

// The least of some keys that keep changing, as a tournament tree.
class Tournament {
 public:
  using Key = std::pair<double, uint64_t>;
  static constexpr Key kOut{1e300, 0};

  explicit Tournament(size_t size) : keys_(size, kOut), winners_(2 * size) {
    for (size_t i = 2 * size; i-- > 1;)
      winners_[i] = i >= size ? static_cast<Var>(i - size) : winners_[2 * i];
  }

  Var winner() const { return winners_[1]; }
  void set(Var player, Key key) {
    keys_[player] = key;
    for (size_t i = (keys_.size() + player) / 2; i > 0; i /= 2) {
      const Var left = winners_[2 * i], right = winners_[2 * i + 1];
      const Var best = keys_[right] < keys_[left] ? right : left;
      if (best == winners_[i] && best != player) break;
      winners_[i] = best;
    }
  }

 private:
  std::vector<Key> keys_;
  std::vector<Var> winners_;
};

}  // namespace

std::optional<Decomposition> eliminate_greedily(Matrix graph, Span<uint8_t> stages, Greed greed,
                                                const std::function<double(Span<Var>)>& price,
                                                double most, Random& random, Budget& budget) {
  constexpr double kAboveAnyScore = 1e9;
  Filling filling(std::move(graph), greed == Greed::kFill || greed == Greed::kFillPerNeighbour,
                  budget);
  Decomposition result{{}, Graph(stages.size())};
  Tournament next(stages.size());
  const double blur =
      random.coin() && greed != Greed::kDegree ? 1 / static_cast<double>(UINT64_MAX) : 0;
  std::vector<Var> neighbours;
  std::vector<uint64_t> lots(stages.size());
  const auto enter = [&](Var var) {
    neighbours.clear();
    if (greed == Greed::kPrice) filling.graph().append_neighbours(var, neighbours);
    const double score = greed == Greed::kPrice ? std::log2(price(neighbours))
                                                : filling.score(var, greed) *
                                                      (1 + blur * static_cast<double>(lots[var]));
    next.set(var, {kAboveAnyScore * stages[var] + score, lots[var]});
  };
  for (Var var = 0; var < stages.size(); ++var) {
    lots[var] = random.next();
    enter(var);
  }
  while (result.order.size() < stages.size()) {
    const Var var = next.winner();
    result.order.push_back(var);
    next.set(var, Tournament::kOut);
    for (Var other : filling.eliminate(var, result.bags[var], budget))
      if (other != var && other < stages.size()) enter(other);
    most -= price(result.bags[var]);
    if (most < 0) return std::nullopt;
  }
  return result;
}

}  // namespace kbc
