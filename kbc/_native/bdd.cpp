#include "bdd.hpp"

namespace kbc {
namespace {

class BddForm final : public Form {
 public:
  BddForm(const Cnf& cnf, const Rows<Dimacs>& rows)
      : levels_(cnf.atoms, kNone), nodes_(2, Node{cnf.atoms, {0, 0}}) {
    expect(rows.size() == 2 && rows[0].size() == cnf.atoms && rows[1].size() % 3 == 0,
           "a BDD has the wrong shape");
    for (uint32_t level = 0; level < cnf.atoms; ++level) {
      const Var atom = variable(checked_literal(rows[0][level], cnf.atoms));
      expect(rows[0][level] > 0 && levels_[atom] == kNone, "a BDD's order repeats an atom");
      levels_[atom] = level;
    }
    for (const Dimacs* at = rows[1].begin(); at != rows[1].end(); at += 3) {
      const Node node{uint32_t(at[0]), {uint32_t(at[1]), uint32_t(at[2])}};
      for (uint32_t child : node.children)
        expect(child < nodes_.size() && nodes_[child].level > node.level, "a BDD is out of order");
      expect(node.children[0] != node.children[1], "a BDD is not reduced");
      nodes_.push_back(node);
    }
  }

  // Depth first. Every node but false has a path to true, so getting below the cube is enough.
  bool admits(Lits cube, Scratch& scratch, Budget& budget) const override {
    Marks &visited = scratch.marks, &barred = scratch.other_marks;
    visited.reset(nodes_.size());
    barred.reset(2 * levels_.size());
    uint32_t below = 0;
    for (Lit lit : cube) {
      barred.add(2 * levels_[variable(lit)] + is_negative(lit));
      below = std::max(below, levels_[variable(lit)] + 1);
    }
    visited.add(0);
    scratch.stack.assign(1, static_cast<uint32_t>(nodes_.size() - 1));
    while (!scratch.stack.empty()) {
      const Node& node = nodes_[scratch.stack.back()];
      scratch.stack.pop_back();
      if (node.level >= below) return true;
      for (uint32_t value : {1, 0})
        if (!barred.has(2 * node.level + value) && visited.add(node.children[value]))
          scratch.stack.push_back(node.children[value]);
      budget.spend(2);
    }
    return false;
  }

  size_t size() const override { return nodes_.size() - 2; }

 private:
  struct Node {
    uint32_t level, children[2];
  };

  std::vector<uint32_t> levels_;
  std::vector<Node> nodes_;
};

}  // namespace

std::unique_ptr<Form> bdd_form(const Cnf& cnf, const Rows<Dimacs>& rows) {
  return std::make_unique<BddForm>(cnf, rows);
}

}  // namespace kbc
