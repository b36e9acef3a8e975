#include "parse/dimacs.hpp"
#include "parse/opb.hpp"
#include "parse/words.hpp"
#include "python/bindings.hpp"

namespace kbc {
namespace {

nb::object python_number(const OpbStatement::Number& number) {
  if (number.digits.size() > kLongestShortNumber) {
    const std::string text = (number.is_negative ? "-" : "") + std::string(number.digits);
    return checked_call([&] { return PyLong_FromString(text.c_str(), nullptr, 10); });
  }
  const auto size = static_cast<int64_t>(number.digits.empty() ? 1 : short_number(number.digits));
  return nb::int_(number.is_negative ? -size : size);
}

nb::tuple next_statement(OpbScanner& scanner) {
  const OpbStatement* const statement = scanner.next();
  if (!statement) throw nb::stop_iteration();
  if (statement->fault) {
    const auto fault = std::pair(int{statement->fault}, statement->fault_at);
    return nb::make_tuple(statement->start, statement->end, nb::none(), fault);
  }
  nb::list coefficients;
  for (const auto& coefficient : statement->coefficients)
    coefficients.append(python_number(coefficient));
  const nb::tuple constraint =
      nb::make_tuple(coefficients, statement->literals, python_text(statement->relation),
                     python_number(statement->bound));
  return nb::make_tuple(statement->start, statement->end, constraint, nb::none());
}

}  // namespace

void bind_scanners(nb::module_& module) {
  nb::enum_<Tags>(module, "Tags")
      .value("PLAIN", Tags::kPlain)
      .value("GROUPS", Tags::kGroups)
      .value("WEIGHTS", Tags::kWeights);

  nb::class_<DimacsScan::Token>(module, "DimacsToken")
      .def_ro("line", &DimacsScan::Token::line)
      .def_ro("offset", &DimacsScan::Token::offset)
      .def_ro("text", &DimacsScan::Token::text);

  nb::class_<DimacsScan>(module, "DimacsScan")
      .def(
          "__init__",
          [](DimacsScan* self, nb::bytes text, uint32_t bound, Tags tags) {
            const std::string_view view(text.c_str(), text.size());
            const Unlocked unlock;
            new (self) DimacsScan(scan_dimacs(view, bound, tags));
          },
          "text"_a, "bound"_a, "tags"_a)
      .def_ro("lines", &DimacsScan::lines)
      .def_ro("tags", &DimacsScan::tags)
      .def_ro("long_tags", &DimacsScan::long_tags)
      .def_ro("comments", &DimacsScan::comments)
      .def_ro("headers", &DimacsScan::headers)
      .def_ro("unreadable", &DimacsScan::unreadable)
      .def_ro("too_high", &DimacsScan::too_high)
      .def_ro("unterminated", &DimacsScan::unterminated)
      .def_ro("highest", &DimacsScan::highest)
      .def_ro("open_lines", &DimacsScan::open_lines)
      .def_ro("first_open_line", &DimacsScan::first_open_line)
      .def_ro("percent_line", &DimacsScan::percent_line)
      .def_ro("last_is_open", &DimacsScan::last_is_open)
      .def_prop_ro("last_is_empty",
                   [](const DimacsScan& scan) {
                     return scan.clauses.size() && scan.clauses[scan.clauses.size() - 1].empty();
                   })
      .def("sort_by_tag", &DimacsScan::sort_by_tag)
      .def("cnf", [](const DimacsScan& scan, uint32_t variables, uint32_t clauses) {
        expect(scan.highest <= variables && variables <= kMaxVariables, "too many variables");
        expect(clauses <= scan.clauses.size(), "too many clauses");
        Cnf cnf{variables, variables, 0, scan.clauses};
        cnf.clauses.bounds.resize(clauses + 1);
        cnf.clauses.items.resize(cnf.clauses.bounds.back());
        return cnf;
      });

  nb::class_<OpbScanner>(module, "OpbScanner")
      .def("__init__",
           [](OpbScanner* self, nb::bytes text) {
             new (self) OpbScanner(std::string(text.c_str(), text.size()));
           })
      .def("highest_variable", &OpbScanner::highest_variable)
      .def("__iter__", [](nb::object self) { return self; })
      .def("__next__", next_statement);
}

}  // namespace kbc
