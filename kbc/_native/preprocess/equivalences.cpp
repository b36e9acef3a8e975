#include "preprocess/equivalences.hpp"

#include <cassert>
#include <utility>

namespace kbc {

// Kosaraju's algorithm. The graph is its own transpose with every literal negated, so one
// occurrence table gives both successors and predecessors.
std::vector<Lit> representatives(const Cnf& cnf) {
  Rows<Lit> binaries;
  for (uint32_t c = 0; c < cnf.clauses.size(); ++c)
    if (cnf.clauses[c].size() == 2) binaries.add(cnf.clauses[c]);
  const Rows<uint32_t> occurs = occurrences(binaries, cnf.literals());
  const auto other = [&](uint32_t c, Lit lit) { return binaries[c][0] ^ binaries[c][1] ^ lit; };

  std::vector<Lit> finished;
  std::vector<uint8_t> visited(cnf.literals());
  std::vector<std::pair<Lit, uint32_t>> path;
  const auto enter = [&](Lit lit) {
    if (visited[lit]) return;
    visited[lit] = true;
    path.emplace_back(lit, 0);
  };
  for (Lit root = 0; root < cnf.literals(); ++root) {
    enter(root);
    while (!path.empty()) {
      const Lit lit = path.back().first;
      const Span<uint32_t> edges = occurs[negate(lit)];
      if (path.back().second == edges.size()) {
        finished.push_back(lit);
        path.pop_back();
        continue;
      }
      const Lit successor = other(edges[path.back().second], negate(lit));
      ++path.back().second;
      enter(successor);
    }
  }

  // Of the literals that are left, the last to finish is reached only from its own component.
  std::vector<Lit> result(cnf.literals(), kNone), component;
  for (auto root = finished.rbegin(); root != finished.rend(); ++root) {
    if (result[*root] != kNone) continue;
    result[*root] = *root;
    component.assign(1, *root);
    for (size_t next = 0; next < component.size(); ++next) {
      const Lit lit = component[next];
      for (uint32_t c : occurs[lit]) {
        const Lit predecessor = negate(other(c, lit));
        if (result[predecessor] != kNone) continue;
        result[predecessor] = predecessor;
        component.push_back(predecessor);
      }
    }
    const Lit lowest = *std::min_element(component.begin(), component.end());
    for (Lit lit : component) result[lit] = lowest;
    assert(result[negate(lowest)] != lowest);  // The clauses would have no model.
  }
  return result;
}

}  // namespace kbc
