// The text of a formula to its wire, with the names of one base.
#pragma once

#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "parse/parser.hpp"
#include "parse/scales.hpp"
#include "support/string_table.hpp"

namespace kbc {

// It learns what comparisons mean as it meets them, so threads must take turns. Another may have
// its turn while `ground` runs.
class FormulaReader {
 public:
  // Gives the steps of a comparison, whose leaves are atoms, or none to decline it.
  using Ground = std::function<std::vector<Step>(std::string_view comparison)>;
  // One reading's working memory.
  struct Scratch {
    explicit Scratch(const Grammar& grammar) : parser(grammar) {}

    Parser parser;
    std::vector<Wire> wires;
  };

  // Atom i is `atoms[i - 1]`. If they are `numbered`, x12 also means atom 12.
  FormulaReader(const Grammar& grammar, StringTable atoms, bool numbered, Ground ground)
      : grammar_(grammar),
        atoms_(std::move(atoms)),
        numbered_(numbered),
        ground_(std::move(ground)) {}

  const Grammar& grammar() const { return grammar_; }
  uint32_t atoms() const { return atoms_.size(); }
  // Declines what the parser does, and a formula with a name that is no atom's. If there are
  // `new_cuts`, the wire may have their virtual variables.
  std::optional<Wire> read(std::string_view text, Xag& xag, Scratch& scratch, NewCuts* new_cuts);

  Scales scales;  // They are all added before the first reading.

 private:
  std::optional<Wire> atom(std::string_view name) const;
  // Returns the number of a comparison, once its meaning is known.
  uint32_t learn(std::string_view text);

  const Grammar& grammar_;
  StringTable atoms_;
  bool numbered_;
  Ground ground_;
  StringTable comparisons_;
  Rows<Step> meanings_;
  size_t remembered_ = 0;
};

}  // namespace kbc
