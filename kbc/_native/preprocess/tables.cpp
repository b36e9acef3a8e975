#include "preprocess/tables.hpp"

#include <map>
#include <numeric>
#include <optional>

#include "cdcl/propagator.hpp"

namespace kbc {
namespace {

// A shorter table compiles in a millisecond as it is.
constexpr size_t kFewestRows = 32;
// A row that allows several values of a column goes down several branches of the trie. If that
// makes the trie this many times larger than the table, the table stays as it is.
constexpr size_t kMostGrowth = 16;

// The helpers of normalised clauses, seen as gates.
class Gates {
 public:
  explicit Gates(const Cnf& cnf) : cnf_(cnf), defining_(defining_clauses(cnf)) {}

  // If the variable is a conjunction, returns the negations of its inputs. Otherwise, nothing.
  Lits negated_inputs(Var var) const {
    Lits longest;
    std::vector<Lit> implied;
    for (uint32_t c : defining_[var]) {
      const Lits lits = cnf_.clauses[c];
      if (lits.back() == literal(var) && longest.empty())
        longest = lits.first(lits.size() - 1);
      else if (lits.back() == literal(var, true) && lits.size() == 2)
        implied.push_back(negate(lits[0]));
      else
        return {};
    }
    std::sort(implied.begin(), implied.end());
    const bool agree = std::equal(implied.begin(), implied.end(), longest.begin(), longest.end());
    return agree ? longest : Lits();
  }
  Lits negated_cells(Lit row) const {
    return is_negative(row) ? Lits() : negated_inputs(variable(row));
  }
  // Returns literals whose disjunction is `cell`.
  std::vector<Lit> alternatives(Lit cell) const {
    const Lits lits = is_negative(cell) ? negated_inputs(variable(cell)) : Lits();
    return lits.empty() ? std::vector{cell} : std::vector<Lit>(lits.begin(), lits.end());
  }
  bool is_table(Lits clause) const {
    const auto is_row = [this](Lit lit) { return !negated_cells(lit).empty(); };
    return clause.size() >= kFewestRows &&
           static_cast<size_t>(std::count_if(clause.begin(), clause.end(), is_row)) >= kFewestRows;
  }

  // Returns these constraints with the definitions that they and `more` need.
  Cnf defining(const Rows<Lit>& constraints, std::vector<Lit> more = {}) const {
    more.insert(more.end(), constraints.items.begin(), constraints.items.end());
    const std::vector<bool> needed = needed_variables(cnf_, defining_, more);
    Cnf result{cnf_.atoms, cnf_.variables, 0, {}};
    for (Var helper = cnf_.atoms; helper < cnf_.variables; ++helper)
      if (needed[helper])
        for (uint32_t c : defining_[helper]) result.clauses.add(cnf_.clauses[c]);
      else
        result.clauses.add(std::vector{literal(helper, true)});
    result.definitions = result.clauses.size();
    for (uint32_t c = 0; c < constraints.size(); ++c) result.clauses.add(constraints[c]);
    return result;
  }

 private:
  const Cnf& cnf_;
  const Rows<uint32_t> defining_;
};

// One table. A column is a set of literals that exclude each other under the other constraints.
class Trie {
 public:
  Trie(Lits clause, const Gates& gates, Propagator& others, Budget& budget) : budget_(budget) {
    std::map<Lit, std::vector<Lit>> cells;
    for (Lit lit : clause)
      for (Lit negated : gates.negated_cells(lit))
        if (!cells.count(negate(negated)))
          cells[negate(negated)] = gates.alternatives(negate(negated));
    for (const auto& [cell, values] : cells)
      for (Lit value : values) columns_[value] = kNone;
    find_columns(others);
    for (Lit lit : clause) {
      const Lits negated = gates.negated_cells(lit);
      if (negated.empty()) {
        exceptions_.push_back(lit);
        continue;
      }
      std::vector<const std::vector<Lit>*> row;
      for (Lit each : negated) row.push_back(&cells[negate(each)]);
      is_regular_ &= add_row(row);
    }
  }

  // Returns clauses that say the same as the table, or nothing if they would be too many.
  std::optional<Rows<Lit>> clauses() const {
    if (!is_regular_) return std::nullopt;
    Rows<Lit> result;
    std::vector<Node> pending{{0, exceptions_, std::vector<uint32_t>(rows_.size())}};
    std::iota(pending[0].rows.begin(), pending[0].rows.end(), 0);
    if (rows_.size() == 0) result.add(exceptions_);
    for (size_t visits = 0; !pending.empty();) {
      Node node = std::move(pending.back());
      pending.pop_back();
      const size_t before = pending.size();
      expand(node, pending, result);
      for (size_t i = before; i < pending.size(); ++i) visits += pending[i].rows.size();
      if (visits > kMostGrowth * rows_.items.size()) return std::nullopt;
    }
    return result;
  }

 private:
  struct Value {
    uint32_t column;
    Lit lit;
    bool operator<(Value other) const {
      return std::pair(column, lit) < std::pair(other.column, other.lit);
    }
  };
  // Unless one of `escapes` holds, one of these rows must, from `column` on.
  struct Node {
    uint32_t column;
    std::vector<Lit> escapes;
    std::vector<uint32_t> rows;
  };

