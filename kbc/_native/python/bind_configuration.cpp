#include <cstring>

#include "configuration/limited.hpp"
#include "configuration/runs.hpp"
#include "configuration/series.hpp"
#include "configuration/sized.hpp"
#include "configuration/weights.hpp"
#include "python/bindings.hpp"
#include "python/naturals.hpp"

namespace kbc {
namespace {

using Limit = std::tuple<const Costs*, Amount, Amount>;
using WideParts = std::tuple<double, double, int64_t>;

template <class T>
nb::bytes raw_bytes(const std::vector<T>& items) {
  return nb::bytes(reinterpret_cast<const char*>(items.data()), items.size() * sizeof(T));
}

const Costs& checked_costs(const SmoothCircuit& circuit, const Costs* costs) {
  expect(costs && costs->of_literal.size() == circuit.literals, "the costs are of another circuit");
  return *costs;
}

Range checked_range(const SmoothCircuit& circuit, const Limit& limit) {
  const auto [costs, low, high] = limit;
  return {&checked_costs(circuit, costs), std::clamp(low, -kNoModel, kNoModel),
          std::clamp(high, -kNoModel, kNoModel)};
}

struct Lowest {
  Amount total = kNoModel;
  std::vector<uint8_t> model;
  std::vector<Amount> each;
};

Lowest lowest_of(const SmoothCircuit& circuit, Span<uint8_t> barred, const Costs& costs,
                 std::optional<Range> range, bool wants_model, bool wants_each, Budget& budget) {
  Lowest found;
  if (!range) {
    const Cheapest cheapest(circuit, barred, costs, budget);
    if (!cheapest.has_model()) return found;
    found.total = cheapest.total();
    if (wants_model) found.model = cheapest.model();
    if (wants_each) found.each = cheapest.each(budget);
    return found;
  }
  Within<SecondCosts> within(circuit, barred, *range, {&costs}, budget);
  if (!within.has_model()) return found;
  found.total = within.total() + costs.offset;
  Random random(0);
  if (wants_model) found.model = within.draw(random);
  if (wants_each) found.each = within.each();
  for (Amount& amount : found.each)
    if (amount < kNoModel) amount += costs.offset;
  return found;
}

nb::object lowest(const SmoothCircuit& circuit, const Flat& cube, const Costs* costs,
                  const std::optional<Limit>& limit, bool wants_model, bool wants_each,
                  uint64_t effort, nb::handle budget) {
  const auto barred = circuit.barred_by(checked_literals(cube, circuit.atoms()));
  if (!barred) return nb::none();
  checked_costs(circuit, costs);
  std::optional<Range> range;
  if (limit) range = checked_range(circuit, *limit);
  Lowest found;
  const bool is_finished = unlocked(budget, [&](Budget& b) {
    return b.within(effort, [&] {
      found = lowest_of(circuit, *barred, *costs, range, wants_model, wants_each, b);
    });
  });
  if (!is_finished) return nb::bool_(false);
  if (found.total == kNoModel) return nb::none();
  return nb::make_tuple(found.total, raw_bytes(found.model), raw_bytes(found.each));
}

// Without `costs`, any model will do. `below` is a total that is not of interest, nor any above it.
nb::tuple lowest_within(const SmoothCircuit& circuit, const Flat& cube, const Costs* costs,
                        Amount below, const std::vector<std::pair<const Costs*, Amount>>& limits,
                        bool wants_each, uint64_t effort, nb::handle budget) {
  expect(!limits.empty(), "there must be a limit");
  const auto barred = circuit.barred_by(checked_literals(cube, circuit.atoms()));
  if (!barred) return nb::make_tuple(true, kNoModel, kNoModel, nb::bytes(""), nb::bytes(""));
  Knapsack knapsack{circuit, *barred, {}};
  const auto add_row = [&](const Costs* own, Amount high) {
    knapsack.rows.emplace_back(checked_costs(circuit, own), std::clamp(high, -kNoModel, kNoModel));
  };
  if (costs) add_row(costs, std::max(below, -kNoModel) - 1);
  for (auto [own, high] : limits) add_row(own, high);
  LimitedSearch search(knapsack, costs);
  std::vector<Amount> each;
  const bool is_finished = unlocked(budget, [&](Budget& b) {
    try {
      return b.within(effort, [&] {
        search.run(b);
        if (wants_each && search.total < kNoModel)
          each = limited_by_literal(knapsack, costs, search, b);
      });
    } catch (const Stopped&) {
      return false;  // The best model so far is still of use.
    }
  });
  const auto whole = [&](Amount total) {
    return total == kNoModel ? kNoModel : costs ? total + costs->offset : 0;
  };
  if (is_finished && wants_each && search.total < kNoModel)
    each =
        circuit.by_atom(whole(search.total), kNoModel, [&](Lit lit) { return whole(each[lit]); });
  return nb::make_tuple(is_finished, whole(search.total), whole(search.bound),
                        raw_bytes(circuit.model_of(search.term)), raw_bytes(each));
}

struct Counted {
  std::vector<Natural> counts;  // in all, and then with each atom if that is wanted
  std::vector<std::vector<uint8_t>> draws;
};

template <class Ring>
Counted counted_in(const SmoothCircuit& circuit, Span<uint8_t> barred, Range range, bool wants_each,
                   uint32_t draws, uint64_t seed, Budget& budget) {
  Within<Ring> within(circuit, barred, range, {}, budget);
  Counted found{{Natural{within.total()}}, {}};
  if (wants_each) {
    const auto each = within.each();
    for (Var atom = 0; atom < circuit.atoms(); ++atom)
      found.counts.push_back(Natural{each[literal(atom)]});
  }
  Random random(seed);
  while (within.has_model() && found.draws.size() < draws)
    found.draws.push_back(within.draw(random));
  return found;
}

nb::object count_within(const SmoothCircuit& circuit, const Flat& cube, const Limit& limit,
                        bool is_small, bool wants_each, uint32_t draws, uint64_t seed,
                        nb::handle budget) {
  const auto barred = circuit.barred_by(checked_literals(cube, circuit.atoms()));
  if (!barred) return nb::none();
  const Range range = checked_range(circuit, limit);
  const auto count = is_small ? counted_in<SmallCounts> : counted_in<LargeCounts>;
  const Counted found = unlocked(budget, [&](Budget& b) {
    return count(circuit, *barred, range, wants_each, draws, seed, b);
  });
  nb::list counts, models;
  for (const Natural& each : found.counts) counts.append(raw_bytes(each));
  for (const auto& model : found.draws) models.append(raw_bytes(model));
  return nb::make_tuple(counts, models);
}

Var counted_atom(const SmoothCircuit& circuit, Dimacs atom) {
  const Var var = variable(checked_literal(atom, circuit.atoms()));
  expect(atom > 0 && circuit.settles(var), "an atom is not counted");
  return var;
}

using GivenSizes = std::vector<std::pair<Dimacs, nb::int_>>;

SizedModels ask_sized(const SmoothCircuit& circuit, const Flat& cube, const GivenSizes& given,
                      bool wants_each, uint32_t draws, uint64_t seed, nb::handle budget) {
  const std::vector<Lit> lits = checked_literals(cube, circuit.atoms());
  std::vector<AtomSize> sizes;
  for (const auto& [atom, size] : given)
    sizes.push_back({counted_atom(circuit, atom), checked_natural(size)});
  return unlocked(budget, [&](Budget& b) {
    return sized_models(circuit, lits, sizes, wants_each, draws, seed, b);
  });
}

nb::list count_sized(const SmoothCircuit& circuit, const Flat& cube, const GivenSizes& sizes,
                     bool wants_each, nb::handle budget) {
  const SizedModels found = ask_sized(circuit, cube, sizes, wants_each, 0, 0, budget);
  nb::list counts;
  for (const Natural& count : found.counts) counts.append(python_natural(count));
  return counts;
}

nb::list draw_sized(const SmoothCircuit& circuit, const Flat& cube, const GivenSizes& sizes,
                    uint32_t count, uint64_t seed, nb::handle budget) {
  const SizedModels found = ask_sized(circuit, cube, sizes, false, count, seed, budget);
  nb::list models;
  for (const auto& model : found.draws) models.append(raw_bytes(model));
  return models;
}

nb::list runs_of_numbers(const SmoothCircuit& circuit, const Flat& cube,
                         const std::vector<Flat>& given, uint64_t most, nb::handle budget) {
  const std::vector<Lit> lits = checked_literals(cube, circuit.atoms());
  Rows<Var> numbers;
  for (const Flat& bits : given) {
    expect(bits.size() <= kMostBitsOfNumber, "a number has too many bits");
    for (Dimacs atom : bits) numbers.items.push_back(counted_atom(circuit, atom));
    numbers.close();
  }
  const auto found =
      unlocked(budget, [&](Budget& b) { return runs_of(circuit, lits, numbers, most, b); });
  nb::list result;
  for (const std::optional<Runs>& ends : found) {
    nb::list pairs;
    for (uint32_t i = 0; ends && i < ends->size(); i += 2)
      pairs.append(nb::make_tuple(python_natural((*ends)[i]), python_natural((*ends)[i + 1])));
    result.append(ends ? nb::object(pairs) : nb::none());
  }
  return result;
}

std::vector<WideParts> weigh(const Weights& weights, const Flat& cube,
                             const std::optional<Limit>& limit, bool wants_each,
                             nb::handle budget) {
  const std::vector<Lit> lits = checked_literals(cube, weights.atoms());
  const Range range = limit ? checked_range(weights.circuit(), *limit) : Range{};
  const std::vector<Wide> sums = unlocked(budget, [&](Budget& b) {
    return limit ? weights.weigh_within(lits, range, wants_each, b)
                 : weights.weigh(lits, wants_each, b);
  });
  std::vector<WideParts> parts;
  for (Wide sum : sums) parts.emplace_back(sum.high, sum.low, sum.exponent);
  return parts;
}

nb::object possible(const SmoothCircuit& circuit, const Flat& cube, nb::handle budget) {
  const std::vector<Lit> lits = checked_literals(cube, circuit.atoms());
  const auto found =
      unlocked(budget, [&](Budget& b) { return possible_literals(circuit, lits, b); });
  return found ? nb::object(raw_bytes(*found)) : nb::none();
}

// Gives each name whose two flags have changed the value that they now index.
void update_options(nb::handle options, const nb::tuple& names, const nb::bytes& before,
                    const nb::bytes& now, const nb::tuple& values) {
  const bool fits = before.size() == 2 * names.size() && now.size() == before.size();
  expect(fits && values.size() == 4 && PyDict_Check(options.ptr()), "the options do not fit");
  const auto index = [](const char* flags) { return (flags[0] != 0) + 2 * (flags[1] != 0); };
  const char *old_flags = before.c_str(), *new_flags = now.c_str();
  for (size_t atom = 0; atom < names.size(); ++atom, old_flags += 2, new_flags += 2) {
    if (index(old_flags) == index(new_flags)) continue;
    if (PyDict_SetItem(options.ptr(), names[atom].ptr(), values[index(new_flags)].ptr()) != 0)
      throw nb::python_error();
  }
}

nb::tuple structure(const SmoothCircuit& circuit) {
  std::vector<uint32_t> gates;
  for (const SmoothCircuit::Gate gate : circuit.gates)
    gates.insert(gates.end(), {gate.is_and, gate.left, gate.right});
  const auto nodes =
      circuit.by_atom<int64_t>(circuit.one(), -1, [](Lit lit) { return int64_t{lit}; });
  return nb::make_tuple(nodes, circuit.one(), raw_bytes(gates), circuit.root);
}

}  // namespace

void bind_configuration(nb::module_& module) {
  module.attr("NO_MODEL") = kNoModel;

  nb::class_<SmoothCircuit>(module, "SmoothCircuit")
      .def(
          "__init__",
          [](SmoothCircuit* self, const Counter& counter, const std::optional<Flat>& over,
             nb::handle budget) {
            std::optional<std::vector<Var>> atoms;
            if (over) atoms = checked_variables(*over, counter.counts().variables);
            unlocked(budget, [&](Budget& b) { new (self) SmoothCircuit(counter, atoms, b); });
          },
          "counter"_a, "over"_a.none(), "budget"_a)
      .def("__len__", [](const SmoothCircuit& circuit) { return circuit.gates.size(); })
      .def("possible", possible)
      .def("lowest", lowest, "cube"_a, "costs"_a, "limit"_a.none(), "wants_model"_a, "wants_each"_a,
           "effort"_a, "budget"_a)
      .def("lowest_within", lowest_within, "cube"_a, "costs"_a.none(), "below"_a, "limits"_a,
           "wants_each"_a, "effort"_a, "budget"_a)
      .def("count_within", count_within)
      .def("count_sized", count_sized, "cube"_a, "sizes"_a, "wants_each"_a, "budget"_a)
      .def("draw_sized", draw_sized, "cube"_a, "sizes"_a, "count"_a, "seed"_a, "budget"_a)
      .def("runs", runs_of_numbers, "cube"_a, "numbers"_a, "most"_a, "budget"_a)
      .def("structure", structure);

  nb::class_<Costs>(module, "Costs")
      .def("__init__",
           [](Costs* self, const SmoothCircuit& circuit, const std::vector<Amount>& amounts) {
             new (self) Costs(circuit, amounts);
           });
  module.def("update_options", update_options);
  module.def("at_most", [](const nb::bytes& totals, Amount most) {
    std::vector<uint8_t> flags(totals.size() / sizeof(Amount));
    for (size_t i = 0; i < flags.size(); ++i) {
      Amount total;
      std::memcpy(&total, totals.c_str() + i * sizeof total, sizeof total);
      flags[i] = total <= most;
    }
    return raw_bytes(flags);
  });

  nb::class_<Weights>(module, "Weights")
      .def(
          "__init__",
          [](Weights* self, const SmoothCircuit& circuit, const std::vector<WideParts>& parts) {
            std::vector<Wide> weights;
            for (auto [high, low, exponent] : parts)
              weights.push_back(Wide::of(high, low, exponent));
            new (self) Weights(circuit, weights);
          },
          nb::keep_alive<1, 2>())
      .def("weigh", weigh, "cube"_a, "limit"_a.none(), "wants_each"_a, "budget"_a);
}

}  // namespace kbc
