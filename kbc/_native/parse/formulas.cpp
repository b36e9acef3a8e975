#include "parse/formulas.hpp"

#include <charconv>

namespace kbc {
namespace {

// There is no end to the comparisons that strangers can ask. Past so many bytes, all are forgotten.
constexpr size_t kMostRemembered = size_t{1} << 20;
constexpr size_t kBytesPerEntry = 32;  // in the tables, besides its text and steps
// Reading has no budget, so it declines a formula with more new comparisons. Those that it has
// learned by then still serve the next.
constexpr size_t kMostLearnedAtOnce = 64;

}  // namespace

std::optional<Wire> FormulaReader::atom(std::string_view name) const {
  if (const std::optional<uint32_t> found = atoms_.find(name)) return *found + 1;
  if (!numbered_ || name.size() < 2 || name[0] != 'x' || name[1] == '0') return std::nullopt;
  uint32_t number = 0;
  const char* const end = name.data() + name.size();
  const auto [stop, error] = std::from_chars(name.data() + 1, end, number);
  if (error != std::errc() || stop != end || number > atoms()) return std::nullopt;
  return number;
}

uint32_t FormulaReader::learn(std::string_view text) {
  const std::vector<Step> steps = ground_(text);
  if (remembered_ > kMostRemembered) {
    comparisons_ = StringTable();
    meanings_.clear();
    remembered_ = 0;
  }
  // Another thread may have learned it meanwhile.
  const uint32_t number = comparisons_.add(text);
  if (number == meanings_.size()) meanings_.add(steps);
  remembered_ += kBytesPerEntry + text.size() + sizeof(Step) * steps.size();
  return number;
}

std::optional<Wire> FormulaReader::read(std::string_view text, Xag& xag, Scratch& scratch,
                                        NewCuts* new_cuts) {
  auto& [parser, wires] = scratch;
  const Parsed& parsed = parser.formula(text, !scales.empty());
  if (parsed.kind != Parsed::kFormula) return std::nullopt;
  wires.clear();
  size_t learned = 0;
  for (const Node& node : parsed.nodes) {
    if (node.kind == Node::kConnective) {
      join_last(xag, node.connective, node.size, wires);
    } else if (node.kind == Node::kScaleComparison ||
               (node.kind == Node::kComparison && scales.concern(parser.text_of(node)))) {
      const std::optional<Wire> compared = scales.compare(parser.text_of(node), xag, new_cuts);
      if (!compared) return std::nullopt;
      wires.push_back(*compared);
    } else if (node.kind == Node::kComparison) {
      std::optional<uint32_t> known = comparisons_.find(parser.text_of(node));
      if (!known && learned++ < kMostLearnedAtOnce) known = learn(parser.text_of(node));
      const Span<Step> steps = known ? meanings_[*known] : Span<Step>();
      if (steps.empty()) return std::nullopt;
      push_formula(xag, steps, wires, [](uint32_t number) { return static_cast<Wire>(number); });
    } else if (const std::optional<Wire> wire = atom(parser.text_of(node))) {
      wires.push_back(*wire);
    } else {
      return std::nullopt;
    }
  }
  return wires.back();
}

}  // namespace kbc
