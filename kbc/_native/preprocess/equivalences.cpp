#include "preprocess/equivalences.hpp"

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
  for (Lit root = 0; root < cnf.literals(); ++root) {
    if (!std::exchange(visited[root], true)) path.emplace_back(root, 0);
    while (!path.empty()) {
      const Lit lit = path.back().first;
      const Span<uint32_t> edges = occurs[negate(lit)];
      if (path.back().second == edges.size()) {
        finished.push_back(lit);
        path.pop_back();
        continue;
      }
      const Lit successor = other(edges[path.back().second++], negate(lit));
      if (!std::exchange(visited[successor], true)) path.emplace_back(successor, 0);
    }
  }

  std::vector<Lit> result(cnf.literals(), kNone), component;
  for (auto root = finished.rbegin(); root != finished.rend(); ++root) {
    if (result[*root] != kNone) continue;
    component.assign(1, result[*root] = *root);
    for (size_t next = 0; next < component.size(); ++next) {
      const Lit lit = component[next];
      for (uint32_t c : occurs[lit])
        if (const Lit predecessor = negate(other(c, lit)); result[predecessor] == kNone)
          component.push_back(result[predecessor] = predecessor);
    }
    const Lit lowest = *std::min_element(component.begin(), component.end());
    for (Lit lit : component) result[lit] = lowest;
  }
  return result;
}

}  // namespace kbc
