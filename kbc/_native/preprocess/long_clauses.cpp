#include "preprocess/long_clauses.hpp"

namespace kbc {
namespace {

// Up to this length the quadratic cost is milliseconds, and the plain circuit is the smaller one.
constexpr size_t kLongestPlainClause = 1000;

class Shortener {
 public:
  explicit Shortener(const Cnf& cnf)
      : old_(normalised(cnf)), new_{cnf.atoms, cnf.atoms, 0, {}}, numbers_(cnf.variables) {
    for (Var atom = 0; atom < cnf.atoms; ++atom) numbers_[atom] = atom;
  }

  Cnf run() {
    // A helper comes after all that it depends on, so the gates of its clauses are numbered first.
    const Rows<uint32_t> defining = defining_clauses(old_);
    Rows<Lit> bodies;
    for (Var helper = old_.atoms; helper < old_.variables; ++helper) {
      bodies.clear();
      for (uint32_t c : defining[helper])
        bodies.add(shortened(old_.clauses[c].first(old_.clauses[c].size() - 1)));
      numbers_[helper] = new_.variables;
      ++new_.variables;
      for (uint32_t k = 0; k < bodies.size(); ++k) {
        std::vector<Lit> clause(bodies[k].begin(), bodies[k].end());
        clause.push_back(renamed(old_.clauses[defining[helper][k]].back()));
        new_.clauses.add(clause);
      }
    }
    bodies.clear();
    // The constraints are held back, since the definitions of their gates must come before them.
    for (uint32_t c = old_.definitions; c < old_.clauses.size(); ++c)
      bodies.add(shortened(old_.clauses[c]));
    new_.definitions = new_.clauses.size();
    for (uint32_t k = 0; k < bodies.size(); ++k) new_.clauses.add(bodies[k]);
    return std::move(new_);
  }

 private:
  Lit renamed(Lit lit) const { return literal(numbers_[variable(lit)], is_negative(lit)); }

  // Returns an equivalent disjunction in the new numbering.
  std::vector<Lit> shortened(Lits lits) {
    std::vector<Lit> level;
    for (Lit lit : lits) level.push_back(renamed(lit));
    while (lits.size() > kLongestPlainClause && level.size() > 2) {
      size_t size = 0;
      for (size_t i = 0; i < level.size(); i += 2)
        level[size++] = i + 1 < level.size() ? either(level[i], level[i + 1]) : level[i];
      level.resize(size);
    }
    return level;
  }

  Lit either(Lit a, Lit b) {
    const Lit gate = literal(new_.variables);
    ++new_.variables;
    new_.clauses.add(std::vector{negate(a), gate});
    new_.clauses.add(std::vector{negate(b), gate});
    new_.clauses.add(std::vector{a, b, negate(gate)});
    return gate;
  }

  const Cnf old_;
  Cnf new_;
  std::vector<Var> numbers_;  // by old number
};

}  // namespace

Cnf with_short_clauses(const Cnf& cnf) {
  for (uint32_t c = 0; c < cnf.clauses.size(); ++c)
    if (cnf.clauses[c].size() > kLongestPlainClause) return Shortener(cnf).run();
  return cnf;
}

}  // namespace kbc
