#include "preferred/restriction.hpp"

#include <map>

#include "cnf/checks.hpp"
#include "encoding/tseitin.hpp"
#include "preferred/cases.hpp"
#include "support/disjoint_sets.hpp"

namespace kbc {
namespace {

// The search of a block with more fixed variables is also given the clauses over fixed variables
// alone. Those cost time at each step, but spare it the combinations that cannot occur.
constexpr size_t kFewFixed = 6;

// Some clauses, in a numbering of their own.
struct Part {
  std::vector<Var> variables;
  Rows<Lit> clauses;
  Preference preference;
};

class Restrictor {
 public:
  Restrictor(const Rows<Lit>& clauses, const Preference& preference, size_t variables)
      : variables_(static_cast<uint32_t>(variables)),
        clauses_(clauses),
        preference_(preference),
        is_fixed_(variables),
        level_of_(variables_, kNone),
        local_(variables_, kNone) {
    for (Var var : preference.fixed) is_fixed_[var] = true;
    for (Var var : preference.following) is_fixed_[var] = true;
    for (uint32_t level = 0; level < preference.levels.size(); ++level)
      for (Var var : preference.levels[level])
        if (!is_fixed_[var]) level_of_[var] = level;
  }

  std::optional<Restriction> run(const Model& model, uint64_t effort, Budget& budget) {
    const Rows<uint32_t> blocks = split(model, budget);
    const Hierarchy classes(variables_, implications());
    Xag xag;
    Encoder encoder(xag, variables_);
    std::vector<uint32_t> searched;
    for (uint32_t block = 0; block < blocks.size(); ++block) {
      if (blocks[block].empty()) continue;
      const Part part = part_of(blocks[block], false);
      if (part.preference.levels.items.empty()) continue;
      std::vector<Wire> wires;
      for (Var var : part.variables) wires.push_back(to_dimacs(literal(var)));
      if (const auto wire =
              preferred_by_cases(part.clauses, part.preference, wires, classes, xag, budget))
        encoder.require(*wire, budget);
      else
        searched.push_back(block);
    }
    result_.variables = encoder.variables();
    append_flat(result_.definitions, encoder.definitions(), result_.variables);
    append_flat(result_.constraints, encoder.constraints(), result_.variables);
    const auto search_all = [&] {
      for (uint32_t block : searched) search(blocks[block], budget);
    };
    if (!budget.within(effort, search_all)) return std::nullopt;
    return std::move(result_);
  }

 private:
  // Finds the largest autarky within the model. Returns how many of its literals each clause has.
  std::vector<uint32_t> autarky_counts(const Model& model, std::vector<uint8_t>& is_in) const {
    for (Var var = 0; var < variables_; ++var)
      is_in[var] = !is_fixed_[var] && (level_of_[var] == kNone || is_negative(model[var]));
    std::vector<uint32_t> counts(clauses_.size()), unsatisfied;
    for (uint32_t c = 0; c < clauses_.size(); ++c) {
      for (Lit lit : clauses_[c]) counts[c] += is_in[variable(lit)] && holds(model, lit);
      if (counts[c] == 0) unsatisfied.push_back(c);
    }
    // A clause that the assignment does not satisfy must not be touched by it.
    const Rows<uint32_t> occurs = occurrences(clauses_, 2 * size_t{variables_});
    for (size_t next = 0; next < unsatisfied.size(); ++next)
      for (Lit lit : clauses_[unsatisfied[next]]) {
        if (!is_in[variable(lit)]) continue;
        is_in[variable(lit)] = false;
        for (uint32_t c : occurs[model[variable(lit)]])
          if (--counts[c] == 0) unsatisfied.push_back(c);
      }
    return counts;
  }

