#include "preprocess/reduction.hpp"

#include <cassert>
#include <numeric>

#include "preprocess/equivalences.hpp"
#include "preprocess/simplify.hpp"
#include "preprocess/sweep.hpp"
#include "support/disjoint_sets.hpp"

namespace kbc {
namespace {

// This is several times what the limits on input allow, but too few for a file to exhaust memory by
// a claim alone.
constexpr uint32_t kMaxStoredVariables = 1u << 25;
// A file stores consistency as 0 for false, 1 for true, or this.
constexpr uint32_t kStoredUnknown = 2;
// This is little, for the sake of large, easy bases. A hard component is vivified again later.
constexpr uint64_t kVivifyingEffort = 50;

// Rewrites normalised clauses by `images`, which covers the helpers too. Only a helper whose own
// definition fixes it gets a value, so the definitions that remain are still total.
Cnf substitute(const Cnf& cnf, std::vector<Lit>& images) {
  assert(images.size() == cnf.variables);
  std::vector<Lit> clause;
  // Fills `clause`, or returns false if nothing is left to satisfy.
  const auto rewrite = [&](uint32_t c) {
    clause.clear();
    for (Lit lit : cnf.clauses[c]) {
      const Lit image = negate_if(images[variable(lit)], is_negative(lit));
      if (image == kTrue) return false;
      if (image != kFalse) clause.push_back(image);
    }
    return normalise(clause);
  };

  Cnf result{cnf.atoms, cnf.variables, 0, {}};
  const Rows<uint32_t> defining = defining_clauses(cnf);
  // A helper depends only on lower variables, so one pass upwards carries the values through.
  for (Var helper = cnf.atoms; helper < cnf.variables; ++helper) {
    for (uint32_t c : defining[helper])
      if (images[helper] < kTrue && rewrite(c) && clause.size() == 1)
        images[helper] = is_negative(clause[0]) ? kFalse : kTrue;
    for (uint32_t c : defining[helper])
      if (images[helper] < kTrue && rewrite(c)) result.clauses.add(clause);
  }
  result.definitions = result.clauses.size();
  for (uint32_t c = cnf.definitions; c < cnf.clauses.size(); ++c)
    if (rewrite(c)) result.clauses.add(clause);
  return result;
}

// Marks the constraints, once each, and the definitions that they depend on. Any other definition
// can be satisfied whatever the atoms are, so dropping it changes no model.
std::vector<uint8_t> needed_clauses(const Cnf& cnf) {
  std::vector<uint8_t> needed(cnf.clauses.size());
  const auto less = [&](uint32_t a, uint32_t b) {
    const Lits x = cnf.clauses[a], y = cnf.clauses[b];
    return std::lexicographical_compare(x.begin(), x.end(), y.begin(), y.end());
  };
  std::vector<uint32_t> sorted(cnf.clauses.size() - cnf.definitions);
  std::iota(sorted.begin(), sorted.end(), cnf.definitions);
  std::stable_sort(sorted.begin(), sorted.end(), less);
  for (size_t i = 0; i < sorted.size(); ++i)
    if (i == 0 || less(sorted[i - 1], sorted[i])) needed[sorted[i]] = true;

  const Rows<uint32_t> defining = defining_clauses(cnf);
  // The clauses that define nothing come last, so their literals lie together.
  const std::vector<Lit>& all = cnf.clauses.items;
  const size_t first = cnf.clauses.bounds[cnf.definitions];
  const std::vector<bool> used =
      needed_variables(cnf, defining, {all.data() + first, all.size() - first});
  for (Var helper = cnf.atoms; helper < cnf.variables; ++helper)
    if (used[helper])
      for (uint32_t c : defining[helper]) needed[c] = true;
  return needed;
}

// Splits the needed clauses into parts that share no variable. No clause may be empty.
std::vector<Component> split(const Cnf& cnf) {
  const std::vector<uint8_t> needed = needed_clauses(cnf);
  DisjointSets sets(cnf.variables);
  std::vector<uint8_t> occurs(cnf.variables);
  for (uint32_t c = 0; c < cnf.clauses.size(); ++c) {
    if (!needed[c]) continue;
    for (Lit lit : cnf.clauses[c]) {
      occurs[variable(lit)] = true;
      sets.join(variable(lit), variable(cnf.clauses[c][0]));
    }
  }

  // Numbering in ascending order keeps the atoms before the helpers, and the clauses normalised.
  std::vector<Component> components;
  std::vector<uint32_t> component_of_root(cnf.variables, kNone), local(cnf.variables);
  for (Var var = 0; var < cnf.variables; ++var) {
    if (!occurs[var]) continue;
    uint32_t& index = component_of_root[sets.root(var)];
    if (index == kNone) {
      index = static_cast<uint32_t>(components.size());
      components.emplace_back();
    }
    Component& component = components[index];
    component.variables.push_back(var);
    local[var] = component.cnf.variables;
    ++component.cnf.variables;
    if (var < cnf.atoms) ++component.cnf.atoms;
  }
  for (uint32_t c = 0; c < cnf.clauses.size(); ++c) {
    if (!needed[c]) continue;
    Cnf& part = components[component_of_root[sets.root(variable(cnf.clauses[c][0]))]].cnf;
    for (Lit lit : cnf.clauses[c])
      part.clauses.items.push_back(literal(local[variable(lit)], is_negative(lit)));
    part.clauses.close();
    assert(is_normalised(part.clauses[part.clauses.size() - 1]));
    if (c < cnf.definitions) ++part.definitions;
  }
  return components;
}

Component read_component(Reader& in, uint32_t atoms, std::vector<uint8_t>& taken) {
  Component component{in.array<Var>(), {}};
  Cnf& cnf = component.cnf;
  expect(std::is_sorted(component.variables.begin(), component.variables.end()),
         "a component's variables are out of order");
  for (Var var : component.variables) {
    expect(var < taken.size() && !taken[var], "components overlap");
    taken[var] = true;
    if (var < atoms) ++cnf.atoms;
    ++cnf.variables;
  }
  cnf.clauses = in.rows<Lit>();
  cnf.definitions = in.number(cnf.clauses.size());
  for (uint32_t c = 0; c < cnf.clauses.size(); ++c) {
    const Lits clause = cnf.clauses[c];
    expect(!clause.empty() && clause.back() < cnf.literals(), "a clause is out of range");
    for (size_t i = 1; i < clause.size(); ++i)
      expect(variable(clause[i - 1]) < variable(clause[i]), "a clause is out of order");
    expect(c >= cnf.definitions || cnf.is_helper(clause.back()), "a definition has no helper");
  }
  return component;
}

}  // namespace

Reduction Reduction::unreduced(const Cnf& cnf) {
  Reduction result{
      cnf.atoms, cnf.variables, true, {}, {{std::vector<Var>(cnf.variables), normalised(cnf)}}};
  std::iota(result.components[0].variables.begin(), result.components[0].variables.end(), 0);
  for (Var atom = 0; atom < cnf.atoms; ++atom) result.images.push_back(literal(atom));
  return result;
}

Reduction Reduction::of(const Cnf& cnf, std::optional<bool> consistent, Lits backbone,
                        const Rows<Lit>& ties, Budget* simplify) {
  assert(consistent == true || backbone.empty());
  std::vector<Lit> images = identity(cnf.variables);
  Cnf rest = normalised(cnf);
  for (uint32_t c = 0; c < ties.size(); ++c) rest.clauses.add(ties[c]);
  const auto fix = [&](Lits lits) {
    for (Lit lit : lits) images[variable(lit)] = is_negative(lit) ? kFalse : kTrue;
    rest = substitute(rest, images);
  };
  const auto preprocess = [&](auto step) {
    try {
      if (simplify) step();
    } catch (const Stopped&) {
      // Simplifying is optional, and a step that is stopped leaves the same models.
    }
  };
  if (consistent == true) {
    fix(backbone);
    preprocess([&] {
      std::vector<Lit> failed;
      probe(rest, failed, *simplify);
      if (!failed.empty()) fix(failed);
    });
    // Atoms come before helpers, so the lowest literal that is equivalent to an atom is an atom's.
    const std::vector<Lit> lowest = representatives(rest);
    for (Var atom = 0; atom < cnf.atoms; ++atom)
      if (images[atom] < kTrue) images[atom] = lowest[literal(atom)];
    rest = substitute(rest, images);
    preprocess([&] { rest = vivified(rest, kVivifyingEffort, *simplify); });
  }
  // Two equal bounds are an empty clause.
  const auto& bounds = rest.clauses.bounds;
  if (std::adjacent_find(bounds.begin(), bounds.end()) != bounds.end()) consistent = false;

  images.resize(cnf.atoms);
  Reduction result{cnf.atoms, cnf.variables, consistent, std::move(images), {}};
  if (consistent != false) result.components = split(rest);
  return result;
}

Cnf Reduction::restored() const {
  Cnf result{atoms, variables, 0, {}};
  // The definitions of all the components must come before any constraint.
  for (bool definitions : {true, false}) {
    for (const auto& [names, cnf] : components) {
      const uint32_t end = definitions ? cnf.definitions : cnf.clauses.size();
      for (uint32_t c = definitions ? 0 : cnf.definitions; c < end; ++c) {
        for (Lit lit : cnf.clauses[c])
          result.clauses.items.push_back(literal(names[variable(lit)], is_negative(lit)));
        result.clauses.close();
      }
    }
    if (definitions) result.definitions = result.clauses.size();
  }
  if (consistent == false) result.clauses.close();
  // Each literal implies its image, which makes a unit clause or one half of an equivalence.
  for (Lit lit = 0; lit < 2 * atoms; ++lit) {
    const Lit clause[] = {negate(lit), image(lit)};
    if (clause[1] != lit && clause[1] != kTrue)
      result.clauses.add({clause, clause[1] == kFalse ? 1u : 2u});
  }
  return result;
}

void Reduction::write(Writer& out) const {
  out.array(images);
  out.number(variables);
  out.number(consistent ? *consistent : kStoredUnknown);
  out.number(static_cast<uint32_t>(components.size()));
  for (const Component& component : components) {
    out.array(component.variables);
    out.rows(component.cnf.clauses);
    out.number(component.cnf.definitions);
  }
}

Reduction Reduction::read(Reader& in) {
  Reduction result;
  result.images = in.array<Lit>();
  result.atoms = static_cast<uint32_t>(result.images.size());
  result.variables = in.number(kMaxStoredVariables);
  expect(result.atoms <= result.variables, "there are more atoms than variables");
  const uint32_t state = in.number(kStoredUnknown);
  if (state != kStoredUnknown) result.consistent = state == 1;

  // A variable is taken once it has been replaced or put into a component, and may be so only once.
  std::vector<uint8_t> taken(result.variables);
  for (Var atom = 0; atom < result.atoms; ++atom) {
    const Lit image = result.images[atom];
    taken[atom] = image != literal(atom);
    expect(image >= kTrue || (variable(image) <= atom && !taken[variable(image)]),
           "an atom's image is out of range");
  }
  for (uint32_t left = in.number(); left > 0; --left)
    result.components.push_back(read_component(in, result.atoms, taken));
  return result;
}

}  // namespace kbc
