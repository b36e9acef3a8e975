#include "diagnosis/lean.hpp"

#include "diagnosis/race.hpp"
#include "support/marks.hpp"

namespace kbc {
namespace {

// These efforts are per literal of the clauses. Stopping early only leaves more clauses to the
// exact search, so neither step may cost much more than a few hundred passes over them.
constexpr uint64_t kBlockingEffort = 200, kAutarkyEffort = 300;

// Gives values to the literals that the hard clauses imply by unit propagation, such as facts. If
// that ends in a conflict, nothing is changed and the search will find it.
Groups with_hard_units_applied(const Groups& groups, Budget& budget) {
  std::vector<uint8_t> is_true(groups.literals());
  std::vector<Lit> trail;
  const auto is_satisfied = [&](Lits lits) {
    return std::any_of(lits.begin(), lits.end(), [&](Lit lit) { return is_true[lit]; });
  };
  const auto is_open = [&](Lit lit) { return !is_true[negate(lit)]; };
  // Looks at a hard clause that has one literal left at most, and says if it can still hold.
  const auto propagate = [&](Lits lits) {
    const Lit* last = std::find_if(lits.begin(), lits.end(), is_open);
    if (last != lits.end() && !std::exchange(is_true[*last], true)) trail.push_back(*last);
    return last != lits.end();
  };
  std::vector<size_t> left;
  for (uint32_t c = 0; c < groups.clauses.size(); ++c) {
    left.push_back(groups.clauses[c].size());
    if (groups.group_of[c] == kHard && left[c] <= 1 && !propagate(groups.clauses[c])) return groups;
  }
  if (trail.empty()) return groups;
  budget.spend(3 * groups.clauses.items.size());
  const Rows<uint32_t> occurs = occurrences(groups.clauses, groups.literals());
  for (size_t next = 0; next < trail.size(); ++next)
    for (uint32_t c : occurs[negate(trail[next])])
      if (groups.group_of[c] == kHard && --left[c] == 1 && !propagate(groups.clauses[c]))
        return groups;

  Groups rest{groups.variables, {}, {}, groups.rules, groups.names};
  std::vector<Lit> shorter;
  for (uint32_t c = 0; c < groups.clauses.size(); ++c) {
    const Lits lits = groups.clauses[c];
    if (is_satisfied(lits)) continue;
    shorter.clear();
    std::copy_if(lits.begin(), lits.end(), std::back_inserter(shorter), is_open);
    rest.clauses.add(shorter);
    rest.group_of.push_back(groups.group_of[c]);
  }
  return rest;
}

// A clause is blocked on a literal if all its resolvents on that literal are tautologies.
Groups without_blocked(const Groups& groups, Budget& budget) {
  const Rows<uint32_t> occurs = occurrences(groups.clauses, groups.literals());
  std::vector<uint8_t> gone(groups.clauses.size()), queued(groups.literals(), true);
  std::vector<Lit> queue;
  for (Lit lit = 0; lit < groups.literals(); ++lit) queue.push_back(lit);
  Marks opposite;
  const auto is_blocked = [&](uint32_t c, Lit pivot) {
    opposite.reset(groups.literals());
    for (Lit lit : groups.clauses[c])
      if (lit != pivot) opposite.add(negate(lit));
    budget.spend(groups.clauses[c].size());
    for (uint32_t other : occurs[negate(pivot)]) {
      budget.spend(1);
      const Lits lits = groups.clauses[other];
      if (!gone[other] &&
          std::none_of(lits.begin(), lits.end(), [&](Lit l) { return opposite.has(l); }))
        return false;
    }
    return true;
  };
  budget.within(kBlockingEffort * groups.clauses.items.size(), [&] {
    for (size_t next = 0; next < queue.size(); ++next) {
      const Lit pivot = queue[next];
      queued[pivot] = false;
      for (uint32_t c : occurs[pivot]) {
        if (gone[c] || !is_blocked(c, pivot)) continue;
        gone[c] = true;
        // The clauses that resolved with this one may be blocked now.
        for (Lit lit : groups.clauses[c]) {
          if (queued[negate(lit)]) continue;
          queued[negate(lit)] = true;
          queue.push_back(negate(lit));
        }
      }
    }
  });
  return groups.filtered([&](uint32_t c) { return !gone[c]; });
}

// The solver has a variable per literal, "the autarky makes it true", and one per clause, "the
// autarky touches it". Autarkies compose, so each one found is kept and then extended.
Groups without_autarky(const Groups& groups, Budget& budget) {
  const auto literals = static_cast<uint32_t>(groups.literals());
  Solver solver(literals);
  const auto add = [&](std::initializer_list<Lit> lits) {
    solver.add_clause({lits.begin(), lits.size()});
  };
  for (Lit lit = 0; lit < literals; lit += 2) add({literal(lit, true), literal(lit + 1, true)});
  std::vector<Lit> clause;
  for (uint32_t c = 0; c < groups.clauses.size(); ++c) {
    const Lits lits = groups.clauses[c];
    if (lits.size() == 2) {
      // If one literal is made false the other must be made true, which needs no extra variable.
      add({literal(negate(lits[0]), true), literal(lits[1])});
      add({literal(negate(lits[1]), true), literal(lits[0])});
      continue;
    }
    const Lit touched = literal(solver.add_variable());
    clause.assign(1, negate(touched));
    for (Lit lit : lits) {
      clause.push_back(literal(lit));
      add({literal(negate(lit), true), touched});
    }
    solver.add_clause(clause);
  }

  std::vector<uint8_t> assigned(groups.variables);
  budget.within(kAutarkyEffort * groups.clauses.items.size(), [&] {
    for (;;) {
      clause.clear();
      for (Lit lit = 0; lit < literals; ++lit)
        if (!assigned[variable(lit)]) clause.push_back(literal(lit));
      solver.add_clause(clause);
      // The clause demands one more literal. Making its literals soft asks for many at once.
      if (!solver.solve(budget, {}, clause)) return;
      for (Lit lit = 0; lit < literals; ++lit)
        if (holds(solver.model(), literal(lit))) {
          assigned[variable(lit)] = true;
          add({literal(lit)});
        }
    }
  });
  return groups.filtered([&](uint32_t c) {
    const Lits lits = groups.clauses[c];
    return std::none_of(lits.begin(), lits.end(), [&](Lit lit) { return assigned[variable(lit)]; });
  });
}

bool is_consistent(const Groups& groups, Budget& budget) {
  budget.spend(groups.clauses.items.size());
  // Without rules to blame, the solver needs no selectors.
  const Groups plain{groups.variables, groups.clauses, GroupSet(groups.clauses.size(), kHard), {}};
  return has_model(plain, budget);
}

}  // namespace

std::vector<Groups> lean_parts(const Groups& groups, bool is_refuted, Budget& budget) {
  std::vector<Groups> result;
  const Groups shorter = with_hard_units_applied(groups, budget);
  const std::vector<Groups> components = without_blocked(shorter, budget).components();
  for (const Groups& component : components) {
    if (!(is_refuted && components.size() == 1) && is_consistent(component, budget)) continue;
    std::vector<Groups> pieces =
        without_blocked(without_autarky(component, budget), budget).components();
    for (Groups& piece : pieces)
      // What was taken away kept the inconsistency, so a lone piece needs no test.
      if (pieces.size() == 1 || !is_consistent(piece, budget)) result.push_back(std::move(piece));
  }
  return result;
}

}  // namespace kbc
