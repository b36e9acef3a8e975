// The preferred models of a whole base. They are the products of those of its components, so a
// question goes to a Circumscription of just the components that it mentions.
#pragma once

#include <map>
#include <memory>
#include <unordered_map>

#include "preferred/circumscription.hpp"

namespace kbc {

// After an exception it must not be used again.
class PreferredModels {
 public:
  // A scope is the search over some components, in a numbering of its own.
  struct Scope {
    std::vector<Var> variables;           // the base's number for each of the search's
    std::unordered_map<Var, Var> locals;  // and the other way round
    Circumscription search;
  };

  // Lists the distinct sets of exceptions of one component.
  class Exceptions {
   public:
    explicit Exceptions(std::shared_ptr<Scope> scope);
    std::optional<std::vector<Lit>> next(Budget& budget);

   private:
    std::shared_ptr<Scope> scope_;
    Lit guard_;
    bool has_started_ = false;
  };

  PreferredModels(const Cnf& cnf, Preference preference);

  bool is_consistent(Budget& budget);

  // The methods below need a consistent base.

  // Returns a preferred model under `assumptions`, as literals of the components concerned, or of
  // all of them if `all` is set. Variables above the base's are the query's own, and `definitions`
  // must define them.
  std::optional<std::vector<Lit>> witness(const Rows<Lit>& definitions, Lits assumptions, bool all,
                                          Budget& budget);
  // Returns the exceptions that propagation forces. They are in no component.
  std::vector<Lit> forced_exceptions() const;
  std::vector<Exceptions> exceptions();
  // Returns `cnf`, which the base was made from, with clauses that leave just its preferred models.
  Cnf restricted(const Cnf& cnf, Budget& budget);
  // Finds the literals of atoms that all the preferred models have. A component whose restriction
  // takes over `effort` units of search for each of its literals is asked about atom by atom.
  void find_agreed(uint64_t effort, Budget& budget);
  // Returns those literals. After an exception, it still returns the ones that had been found.
  const std::vector<Lit>& agreed() const { return agreed_; }

 private:
  void agree_by_sieve(const Scope& scope, const Restriction& restriction, Budget& budget);
  void agree_by_search(Scope& scope, Budget& budget);
  std::shared_ptr<Scope> scope(const std::vector<uint32_t>& components);
  std::vector<uint32_t> components_with_exceptions() const;

  const uint32_t atoms_, variables_;
  const Preference preference_;
  bool is_refuted_ = false;
  std::vector<Lit> forced_;  // per variable: its value, or kNone
  Rows<Lit> clauses_;        // after unit propagation
  std::vector<uint32_t> component_of_, level_of_, local_;
  std::vector<uint8_t> is_fixed_;
  std::vector<uint8_t> follows_fixed_;  // per variable: whether the fixed atoms decide it
  std::vector<Lit> agreed_;
  Rows<uint32_t> variables_in_, clauses_in_;
  std::map<std::vector<uint32_t>, std::shared_ptr<Scope>> scopes_;
  size_t cached_variables_ = 0;
};

}  // namespace kbc
