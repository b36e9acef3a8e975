#include "query/indexing.hpp"

#include "forms/dnnf/companions.hpp"
#include "forms/dnnf/dnnf_form.hpp"
#include "preprocess/backbones.hpp"
#include "query/nogoods.hpp"

namespace kbc {
namespace {

// The index has at most so many excluded pairs. Each takes four bytes of the file.
constexpr size_t kMostPairs = 250'000;
// The passes for the pairs of one circuit get so much work, about 30 ms; and those for its nogoods
// too.
constexpr size_t kPassesEffort = 16'000'000;
// Without a circuit, the search for pairs gets about three seconds. Its work grows with the square
// of the atoms, so with more than these it would not come far.
constexpr uint64_t kSearchEffort = 500'000'000;
constexpr uint32_t kMostAtomsForASearch = 8000;
// A circuit gets a round of sample queries for each so many words. A smaller one is walked quickly,
// and the rounds then take a small part of the time that compiling took.
constexpr size_t kWordsPerRound = 40'000, kMostRounds = 12;
// The rounds end with one that has taught fewer nogoods than this.
constexpr size_t kFewNogoods = 2;
// Of the literals that one sample excludes, one is tried for each so much work of a pass. That
// keeps the two halves of a round in proportion.
constexpr size_t kPassWorkPerTry = 10'000;
// A sample has so many choices, as a configurator has half way through.
constexpr size_t kChoices = 24;
// The solver gets so much work to find one nogood.
constexpr uint64_t kNogoodEffort = 100'000;

// Both of these list, for each literal of an atom, the higher literals that it excludes.

// Returns no rows if there are more than `most` pairs.
Rows<Lit> pairs_on_circuit(Companions& companions, uint32_t literals, size_t most, Budget& budget) {
  Rows<Lit> result, cubes;
  Rows<uint32_t> excluding;  // per literal from `first` on, the lanes that exclude it
  for (Lit first = 0; first < literals; first += kLanes) {
    cubes.clear();
    for (Lit lit = first; lit < std::min(literals, first + kLanes); ++lit) cubes.add({&lit, 1});
    const std::vector<Lanes>& found = companions.find(cubes);
    budget.spend(companions.work());
    excluding.clear();
    for (Lit lit = first; lit < literals; ++lit) {
      const uint32_t lower = std::min(kLanes, literal(variable(lit)) - first);
      for (uint32_t i = 0; i < words_for(lower); ++i)
        each_bit(i, ~found[lit].words[i], [&](uint32_t lane) {
          if (lane < lower) excluding.items.push_back(lane);
        });
      excluding.close();
    }
    if (result.items.size() + excluding.items.size() > most) return {};
    const Rows<uint32_t> higher = occurrences(excluding, cubes.size());
    for (uint32_t lane = 0; lane < higher.size(); ++lane) {
      for (uint32_t offset : higher[lane]) result.items.push_back(first + offset);
      result.close();
    }
  }
  return result;
}

// Returns the pairs that it has when its effort or the budget ends, or when it has the `most`.
Rows<Lit> pairs_by_search(const Cnf& cnf, size_t most, Budget& budget) {
  Rows<Lit> pairs;
  const auto search = [&] {
    budget.poll();
    Solver solver(cnf);
    Backbones backbones(cnf, solver);
    backbones.find({}, budget);
    std::vector<Lit> row;
    for (Lit lit = 0; lit < 2 * cnf.atoms; ++lit) {
      const bool is_possible = backbones.find({&lit, 1}, budget);
      row.clear();
      for (Lit other = literal(variable(lit) + 1); is_possible && other < 2 * cnf.atoms; ++other)
        if (!backbones.possible()[other]) row.push_back(other);
      if (pairs.items.size() + row.size() > most) return;
      pairs.add(row);
    }
  };
  try {
    budget.within(kSearchEffort, search);
  } catch (const Stopped&) {
    // The pairs so far are true.
  }
  while (pairs.size() < 2 * cnf.atoms) pairs.close();
  return pairs;
}

// Learns nogoods from sample queries: some values of a model, and a literal that they exclude.
//
// Most such queries fail by propagation on the user's own clauses, for as many reasons as there are
// clauses. They are passed over. The others come from a few reasons, which the nogoods can hold.
class Trainer {
 public:
  Trainer(const Cnf& cnf, const Reduction& reduction, const Bank& bank, const Rows<Lit>& lemmas)
      : reduction_(reduction), bank_(bank), unreduced_(cnf), pairs_(lemmas, reduction.atoms) {}

