// The tables that lark makes of grammar/kb.lark, packed for the native lexer and parser.
#pragma once

#include <array>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "encoding/postfix.hpp"

namespace kbc {

using Symbol = uint8_t;  // a terminal or a rule of the grammar
using State = uint16_t;

// What kbc/language/lalr.py passes. The words for its parts are explained there.
struct GrammarTables {
  struct Production {
    std::string symbol;
    uint32_t length;
    std::string method;  // This is empty if the children are spliced into the parent's.
    bool optional;
  };

  std::vector<std::map<std::string, int>> actions;
  std::vector<Production> productions;
  std::map<std::string, int> first_states;
  // These lead from a spelling to its terminal, which for the start of a comment is empty.
  std::map<std::string, std::string> signs, keywords, openers;
  // Ranges of code points, as the first of each and the one after its last.
  std::vector<uint32_t> blanks, letters, marks;
  std::vector<std::string> opening, closing, runs_on, counting;
};

struct Grammar {
  explicit Grammar(const GrammarTables& tables);

  // The methods of the Python builder that have a counterpart here. Any other is kForeign.
  enum class Build : uint8_t {
    kSplice,
    kForeign,
    kConnective,
    kName,
    kNumber,
    kNegative,
    kGroup,
    kCall,
    kComparison,
    kAttribute,
    kAttributes,
    kDefault,
    kRule,
    kAtoms,
    kQuery,
  };
  struct Production {
    Symbol symbol;
    uint8_t length;
    Build build;
    Connective connective;
    bool optional;
  };
  struct Terminal {
    bool is_kept = false, runs_on = false;
    int8_t nesting = 0;
  };
  struct Spelling {
    std::string text;
    Symbol terminal;
  };
  // A mark may go on with a name, but not start one.
  enum class Character : uint8_t { kOther, kBlank, kLetter, kMark };

  static constexpr int16_t kError = INT16_MIN;
  static constexpr Symbol kComment = UINT8_MAX;

  // An action is a state to shift to, the complement of a production to reduce by, or kError.
  int16_t action(State state, Symbol symbol) const { return actions[state * symbols + symbol]; }
  // Returns the state after `symbol` has risen through every level that leaves it as it is.
  State passed_up(State below, Symbol symbol, Symbol following) const {
    return risen[risen_rows[below * symbols + symbol] + following];
  }
  Character character(uint32_t code_point) const {
    return code_point < characters.size() ? characters[code_point] : Character::kOther;
  }

  size_t symbols = 0;
  std::vector<int16_t> actions;
  std::vector<uint32_t> risen_rows;
  std::vector<State> risen;
  std::vector<Production> productions;
  std::vector<Terminal> terminals;
  State base_state, query_state;
  Symbol name, quoted, integer, stop, end, end_of_file;

  std::vector<Character> characters;
  // These go by the first byte, longest first. Words are in lower case.
  std::array<std::vector<Spelling>, 256> signs, keywords, openers;
  std::vector<std::string> counting;
};

}  // namespace kbc
