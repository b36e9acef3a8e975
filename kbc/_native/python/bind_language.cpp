#include <nanobind/stl/map.h>

#include "parse/statements.hpp"
#include "python/bindings.hpp"

namespace kbc {
namespace {

void make_grammar(Grammar* self, nb::handle given) {
  GrammarTables tables;
  const auto read = [&](const char* name, auto& field) {
    field = nb::cast<std::decay_t<decltype(field)>>(given[name]);
  };
  std::vector<std::tuple<std::string, uint32_t, std::string, bool>> productions;
  read("productions", productions);
  for (auto& [symbol, length, method, optional] : productions)
    tables.productions.push_back({symbol, length, method, optional});
  read("actions", tables.actions);
  read("first_states", tables.first_states);
  read("signs", tables.signs);
  read("keywords", tables.keywords);
  read("openers", tables.openers);
  read("blanks", tables.blanks);
  read("letters", tables.letters);
  read("marks", tables.marks);
  read("opening", tables.opening);
  read("closing", tables.closing);
  read("runs_on", tables.runs_on);
  read("counting", tables.counting);
  new (self) Grammar(tables);
}

nb::object called(nb::handle function, nb::handle argument) {
  return checked_call([&] { return PyObject_CallOneArg(function.ptr(), argument.ptr()); });
}

// Checks steps that come from Python: they must leave one wire, and use only atoms.
std::vector<Step> checked_steps(nb::handle given, uint32_t atoms) {
  std::vector<Step> steps;
  size_t depth = 0;
  for (auto [connective, value] : nb::cast<std::vector<std::pair<Connective, uint32_t>>>(given)) {
    const bool is_leaf = connective == Connective::kLeaf;
    const bool may_be_empty = connective == Connective::kAnd || connective == Connective::kOr;
    expect((value > 0 || may_be_empty) && value <= (is_leaf ? atoms : depth), "a step is wrong");
    depth += 1 - size_t{is_leaf ? 0 : value};
    steps.push_back({connective, value});
  }
  expect(depth <= 1, "the steps are no formula");
  return steps;
}

template <class Names>
StringTable numbered_names(const Names& given) {
  StringTable names;
  for (nb::handle name : given) {
    // A name that has no UTF-8, or that is repeated, gets one that no formula can spell.
    const uint32_t number = names.size();
    const std::optional<std::string_view> text = utf8_of(name);
    if (!text || names.add(*text) != number) names.add("\xff" + std::to_string(number));
  }
  return names;
}

void make_reader(SharedReader* self, const Grammar& grammar, nb::tuple atoms, bool numbered,
                 nb::object ground) {
  StringTable names = numbered_names(atoms);
  const auto steps_of = [ground, count = names.size()](std::string_view comparison) {
    return checked_steps(called(ground, python_text(comparison)), count);
  };
  new (self) SharedReader(grammar, std::move(names), numbered, steps_of);
}

void add_scale(SharedReader& reader, const nb::str& name, const std::string& kind, uint32_t places,
               std::optional<int64_t> low, std::optional<int64_t> high, int64_t step,
               std::vector<int64_t> cuts, Flat order_atoms, Flat bits,
               const std::vector<nb::str>& names) {
  expect(kind == "number" || kind == "date" || kind == "text", "there is no such kind of scale");
  const Scale::Kind own = kind == "number" ? Scale::kNumber
                          : kind == "date" ? Scale::kDate
                                           : Scale::kText;
  Scale scale{own,
              places,
              low,
              high,
              step,
              std::move(cuts),
              std::move(order_atoms),
              std::move(bits),
              numbered_names(names)};
  // No formula that is read here can spell a name without UTF-8.
  if (const auto text = utf8_of(name)) reader.scales.add(*text, std::move(scale), reader.atoms());
}

void reserve_names(SharedReader& reader, const std::vector<nb::str>& names) {
  for (const nb::str& name : names)
    if (const auto text = utf8_of(name)) reader.scales.reserve(*text);
}

std::optional<Wire> read_formula(SharedReader& reader, Xag& xag, nb::handle formula) {
  const std::optional<std::string_view> text = utf8_of(formula);
  if (!text) return std::nullopt;
  const auto scratch = reader.scratch.take(
      [&] { return std::make_unique<FormulaReader::Scratch>(reader.grammar()); });
  const uint32_t gates = xag.size();
  const std::optional<Wire> wire = reader.read(*text, xag, *scratch, nullptr);
  if (!wire) xag.truncate(gates);
  return wire;
}

// A scan as Python holds it, with the wire of each leaf once that is known, and otherwise 0.
struct WiredScan : StatementScan {
  using StatementScan::StatementScan;

