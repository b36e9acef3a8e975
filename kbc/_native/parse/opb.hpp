// The OPB scanner. It reports what is in the text; kbc/formats/opb.py interprets it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cnf/cnf.hpp"

namespace kbc {

// What stands between two semicolons. Its views are of the scanner's text.
struct OpbStatement {
  // Digits stay text, since they may be far above 64 bits. A term without any has a factor of 1.
  struct Number {
    bool is_negative;
    std::string_view digits;
  };
  enum Fault : uint8_t { kNoFault, kProduct, kNoRelation, kNoSemicolon };

  size_t start = 0, end = 0;
  std::vector<Number> coefficients;
  std::vector<Dimacs> literals;
  std::string_view relation;
  Number bound{};
  // With a fault, only the span is of use. An objective has one, as it is no constraint.
  Fault fault = kNoFault;
  size_t fault_at = 0;
};

class OpbScanner {
 public:
  // `text` is ASCII, with blanks in the place of its comments.
  explicit OpbScanner(std::string text) : text_(std::move(text)) {}

  // This looks at the whole text, objective and faults included.
  uint32_t highest_variable() const;
  // Returns null at the end. The statement is valid until the next call.
  const OpbStatement* next();

 private:
  char peek() const { return at_ < statement_.end ? text_[at_] : '\0'; }
  void skip_space();
  bool take(char wanted);
  std::string_view take_digits(size_t most);
  // This returns whether there was a sign or a digit.
  bool take_number(OpbStatement::Number& number);
  // These two return false, and take nothing, if something else stands there.
  bool take_term();
  bool take_bound();

  std::string text_;
  size_t at_ = 0;
  OpbStatement statement_;
};

}  // namespace kbc
