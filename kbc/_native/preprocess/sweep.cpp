#include "preprocess/sweep.hpp"

#include <unordered_map>

#include "preprocess/reduction.hpp"

namespace kbc {
namespace {

// A sweep goes on for as long as it finds something with no more than this work.
constexpr uint64_t kEffortPerFind = 10'000;

// Classes of variables that have always changed together, from a first model to the later ones.
class Lookalikes {
 public:
  explicit Lookalikes(const Model& first) : first_(first), classes_(first.size()) {}

  // Returns the literal, true in the first model, that stands for the variable's class. The first
  // variable that is asked about becomes that; and it is kTrue for those that have never changed.
  Lit leader(Var var) {
    Lit& lit = leaders_[classes_[var]];
    if (lit == kNone) lit = first_[var];
    return lit;
  }

  void refine(Lits model) {
    successors_.clear();
    for (Lit lit : model) {
      if (holds(first_, lit)) continue;
      const uint32_t old = classes_[variable(lit)];
      const auto [next, is_new] = successors_.try_emplace(old, leaders_.size());
      if (is_new) leaders_.push_back(kNone);
      classes_[variable(lit)] = next->second;
      if (leaders_[old] == negate(lit)) std::swap(leaders_[old], leaders_[next->second]);
    }
  }

 private:
  const Model& first_;
  std::vector<uint32_t> classes_;
  std::vector<Lit> leaders_{kTrue};
  std::unordered_map<uint32_t, uint32_t> successors_;
};

}  // namespace

void sweep(Span<Var> variables, const Model& known, Asker& asker, Allowance allowance,
           std::vector<Lit>& images) {
  Lookalikes lookalikes(known);
  for (Var var : variables)
    while (allowance.is_left()) {
      const Lit own = known[var];
      if (asker.solver().is_true(own)) {
        images[var] = negate_if(kTrue, is_negative(own));
        break;
      }
      const Lit other = lookalikes.leader(var);
      if (other == own) break;
      std::vector<Lit> cube{negate(own)};
      if (other != kTrue) cube.push_back(other);
      std::optional<bool> differs = false;
      for (size_t ways = cube.size(); ways > 0 && differs == false; --ways) {
        differs = asker.ask(cube, allowance);
        for (Lit& lit : cube) lit = negate(lit);
        if (differs == false) asker.solver().add_clause(cube);
      }
      if (differs == false) {
        images[var] = negate_if(other, is_negative(own));
        allowance.earn(kEffortPerFind);
      }
      if (differs != true) break;
      lookalikes.refine(asker.found());
      allowance.spend(asker.found().size());
    }
}

std::vector<Lit> identity(uint32_t variables) {
  std::vector<Lit> images;
  for (Var var = 0; var < variables; ++var) images.push_back(literal(var));
  return images;
}

void add_ties(Lits images, Rows<Lit>& clauses) {
  for (Lit lit = 0; lit < 2 * images.size(); ++lit) {
    const Lit image = negate_if(images[variable(lit)], is_negative(lit));
    if (image == lit || image == kTrue) continue;
    std::vector<Lit> clause{negate(lit)};
    if (image != kFalse) clause.push_back(image);
    normalise(clause);
    clauses.add(clause);
  }
}

}  // namespace kbc
