#include "preferred/cases.hpp"

#include <numeric>

namespace kbc {
namespace {

// Every two cases are compared, so the formula grows with the square of their number.
constexpr size_t kMaxCases = 32;
// Listing the cases gives up after this many dead ends.
constexpr size_t kMaxDeadEnds = 256;
// A unary count propagates better than a binary one. With more inputs, it has too many gates.
constexpr size_t kMaxUnary = 24;

enum Role : uint8_t { kChosen, kFixed, kSimple };
using Bits = std::vector<Wire>;  // a number in binary or in unary, with its lowest digit first

// What holds in a case, as functions of the fixed variables.
struct Case {
  Wire is_taken, is_feasible;
  Rows<Wire> exceptions;    // laid out as the levels of the preference are
  std::vector<Bits> costs;  // by cardinality, the sum for each level
};

std::vector<Role> roles_of(const Rows<Lit>& clauses, const Preference& preference, size_t size) {
  std::vector<Role> roles(size, kChosen);
  for (Var var : preference.levels.items) roles[var] = kSimple;
  for (Var var : preference.fixed) roles[var] = kFixed;
  for (uint32_t c = 0; c < clauses.size(); ++c) {
    bool has_one = false;
    for (Lit lit : clauses[c]) {
      if (roles[variable(lit)] != kSimple) continue;
      if (has_one || is_negative(lit)) roles[variable(lit)] = kChosen;
      has_one |= !is_negative(lit);
    }
  }
  return roles;
}

// Lists the assignments to the chosen variables that the clauses over those alone allow.
std::optional<Rows<Lit>> list_cases(const Rows<Lit>& clauses, const std::vector<Role>& roles,
                                    Budget& budget) {
  const auto size = static_cast<uint32_t>(roles.size());
  const auto is_chosen = [&](Lit lit) { return roles[variable(lit)] == kChosen; };
  Propagator values(size);
  for (uint32_t c = 0; c < clauses.size(); ++c)
    if (std::all_of(clauses[c].begin(), clauses[c].end(), is_chosen)) values.add_clause(clauses[c]);
  Rows<Lit> cases;
  // Each entry is a literal still to be tried, and the level at which to try it.
  std::vector<std::pair<Lit, uint32_t>> pending;
  size_t dead_ends = 0;
  for (bool fits = !values.inconsistent();;) {
    Var var = 0;
    while (var < size && !(roles[var] == kChosen && values.is_open(literal(var)))) ++var;
    budget.spend(var + values.take_work());
    if (!fits) {
      ++dead_ends;
    } else if (var == size) {
      cases.add(values.trail());
    } else {
      for (bool sign : {false, true}) pending.emplace_back(literal(var, sign), values.level());
    }
    // Every pending literal ends in a case or in a dead end.
    const bool is_too_many = cases.size() + dead_ends + pending.size() > kMaxCases + kMaxDeadEnds;
    if (cases.size() > kMaxCases || is_too_many) return std::nullopt;
    if (pending.empty()) return cases;
    const auto [lit, level] = pending.back();
    pending.pop_back();
    values.backtrack(level);
    fits = values.assume({&lit, 1});
  }
}

// Adds up the weights of the true wires. Each column of bits is reduced to one by full adders,
// oldest first, which keeps the circuit shallow.
Bits sum_of(Wires wires, const std::vector<Natural>& weights, Xag& xag, Budget& budget) {
  std::vector<std::vector<Wire>> columns;
  for (size_t i = 0; i < wires.size(); ++i)
    for (size_t limb = 0; wires[i] != kFalseWire && limb < weights[i].size(); ++limb)
      for (uint64_t rest = weights[i][limb]; rest; rest &= rest - 1) {
        const size_t place = 64 * limb + lowest_bit(rest);
        columns.resize(std::max(columns.size(), place + 1));
        columns[place].push_back(wires[i]);
      }
  Bits sum;
  for (size_t place = 0; place < columns.size(); ++place) {
    std::vector<Wire> column = std::move(columns[place]);
    budget.spend(32 * column.size());
    if (column.size() > 1 && place + 1 == columns.size()) columns.emplace_back();
    for (size_t head = 0; head + 1 < column.size();) {
      const Wire a = column[head++], b = column[head++];
      const Wire c = head < column.size() ? column[head++] : kFalseWire;
      const Wire differ = xag.xor_of(a, b);
      column.push_back(xag.xor_of(differ, c));
      columns[place + 1].push_back(xag.either(xag.both(a, b), xag.both(differ, c)));
    }
    sum.push_back(column.empty() ? kFalseWire : column.back());
  }
  return sum;
}

// Counts in unary, by Batcher's odd-even merge sort: wire i is true if more than i inputs are.
Bits count_of(Wires inputs, Xag& xag, Budget& budget) {
  Bits wires;
  std::copy_if(inputs.begin(), inputs.end(), std::back_inserter(wires),
               [](Wire wire) { return wire != kFalseWire; });
  for (size_t run = 1; run < wires.size(); run *= 2)
    for (size_t gap = run; gap > 0; gap /= 2) {
      budget.spend(16 * wires.size());
      for (size_t start = gap % run; start + gap < wires.size(); start += 2 * gap)
        for (size_t low = start; low < start + gap && low + gap < wires.size(); ++low) {
          if (low / (2 * run) != (low + gap) / (2 * run)) continue;
          const Wire a = wires[low], b = wires[low + gap];
          wires[low] = xag.either(a, b);
          wires[low + gap] = xag.both(a, b);
        }
    }
  return wires;
}

// Returns the weights of a level's atoms, divided by a common factor where that is easy.
std::vector<Natural> weights_of(Span<Var> level, const Preference& preference) {
  std::vector<Natural> weights;
  uint64_t factor = 0;
  for (Var var : level) {
    weights.push_back(preference.weight_of(var).limbs());
    factor = weights.back().size() == 1 ? std::gcd(factor, weights.back()[0]) : 1;
  }
  for (Natural& weight : weights) weight[0] /= factor;
  return weights;
}

// The next two return a wire for whether `rival` is better than `own`. They go from the least
// important part up, and a part at which the two differ overrides what came before it.

Wire beats_by_cost(const Case& rival, const Case& own, Xag& xag) {
  Wire wins = kFalseWire;
  for (size_t level = own.costs.size(); level-- > 0;) {
    const Bits &theirs = rival.costs[level], &ours = own.costs[level];
    for (size_t place = 0; place < std::max(theirs.size(), ours.size()); ++place) {
      const Wire their = place < theirs.size() ? theirs[place] : kFalseWire;
      const Wire our = place < ours.size() ? ours[place] : kFalseWire;
      wins = xag.both(xag.either(-their, our), xag.either(xag.both(-their, our), wins));
    }
  }
  return wins;
}

// The gates for a level take in the levels above it too. That changes no outcome, but leaves the
// gates only as many combinations of values as there are levels.
Wire beats_by_subset(const Case& rival, const Case& own, const Hierarchy& classes, Xag& xag,
                     Budget& budget) {
  std::vector<Wire> gains, losses;
  std::vector<std::pair<Wire, Wire>> so_far;
  for (uint32_t level = 0; level < own.exceptions.size(); ++level) {
    for (size_t i = 0; i < own.exceptions[level].size(); ++i) {
      gains.push_back(xag.both(own.exceptions[level][i], -rival.exceptions[level][i]));
      losses.push_back(xag.both(-own.exceptions[level][i], rival.exceptions[level][i]));
    }
    budget.spend(16 * (gains.size() + losses.size()));
    const Wire gain = classes.any_of(gains, xag);
    so_far.emplace_back(gain, classes.any_of(losses, xag));
  }
  Wire wins = kFalseWire;
  for (auto level = so_far.rbegin(); level != so_far.rend(); ++level)
    wins = xag.both(-level->second, xag.either(level->first, wins));
  return wins;
}

}  // namespace

std::optional<Wire> preferred_by_cases(const Rows<Lit>& clauses, const Preference& preference,
                                       Wires wires, const Hierarchy& classes, Xag& xag,
                                       Budget& budget) {
  const std::vector<Role> roles = roles_of(clauses, preference, wires.size());
  const std::optional<Rows<Lit>> choices = list_cases(clauses, roles, budget);
  if (!choices) return std::nullopt;

  // `values` has a wire for each variable. For a simple one, this finds whether a clause needs it.
  // It returns whether the clauses without a simple atom hold.
  std::vector<Wire> values(wires.begin(), wires.end()), parts;
  std::vector<std::vector<Wire>> needs(wires.size());
  const auto evaluate = [&] {
    std::vector<Wire> strict;
    for (uint32_t c = 0; c < clauses.size(); ++c) {
      Var simple = kNone;
      parts.clear();
      for (Lit lit : clauses[c]) {
        if (roles[variable(lit)] == kSimple)
          simple = variable(lit);
        else
          parts.push_back(is_negative(lit) ? values[variable(lit)] : -values[variable(lit)]);
      }
      (simple == kNone ? strict : needs[simple]).push_back(xag.all_of(parts));
    }
    for (Var var : preference.levels.items) {
      if (roles[var] == kSimple) values[var] = xag.any_of(needs[var]);
      needs[var].clear();
    }
    budget.spend(8 * clauses.items.size());
    return -xag.any_of(strict);
  };

  std::vector<Wire> conditions;
  evaluate();
  for (Var var : preference.levels.items)
    if (roles[var] == kSimple) conditions.push_back(xag.either(-wires[var], values[var]));

  std::vector<Case> cases(choices->size());
  for (uint32_t index = 0; index < cases.size(); ++index) {
    Case& own = cases[index];
    std::vector<Wire> taken;
    for (Lit lit : (*choices)[index]) {
      values[variable(lit)] = is_negative(lit) ? kFalseWire : kTrueWire;
      taken.push_back(is_negative(lit) ? -wires[variable(lit)] : wires[variable(lit)]);
    }
    own.is_taken = xag.all_of(taken);
    own.is_feasible = evaluate();
    own.exceptions.bounds = preference.levels.bounds;
    for (Var var : preference.levels.items) own.exceptions.items.push_back(values[var]);
    for (uint32_t level = 0; preference.by_cardinality && level < own.exceptions.size(); ++level) {
      const std::vector<Natural> weights = weights_of(preference.levels[level], preference);
      const auto is_one = [](const Natural& weight) { return weight == Natural{1}; };
      const bool is_unary =
          weights.size() <= kMaxUnary && std::all_of(weights.begin(), weights.end(), is_one);
      own.costs.push_back(is_unary ? count_of(own.exceptions[level], xag, budget)
                                   : sum_of(own.exceptions[level], weights, xag, budget));
    }
  }
  for (const Case& own : cases)
    for (const Case& rival : cases) {
      if (&rival == &own) continue;
      budget.spend(8 * own.exceptions.items.size() + 8);
      const Wire wins = preference.by_cardinality
                            ? beats_by_cost(rival, own, xag)
                            : beats_by_subset(rival, own, classes, xag, budget);
      const Wire loses[] = {own.is_taken, xag.sealed(rival.is_feasible), xag.sealed(wins)};
      conditions.push_back(-xag.all_of({loses, 3}));
    }
  return xag.all_of(conditions);
}

}  // namespace kbc
