#include "forms/dnnf/splitter.hpp"

#include <cassert>
#include <numeric>

#include "forms/dnnf/component_cache.hpp"

namespace kbc {

Splitter::Splitter(const Cnf& cnf, const Propagator& values)
    : values_(values), part_of_variable_(cnf.variables, kAbsent), frequency_(cnf.variables) {
  Rows<Var> long_variables, pairs;
  for (uint32_t c = 0; c < cnf.clauses.size(); ++c) {
    const Lits lits = cnf.clauses[c];
    if (lits.size() < 2) continue;
    Rows<Var>& target = lits.size() == 2 ? pairs : long_variables;
    for (Lit lit : lits) target.items.push_back(variable(lit));
    target.close();
    if (lits.size() > 2) long_.add(lits);
  }
  long_with_ = occurrences(long_variables, cnf.variables);
  neighbours_ = occurrences(pairs, cnf.variables);
  for (Var var = 0; var < cnf.variables; ++var)
    for (uint32_t i = neighbours_.bounds[var]; i < neighbours_.bounds[var + 1]; ++i) {
      const Span<Var> pair = pairs[neighbours_.items[i]];
      neighbours_.items[i] = pair[0] ^ pair[1] ^ var;
    }
  part_of_clause_.assign(long_.size(), kAbsent);

  variables_.items.resize(cnf.variables);
  clauses_.items.resize(long_.size());
  for (Rows<uint32_t>* all : {&variables_, &clauses_}) {
    std::iota(all->items.begin(), all->items.end(), 0);
    all->close();
  }
}

void Splitter::pop_to(uint32_t size) {
  assert(size >= 1 && size <= variables_.size());
  for (Rows<uint32_t>* stack : {&variables_, &clauses_}) {
    stack->bounds.resize(size + 1);
    stack->items.resize(stack->bounds.back());
  }
}

void Splitter::explore(Var start, uint32_t part) {
  assert(part_of_variable_[start] == kUnreached);
  uint32_t clause_count = 0;
  queue_.assign(1, start);
  part_of_variable_[start] = part;
  const auto reach = [&](Var var) {
    if (part_of_variable_[var] != kUnreached) return;
    part_of_variable_[var] = part;
    queue_.push_back(var);
  };
  for (size_t next = 0; next < queue_.size(); ++next) {
    const Var var = queue_[next];
    // The tests are added as numbers. As branches they mispredict, and slow compiling by a fifth.
    uint32_t frequency = 0;
    for (Var other : neighbours_[var]) {
      // After propagation, a binary clause with an assigned variable is satisfied.
      frequency += part_of_variable_[other] != kAbsent;
      reach(other);
    }
    for (uint32_t c : long_with_[var]) {
      frequency += part_of_clause_[c] != kAbsent;
      if (part_of_clause_[c] != kUnreached) continue;
      part_of_clause_[c] = part;
      ++clause_count;
      for (Lit lit : long_[c]) reach(variable(lit));
    }
    frequency_[var] = frequency;
    work_ += 2 + (neighbours_[var].size() + long_with_[var].size()) / 2;
  }
  if (queue_.size() == 1) {
    // An unsatisfied clause has two open variables, so this one is in none and is free.
    part_of_variable_[start] = kAbsent;
    return;
  }
  variable_places_.push_back(variables_.bounds.back());
  variables_.bounds.push_back(variables_.bounds.back() + static_cast<uint32_t>(queue_.size()));
  clause_places_.push_back(clauses_.bounds.back());
  clauses_.bounds.push_back(clauses_.bounds.back() + clause_count);
}

void Splitter::split(uint32_t component) {
  for (Var var : variables(component))
    if (values_.is_open(literal(var))) part_of_variable_[var] = kUnreached;
  for (uint32_t c : clauses(component)) {
    const Lits lits = long_[c];
    if (std::none_of(lits.begin(), lits.end(), [this](Lit lit) { return values_.is_true(lit); }))
      part_of_clause_[c] = kUnreached;
  }
  work_ += variables(component).size() + 2 * clauses(component).size();

  variable_places_.clear();
  clause_places_.clear();
  for (Var var : variables(component))
    if (part_of_variable_[var] == kUnreached)
      explore(var, static_cast<uint32_t>(variable_places_.size()));

  // Dealing out the parent's lists keeps each part's in order without sorting. It also clears the
  // labels for the next split.
  const auto deal = [&](Rows<uint32_t>& stack, std::vector<uint32_t>& part_of,
                        std::vector<uint32_t>& places) {
    stack.items.resize(stack.bounds.back());
    for (uint32_t item : stack[component]) {
      const uint32_t part = part_of[item];
      part_of[item] = kAbsent;
      if (part < kUnreached) stack.items[places[part]++] = item;
    }
  };
  deal(variables_, part_of_variable_, variable_places_);
  deal(clauses_, part_of_clause_, clause_places_);
}

// A clause that has lost no literal is implied by the variables, and so is left out.
const std::string& Splitter::key(uint32_t component) {
  shortened_.clear();
  for (uint32_t c : clauses(component)) {
    const Lits lits = long_[c];
    if (std::any_of(lits.begin(), lits.end(), [this](Lit lit) { return values_.is_false(lit); }))
      shortened_.push_back(c);
  }
  key_.clear();
  ComponentCache::encode(variables(component), key_);
  ComponentCache::encode(shortened_, key_);
  work_ += key_.size();
  return key_;
}

}  // namespace kbc