  // Rules out the exceptions that no block has, and returns the clauses of each block.
  Rows<uint32_t> split(const Model& model, Budget& budget) {
    budget.spend(8 * clauses_.items.size());
    std::vector<uint8_t> is_in_autarky(variables_), is_in_block(variables_);
    const std::vector<uint32_t> counts = autarky_counts(model, is_in_autarky);
    DisjointSets sets(variables_);
    std::vector<uint32_t> block_of(clauses_.size(), kNone);
    for (uint32_t c = 0; c < clauses_.size(); ++c) {
      if (counts[c] > 0) continue;
      for (Lit lit : clauses_[c]) {
        if (is_fixed_[variable(lit)]) continue;
        if (block_of[c] != kNone) sets.join(variable(lit), block_of[c]);
        block_of[c] = variable(lit);
        is_in_block[variable(lit)] = true;
      }
      if (block_of[c] == kNone) over_fixed_.push_back(c);
    }
    for (Var var = 0; var < variables_; ++var) {
      const Lit normal = literal(var, true);
      if (level_of_[var] != kNone && !is_in_block[var]) result_.constraints.add({&normal, 1});
    }
    for (uint32_t& block : block_of)
      if (block != kNone) block = sets.root(block);
    return grouped_by(block_of, variables_);
  }

  std::vector<std::pair<Var, Var>> implications() const {
    std::vector<std::pair<Var, Var>> pairs;
    for (uint32_t c : over_fixed_) {
      const Lits lits = clauses_[c];
      if (lits.size() != 2 || is_negative(lits[0]) == is_negative(lits[1])) continue;
      const size_t child = is_negative(lits[0]) ? 0 : 1;
      pairs.emplace_back(variable(lits[child]), variable(lits[1 - child]));
    }
    return pairs;
  }

  Part part_of(Span<uint32_t> block, bool is_for_search) {
    Part part{{}, {}, {{}, {}, preference_.by_cardinality}};
    const auto take = [&](Span<uint32_t> clauses) {
      for (uint32_t c : clauses) {
        for (Lit lit : clauses_[c]) {
          Var& local = local_[variable(lit)];
          if (local == kNone) {
            local = static_cast<Var>(part.variables.size());
            part.variables.push_back(variable(lit));
          }
          part.clauses.items.push_back(literal(local, is_negative(lit)));
        }
        part.clauses.close();
      }
    };
    take(block);
    std::map<uint32_t, std::vector<Var>> levels;
    for (Var local = 0; local < part.variables.size(); ++local) {
      const Var var = part.variables[local];
      if (is_fixed_[var]) part.preference.fixed.push_back(local);
      if (level_of_[var] != kNone) levels[level_of_[var]].push_back(local);
      if (!preference_.weights.empty()) part.preference.weights.push_back(preference_.weights[var]);
    }
    for (const auto& level : levels) part.preference.levels.add(level.second);
    // The variables that these clauses bring are not in the block, so they may as well vary.
    if (is_for_search && part.preference.fixed.size() > kFewFixed) take(over_fixed_);
    if (!preference_.weights.empty()) part.preference.weights.resize(part.variables.size(), 1);
    for (Var var : part.variables) local_[var] = kNone;
    return part;
  }

  void search(Span<uint32_t> block, Budget& budget) {
    Part part = part_of(block, true);
    budget.spend(16 * part.clauses.items.size());
    const auto size = static_cast<uint32_t>(part.variables.size());
    Circumscription models(size, std::move(part.clauses), std::move(part.preference));
    models.saturate(budget);
    // A definition ends with the helper that it defines, so helpers keep their order.
    std::map<Var, Var> helpers;
    const auto copy = [&](const Rows<Lit>& from, Rows<Lit>& to) {
      for (uint32_t c = 0; c < from.size(); ++c) {
        for (Lit lit : from[c]) {
          const Var var = variable(lit);
          const bool is_old = var < size;
          if (!is_old && helpers.try_emplace(var, result_.variables).second) ++result_.variables;
          to.items.push_back(
              literal(is_old ? part.variables[var] : helpers[var], is_negative(lit)));
        }
        to.close();
      }
    };
    copy(models.solver().definitions, result_.definitions);
    copy(models.solver().constraints, result_.constraints);
  }

  const uint32_t variables_;
  const Rows<Lit>& clauses_;
  const Preference& preference_;
  std::vector<uint8_t> is_fixed_;
  std::vector<uint32_t> level_of_, local_;
  std::vector<uint32_t> over_fixed_;  // the clauses that have only fixed variables
  Restriction result_;
};

}  // namespace

std::optional<Restriction> restriction_of(const Rows<Lit>& clauses, const Preference& preference,
                                          const Model& model, uint64_t effort, Budget& budget) {
  return Restrictor(clauses, preference, model.size()).run(model, effort, budget);
}

}  // namespace kbc