  // Appends the nogoods that it finds to the lemmas.
  void train(const Component& component, Companions& companions, const Rows<Lit>& pairs,
             size_t rounds, Rows<Lit>& lemmas, Budget& budget) {
    Solver solver(component.cnf);
    const size_t tries = companions.work() / kPassWorkPerTry;
    for (size_t taught = kFewNogoods; rounds > 0 && taught >= kFewNogoods; --rounds) {
      const Rows<Lit> cubes = draw_choices(component);
      const Rows<Lit> excluded = excluded_by_no_pair(cubes, companions.find(cubes), pairs);
      budget.spend(companions.work());
      const size_t before = lemmas.size();
      for (uint32_t lane = 0; lane < cubes.size() && nogoods_.has_room(); ++lane)
        for (std::vector<Lit>& cube : open_queries(component, cubes[lane], excluded[lane], tries))
          learn(component, cube, solver, lemmas, budget);
      taught = lemmas.size() - before;
      budget.spend(unreduced_.take_work());
    }
  }

 private:
  Rows<Lit> draw_choices(const Component& component) {
    Rows<Lit> cubes;
    while (cubes.size() < kLanes) {
      const uint32_t model = random_.below(bank_.size());
      for (size_t i = 0; i < kChoices; ++i) {
        const Lit lit = literal(random_.below(component.cnf.atoms));
        const bool is_true = bank_.word(component.in_base(lit), word_of(model)) & bit_of(model);
        cubes.items.push_back(negate_if(lit, !is_true));
      }
      cubes.close();
    }
    return cubes;
  }

  // Lists, for each cube, the literals that it excludes although none of its own does.
  static Rows<Lit> excluded_by_no_pair(const Rows<Lit>& cubes, std::vector<Lanes> settled,
                                       const Rows<Lit>& pairs) {
    std::vector<Lanes> chosen(settled.size());
    for (uint32_t lane = 0; lane < cubes.size(); ++lane)
      for (Lit lit : cubes[lane]) {
        chosen[lit].set(lane);
        settled[negate(lit)].set(lane);
      }
    for (Lit lit = 0; lit < pairs.size(); ++lit)
      for (Lit other : pairs[lit]) {
        settled[lit].words |= chosen[other].words;
        settled[other].words |= chosen[lit].words;
      }
    Rows<uint32_t> lanes;
    for (const Lanes& own : settled) {
      for (uint32_t i = 0; i < kLaneWords; ++i)
        each_bit(i, ~own.words[i], [&](uint32_t lane) { lanes.items.push_back(lane); });
      lanes.close();
    }
    return occurrences(lanes, kLanes);
  }

  // Returns the choices with each of the literals that propagation lets join them, as the base
  // numbers them.
  std::vector<std::vector<Lit>> open_queries(const Component& component, Lits choices,
                                             Lits excluded, size_t tries) {
    std::vector<std::vector<Lit>> queries;
    std::vector<Lit> cube;
    for (Lit lit : choices) cube.push_back(component.in_base(lit));
    if (excluded.empty() || !unreduced_.assume(cube)) return queries;
    std::vector<Lit> open;
    for (Lit own : excluded)
      if (unreduced_.is_open(component.in_base(own))) open.push_back(component.in_base(own));
    random_.shuffle(open);
    for (const Lit& lit : Lits(open).first(std::min(open.size(), tries)))
      if (!unreduced_.refutes({&lit, 1})) queries.emplace_back(cube).push_back(lit);
    unreduced_.backtrack(0);
    return queries;
  }