  std::vector<Wire> wires;
};

void check_range(size_t first, size_t last, size_t size) {
  expect(first <= last && last <= size, "the range is out of bounds");
}

nb::tuple rule_of(const WiredScan& scan, size_t number) {
  check_range(number, number + 1, scan.rules().size());
  const StatementScan::Rule& rule = scan.rules()[number];
  return nb::make_tuple(python_text(scan.name(number)), rule.start, rule.end, rule.is_hard,
                        rule.weight, rule.earlier_leaves);
}

nb::list names_of(const WiredScan& scan, size_t first, size_t last, size_t position) {
  check_range(first, last, scan.rules().size());
  nb::list names;
  for (size_t rule = first; rule < last; ++rule, ++position) {
    const std::string_view name = scan.name(rule);
    names.append(name.empty() ? python_text("#" + std::to_string(position)) : python_text(name));
  }
  return names;
}

nb::tuple attributes_of(const WiredScan& scan, size_t first, size_t last, size_t index) {
  check_range(first, last, scan.rules().size());
  nb::list hard, defaults;
  nb::dict weights;
  for (size_t number = first; number < last; ++number, ++index) {
    const StatementScan::Rule& rule = scan.rules()[number];
    if (rule.is_hard) hard.append(index);
    if (rule.is_default) defaults.append(index);
    if (rule.weight != 1) weights[nb::int_(index)] = rule.weight;
  }
  return nb::make_tuple(hard, weights, defaults);
}

nb::tuple leaves_of(const WiredScan& scan) {
  std::string kinds;
  nb::list texts;
  for (uint32_t number = 0; number < scan.leaf_count(); ++number) {
    kinds += static_cast<char>(scan.leaf(number).kind);
    texts.append(python_text(scan.leaf(number).text));
  }
  return nb::make_tuple(nb::bytes(kinds.data(), kinds.size()), texts);
}

nb::dict uses_in(const WiredScan& scan, size_t first, size_t last) {
  check_range(first, last, scan.formulas().size());
  std::vector<uint32_t> leaves;
  for (size_t rule = first; rule < last; ++rule) scan.append_leaves(rule, leaves);
  std::sort(leaves.begin(), leaves.end());
  nb::dict uses;
  for (auto run = leaves.begin(); run != leaves.end();) {
    const auto next = std::upper_bound(run, leaves.end(), *run);
    uses[nb::int_(*run)] = next - run;
    run = next;
  }
  return uses;
}

nb::tuple outlines_of(const WiredScan& scan, size_t first, size_t last) {
  check_range(first, last, scan.formulas().size());
  nb::list names;
  std::vector<std::vector<uint32_t>> leaves;
  for (size_t rule = first; rule < last; ++rule) {
    names.append(python_text(scan.name(rule)));
    scan.append_leaves(rule, leaves.emplace_back());
  }
  return nb::make_tuple(names, leaves);
}

nb::tuple require_rules(WiredScan& scan, size_t first, size_t last, size_t index,
                        BudgetedEncoder& encoder, uint32_t atoms, nb::handle ground) {
  check_range(first, last, scan.formulas().size());
  expect(scan.wires.size() == scan.leaf_count(), "the leaves have no wires");
  nb::list owners, marked;
  const auto wire_of = [&](uint32_t leaf) {
    Wire& known = scan.wires[leaf];
    if (known > static_cast<Wire>(atoms) && known < kTrueWire)
      marked.append(nb::make_tuple(known, index));
    if (known) return known;
    // Gates may have been forgotten since the last time, so only a plain wire can be used again.
    const uint32_t gates = encoder.xag().size();
    const Wire wire = checked_wire(encoder.xag(), nb::cast<Wire>(called(ground, nb::int_(leaf))));
    if (!is_gate(wire) && encoder.xag().size() == gates) known = wire;
    return wire;
  };
  locked(encoder.budget, [&](Budget& budget) {
    for (size_t rule = first; rule < last; ++rule, ++index) {
      budget.progress = index;
      const nb::int_ owner(index);
      for (uint32_t n = scan.require(rule, encoder, budget, wire_of); n > 0; --n)
        owners.append(owner);
    }
  });
  return nb::make_tuple(owners, marked);
}

}  // namespace

void bind_language(nb::module_& module) {
  nb::class_<Grammar>(module, "Grammar").def("__init__", make_grammar);

  nb::class_<SharedReader>(module, "FormulaReader")
      .def("__init__", make_reader, nb::keep_alive<1, 2>())
      .def("add_scale", add_scale, "name"_a, "kind"_a, "places"_a, "low"_a.none(), "high"_a.none(),
           "step"_a, "cuts"_a, "order_atoms"_a, "bits"_a, "names"_a)
      .def("reserve", reserve_names, "names"_a)
      .def("read", read_formula, "xag"_a, "formula"_a.none());

  module.attr("QUOTED_LEAF") = int{Node::kQuotedName};
  module.attr("COMPARISON_LEAF") = int{Node::kComparison};
  module.attr("ABNORMALITY_LEAF") = int{Node::kAbnormality};
  nb::class_<WiredScan>(module, "StatementScan")
      .def(
          "__init__",
          [](WiredScan* self, const Grammar& grammar, nb::bytes text) {
            new (self) WiredScan(grammar, std::string(text.c_str(), text.size()));
          },
          nb::keep_alive<1, 2>())
      .def("scan",
           [](WiredScan& scan, uint32_t offset, size_t most) {
             const uint32_t stop = scan.scan(offset, most);
             return std::tuple(stop, scan.rules().size(), scan.leaf_count());
           })
      .def("rule", rule_of)
      .def("names", names_of)
      .def("attributes", attributes_of)
      .def("leaves", leaves_of)
      .def("offset_of",
           [](const WiredScan& scan, uint32_t leaf) {
             check_range(leaf, size_t{leaf} + 1, scan.leaf_count());
             return scan.leaf(leaf).offset;
           })
      .def("uses", uses_in)
      .def("outlines", outlines_of)
      .def("set_wires",
           [](WiredScan& scan, std::vector<Wire> wires) {
             for (Wire wire : wires) expect(0 <= wire && wire < kTrueWire, "a leaf is no variable");
             scan.wires = std::move(wires);
           })
      .def("require", require_rules)
      .def("forget_formulas", [](WiredScan& scan) {
        scan.forget_formulas();
        scan.wires = std::vector<Wire>();
      });
}

}  // namespace kbc
