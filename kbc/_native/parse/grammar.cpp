#include "parse/grammar.hpp"

#include "cnf/checks.hpp"

namespace kbc {
namespace {

using Build = Grammar::Build;

std::pair<Build, Connective> builder_of(const std::string& method) {
  static const std::map<std::string, Connective> connectives = {
      {"negation", Connective::kNot}, {"conjunction", Connective::kAnd},
      {"xor", Connective::kXor},      {"disjunction", Connective::kOr},
      {"iff", Connective::kIff},      {"implication", Connective::kImplies},
      {"true", Connective::kAnd},     {"false", Connective::kOr}};
  static const std::map<std::string, Build> others = {{"", Build::kSplice},
                                                      {"arguments", Build::kSplice},
                                                      {"name", Build::kName},
                                                      {"number", Build::kNumber},
                                                      {"integer", Build::kNumber},
                                                      {"negative", Build::kNegative},
                                                      {"group", Build::kGroup},
                                                      {"atom", Build::kCall},
                                                      {"comparison", Build::kComparison},
                                                      {"attribute", Build::kAttribute},
                                                      {"attributes", Build::kAttributes},
                                                      {"default", Build::kDefault},
                                                      {"rule", Build::kRule},
                                                      {"atoms", Build::kAtoms},
                                                      {"query", Build::kQuery}};
  if (connectives.count(method)) return {Build::kConnective, connectives.at(method)};
  return {others.count(method) ? others.at(method) : Build::kForeign, Connective::kLeaf};
}

// Lark writes the name of a terminal in capitals, and that of a rule in lower case.
bool is_terminal(const std::string& name) {
  return std::none_of(name.begin(), name.end(), [](char c) { return c >= 'a' && c <= 'z'; });
}

}  // namespace

Grammar::Grammar(const GrammarTables& tables) {
  std::map<std::string, Symbol> numbers;
  for (bool wants_terminals : {true, false}) {
    for (const auto& row : tables.actions)
      for (const auto& entry : row)
        if (is_terminal(entry.first) == wants_terminals)
          numbers.try_emplace(entry.first, static_cast<Symbol>(numbers.size()));
    if (wants_terminals) terminals.resize(numbers.size());
  }
  symbols = numbers.size();
  expect(symbols < kComment && tables.actions.size() < INT16_MAX, "the grammar is too large");
  name = numbers.at("NAME"), quoted = numbers.at("QUOTED"), integer = numbers.at("INTEGER");
  stop = numbers.at("_STOP"), end = numbers.at("END"), end_of_file = numbers.at("$END");
  base_state = static_cast<State>(tables.first_states.at("base"));
  query_state = static_cast<State>(tables.first_states.at("query"));

  for (const auto& [text, symbol] : numbers)
    if (symbol < terminals.size()) terminals[symbol].is_kept = text[0] != '_';
  for (const auto& text : tables.opening) terminals.at(numbers.at(text)).nesting = 1;
  for (const auto& text : tables.closing) terminals.at(numbers.at(text)).nesting = -1;
  for (const auto& text : tables.runs_on) terminals.at(numbers.at(text)).runs_on = true;

  for (const auto& each : tables.productions) {
    const auto [build, connective] = builder_of(each.method);
    const auto length = static_cast<uint8_t>(each.length);
    productions.push_back({numbers.at(each.symbol), length, build, connective, each.optional});
  }
  actions.assign(tables.actions.size() * symbols, kError);
  for (size_t state = 0; state < tables.actions.size(); ++state)
    for (const auto& [text, to] : tables.actions[state])
      actions[state * symbols + numbers.at(text)] = static_cast<int16_t>(to);

  // An atom passes through a dozen levels of precedence. This table takes it there in one step.
  risen_rows.resize(actions.size());
  for (State below = 0; below < tables.actions.size(); ++below)
    for (auto symbol = static_cast<Symbol>(terminals.size()); symbol < symbols; ++symbol) {
      if (action(below, symbol) == kError) continue;
      risen_rows[below * symbols + symbol] = static_cast<uint32_t>(risen.size());
      for (Symbol following = 0; following < terminals.size(); ++following) {
        State state = action(below, symbol);
        for (int next; (next = action(state, following)) < 0 && next != kError;) {
          const Production& production = productions[~next];
          const bool passes = production.optional || production.build == Build::kSplice;
          if (production.length != 1 || !passes) break;
          state = action(below, production.symbol);
        }
        risen.push_back(state);
      }
    }

  const auto classify = [this](const std::vector<uint32_t>& ranges, Character kind) {
    for (size_t i = 0; i + 1 < ranges.size(); i += 2) {
      characters.resize(std::max<size_t>(characters.size(), ranges[i + 1]), Character::kOther);
      for (uint32_t c = ranges[i]; c < ranges[i + 1]; ++c) characters[c] = kind;
    }
  };
  classify(tables.blanks, Character::kBlank);
  classify(tables.letters, Character::kLetter);
  classify(tables.marks, Character::kMark);

  const auto index = [&](const auto& spellings, auto& by_first_byte) {
    for (auto entry = spellings.rbegin(); entry != spellings.rend(); ++entry) {
      const Symbol terminal = entry->second.empty() ? kComment : numbers.at(entry->second);
      by_first_byte[static_cast<uint8_t>(entry->first.at(0))].push_back({entry->first, terminal});
    }
  };
  index(tables.signs, signs);
  index(tables.keywords, keywords);
  index(tables.openers, openers);
  counting = tables.counting;
}

}  // namespace kbc