  // The solver is given all that the cube implies by the pairs. Its core then has the literals that
  // are nearest to the conflict, which many other choices imply too.
  void learn(const Component& component, Lits cube, Solver& solver, Rows<Lit>& lemmas,
             Budget& budget) {
    std::vector<Dimacs> clause;
    for (Lit lit : cube) clause.push_back(-to_dimacs(lit));
    if (!nogoods_.has_room() || nogoods_.entail(clause, reduction_)) return;
    std::vector<Lit> implied, nogood;
    seen_.reset(2 * size_t{reduction_.atoms});
    pairs_.each_pair(cube, component, [&](Lit, Lit excluded) {
      if (!seen_.add(excluded)) return;
      const std::vector<Var>& names = component.variables;
      const auto place = std::lower_bound(names.begin(), names.end(), variable(excluded));
      implied.push_back(literal(static_cast<Var>(place - names.begin()), !is_negative(excluded)));
    });
    bool has_model = true;
    budget.within(kNogoodEffort, [&] { has_model = solver.solve(budget, implied); });
    if (!has_model)
      for (Lit lit : solver.core()) nogood.push_back(component.in_base(lit));
    if (!nogoods_.add(nogood, component, pairs_)) return;
    for (Lit lit : nogood) lemmas.items.push_back(negate(lit));
    lemmas.close();
  }

  const Reduction& reduction_;
  const Bank& bank_;
  Propagator unreduced_;
  const ExcludedPairs pairs_;
  Nogoods nogoods_;
  Marks seen_;
  Random random_{0};
};

// A circuit that is worth training on, once the pairs of all the components are known.
struct Pupil {
  const Component& component;
  Companions companions;
  Rows<Lit> pairs;
  size_t rounds;
};

}  // namespace

void add_pairs_and_nogoods(const Cnf& cnf, const Reduction& reduction,
                           const std::vector<const DnnfForm*>& circuits, const Bank& bank,
                           Rows<Lit>& lemmas, Budget& budget) {
  size_t room = kMostPairs;
  const auto store = [&](const Component& component, const Rows<Lit>& pairs) {
    room -= pairs.items.size();
    ExcludedPairs::store(component, pairs, lemmas);
  };
  try {
    std::vector<Pupil> pupils;
    for (size_t i = 0; i < circuits.size(); ++i) {
      const Component& component = reduction.components[i];
      const uint32_t atoms = component.cnf.atoms;
      if (!circuits[i] || atoms < 2) continue;
      const Dnnf& circuit = circuits[i]->circuit();
      const size_t most_work = kPassesEffort / ((2 * atoms + kLanes - 1) / kLanes);
      Companions companions(circuit, atoms, most_work);
      if (companions.work() > most_work) continue;
      Rows<Lit> pairs = pairs_on_circuit(companions, 2 * atoms, room, budget);
      store(component, pairs);
      const size_t rounds = std::min({circuit.nodes.items.size() / kWordsPerRound, kMostRounds,
                                      kPassesEffort / companions.work()});
      if (rounds > 0 && !pairs.items.empty() && bank.size() > 0)
        pupils.push_back({component, std::move(companions), std::move(pairs), rounds});
    }
    for (size_t i = 0; i < circuits.size(); ++i)
      if (const Component& own = reduction.components[i];
          !circuits[i] && own.cnf.atoms <= kMostAtomsForASearch)
        store(own, pairs_by_search(own.cnf, room, budget));

    if (pupils.empty()) return;
    Trainer trainer(cnf, reduction, bank, lemmas);
    for (auto& [component, companions, pairs, rounds] : pupils)
      trainer.train(component, companions, pairs, rounds, lemmas, budget);
  } catch (const Stopped&) {
    // The rows so far are whole and true.
  }
}

}  // namespace kbc