  void find_columns(Propagator& others) {
    std::vector<std::vector<Lit>> found;
    for (auto& [value, column] : columns_) {
      const bool is_possible = others.assume({&value, 1});
      const auto is_false = [&](Lit lit) { return others.is_false(lit); };
      const auto fits = [&](const std::vector<Lit>& own) {
        return std::all_of(own.begin(), own.end(), is_false);
      };
      if (is_possible) {
        column = std::find_if(found.begin(), found.end(), fits) - found.begin();
        if (column == found.size()) found.emplace_back();
        found[column].push_back(value);
      }
      others.backtrack(0);
      budget_.spend(others.take_work() + found.size());
    }
  }

  // Leaves out what cannot hold. Returns false unless each cell is about one column of its own.
  bool add_row(const std::vector<const std::vector<Lit>*>& cells) {
    std::vector<Value> row;
    for (const std::vector<Lit>* values : cells) {
      const size_t start = row.size();
      for (Lit lit : *values)
        if (const uint32_t column = columns_[lit]; column != kNone) row.push_back({column, lit});
      if (row.size() == start) return true;
      const auto is_alike = [&](Value value) { return value.column == row.back().column; };
      if (!std::all_of(row.begin() + start, row.end(), is_alike) ||
          std::any_of(row.begin(), row.begin() + start, is_alike))
        return false;
    }
    std::sort(row.begin(), row.end());
    rows_.add(row);
    budget_.spend(4 * row.size());
    return true;
  }

  Span<Value> rest_of(uint32_t row, uint32_t column) const {
    const Span<Value> values = rows_[row];
    const Value* first = std::lower_bound(values.begin(), values.end(), Value{column, 0});
    return values.from(first - values.begin());
  }

  void expand(Node& node, std::vector<Node>& pending, Rows<Lit>& result) const {
    budget_.spend(8 * node.rows.size() + node.escapes.size());
    uint32_t column = kNone;
    for (uint32_t row : node.rows) {
      const Span<Value> rest = rest_of(row, node.column);
      if (rest.empty()) return;  // This row holds already.
      column = std::min(column, rest[0].column);
    }
    std::map<Lit, std::vector<uint32_t>> by_value;
    std::vector<uint32_t> indifferent;
    for (uint32_t row : node.rows) {
      const Span<Value> rest = rest_of(row, column);
      if (rest[0].column != column) indifferent.push_back(row);
      for (size_t i = 0; i < rest.size() && rest[i].column == column; ++i)
        by_value[rest[i].lit].push_back(row);
    }
    std::vector<Lit> any = node.escapes;
    for (const auto& [value, rows] : by_value) any.push_back(value);
    if (!indifferent.empty())
      pending.push_back({column + 1, any, indifferent});
    else if (!node.rows.empty())
      result.add(any);
    for (auto& [value, rows] : by_value) {
      rows.insert(rows.end(), indifferent.begin(), indifferent.end());
      pending.push_back({column + 1, node.escapes, std::move(rows)});
      // A value that is forced need not be repeated in the clauses below it.
      if (by_value.size() > 1 || !indifferent.empty())
        pending.back().escapes.push_back(negate(value));
    }
  }

  Budget& budget_;
  std::map<Lit, uint32_t> columns_;  // by value, with kNone for one that is impossible
  Rows<Value> rows_;
  std::vector<Lit> exceptions_;  // the literals of the disjunction that are no rows
  bool is_regular_ = true;
};

}  // namespace

Cnf with_tables_as_tries(const Cnf& cnf, Budget& budget) {
  bool may_have_tables = false;
  const auto is_helper = [&](Lit lit) { return cnf.is_helper(lit); };
  for (uint32_t c = cnf.definitions; c < cnf.clauses.size(); ++c) {
    const Lits lits = cnf.clauses[c];
    const size_t helpers = std::count_if(lits.begin(), lits.end(), is_helper);
    may_have_tables |= helpers >= kFewestRows;
  }
  if (!may_have_tables) return cnf;

  const Cnf old = normalised(cnf);
  const Gates gates(old);
  Rows<Lit> tables, constraints;
  for (uint32_t c = old.definitions; c < old.clauses.size(); ++c)
    (gates.is_table(old.clauses[c]) ? tables : constraints).add(old.clauses[c]);
  std::vector<Lit> cells;
  for (Lit row : tables.items)
    for (Lit lit : gates.negated_cells(row)) cells.push_back(lit);
  Propagator others(gates.defining(constraints, cells));
  bool has_changed = false;
  for (uint32_t t = 0; t < tables.size(); ++t) {
    const std::optional<Rows<Lit>> trie = Trie(tables[t], gates, others, budget).clauses();
    if (!trie) constraints.add(tables[t]);
    for (uint32_t c = 0; trie && c < trie->size(); ++c) constraints.add((*trie)[c]);
    has_changed |= trie.has_value();
  }
  return has_changed ? gates.defining(constraints) : cnf;
}

}  // namespace kbc
