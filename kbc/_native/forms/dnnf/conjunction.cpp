#include "forms/dnnf/conjunction.hpp"

namespace kbc {

Dnnf conjunction_of(const Reduction& reduction, const std::vector<Table>& tables,
                    CircuitReader read) {
  expect(tables.size() == reduction.components.size(), "a component has no table");
  Dnnf circuit;
  std::vector<uint32_t> roots, children;
  std::vector<Lit> literals;
  for (size_t i = 0; i < tables.size(); ++i) {
    const auto& [names, cnf] = reduction.components[i];
    const Dnnf part = read(cnf, tables[i].rows);
    const uint32_t offset = circuit.size();
    for (uint32_t node = 0; node < part.size(); ++node) {
      for (const Branch branch : part.branches(node)) {
        literals.clear();
        children.clear();
        for (Lit lit : branch.literals)
          literals.push_back(literal(names[variable(lit)], is_negative(lit)));
        for (uint32_t child : branch.children) children.push_back(offset + child);
        circuit.push_branch(literals, children);
      }
      circuit.nodes.close();
    }
    circuit.range += part.range;
    roots.push_back(circuit.root());
  }
  circuit.push_branch({}, roots);
  circuit.nodes.close();
  return circuit;
}

}  // namespace kbc
