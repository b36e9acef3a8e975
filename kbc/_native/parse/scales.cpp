#include "parse/scales.hpp"

#include <array>

#include "cnf/checks.hpp"
#include "parse/words.hpp"

namespace kbc {
namespace {

// Below this, sums of a few numbers and their doubles still fit in 64 bits.
constexpr int64_t kScaleBound = int64_t{1} << 60;
constexpr size_t kMostScaleBits = 62;
// Reading has no budget, and looks for a cut among all the earlier ones.
constexpr size_t kMostNewCuts = 2048;

// A relation is the set of the outcomes that it allows.
enum Outcome : uint8_t { kBelow = 1, kSame = 2, kAbove = 4 };

std::optional<int> relation_of(std::string_view sign) {
  constexpr std::pair<std::string_view, int> kRelations[] = {
      {"<", kBelow},          {">", kAbove},           {"=", kSame},  {"<=", kBelow | kSame},
      {">=", kAbove | kSame}, {"!=", kBelow | kAbove}, {"==", kSame}, {"≤", kBelow | kSame},
      {"≥", kAbove | kSame},  {"≠", kBelow | kAbove}};
  for (const auto& [spelling, relation] : kRelations)
    if (sign == spelling) return relation;
  return std::nullopt;
}

int mirrored(int relation) {
  return (relation & kSame) | (relation & kBelow ? kAbove : 0) | (relation & kAbove ? kBelow : 0);
}

std::string_view take_line(std::string_view& text) {
  size_t end = 0;
  while (end < text.size() && text[end] != '\n') ++end;
  const std::string_view line = text.substr(0, end);
  text.remove_prefix(std::min(end + 1, text.size()));
  return line;
}

// A constant in a scale's units, rounded down.
struct Rounded {
  int64_t units;
  bool is_exact;
};

std::optional<Rounded> number_in_units(std::string_view text, uint32_t places) {
  const bool is_below_zero = text[0] == '-';
  uint64_t units = 0;
  bool is_exact = true, is_fraction = false;
  for (char c : text.substr(is_below_zero)) {
    if (c == '.') {
      is_fraction = true;
    } else if (!is_digit(c)) {
      return std::nullopt;
    } else if (is_fraction && places == 0) {
      is_exact &= c == '0';
    } else {
      places -= is_fraction;
      units = 10 * units + (c - '0');
      if (units >= kScaleBound) return std::nullopt;
    }
  }
  for (; places > 0 && units > 0; --places)
    if ((units *= 10) >= kScaleBound) return std::nullopt;
  const auto size = static_cast<int64_t>(units);
  return Rounded{is_below_zero ? -size - !is_exact : size, is_exact};
}

// As Python's `date.toordinal`, in which 0001-01-01 is 1.
std::optional<int64_t> ordinal_of(std::string_view text) {
  if (!is_date_shaped(text)) return std::nullopt;
  const uint64_t year = short_number(text.substr(0, 4)), month = short_number(text.substr(5, 2)),
                 day = short_number(text.substr(8));
  if (year == 0 || month == 0 || month > 12 || day == 0) return std::nullopt;
  const bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  const auto days_in_first = [is_leap](uint64_t months) {
    constexpr uint64_t kDays[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    return kDays[months] + (is_leap && months >= 2);
  };
  const uint64_t in_year = days_in_first(month - 1) + day, past = year - 1;
  if (in_year > days_in_first(month)) return std::nullopt;
  return 365 * past + past / 4 - past / 100 + past / 400 + in_year;
}

// The cuts with just the smaller values below them, and with the constant too. They are the same
// for a constant that is no value.
struct CutPair {
  int64_t before, behind;
};

std::optional<CutPair> cuts_around(const Scale& scale, Rounded constant) {
  const auto [units, is_exact] = constant;
  if (scale.is_dense())
    return is_exact ? std::optional(CutPair{2 * units, 2 * units + 1}) : std::nullopt;
  if ((scale.low && units < *scale.low) || (scale.high && units + !is_exact > *scale.high))
    return std::nullopt;
  int64_t past = scale.step == 1 ? 0 : (units - scale.low.value_or(0)) % scale.step;
  if (past < 0) past += scale.step;
  const int64_t behind = units - past + scale.step;
  return CutPair{is_exact && past == 0 ? units : behind, behind};
}

uint32_t cell_of(const Scale& scale, int64_t cut) {
  const auto above = std::lower_bound(scale.cuts.begin(), scale.cuts.end(), cut);
  return static_cast<uint32_t>(above - scale.cuts.begin());
}

// The wire of "value < cut", unless the cut is new.
std::optional<Wire> known_cut(const Scale& scale, int64_t cut, uint32_t cell) {
  if (scale.low && cut <= *scale.low) return kFalseWire;
  if (scale.high && cut > *scale.high) return kTrueWire;
  if (cell < scale.cuts.size() && scale.cuts[cell] == cut) return scale.order_atoms[cell];
  return std::nullopt;
}

// Equal neighbours among the bits of the bound share a gate. Either sign has at most a cube a bit.
Wire bits_below(Wires bits, uint64_t bound, Xag& xag) {
  Wire below = kFalseWire;
  std::array<Wire, kMostScaleBits + 1> inputs;
  for (size_t bit = 0; bit < bits.size();) {
    const bool is_set = bound >> bit & 1;
    size_t count = 0;
    inputs[count++] = below;
    for (; bit < bits.size() && (bound >> bit & 1) == is_set; ++bit) inputs[count++] = -bits[bit];
    below = is_set ? xag.any_of({inputs.data(), count}) : xag.all_of({inputs.data(), count});
  }
  return below;
}

Wire bits_equal(Wires bits, uint64_t number, Xag& xag) {
  std::array<Wire, kMostScaleBits> inputs;
  for (size_t bit = 0; bit < bits.size(); ++bit)
    inputs[bit] = number >> bit & 1 ? bits[bit] : -bits[bit];
  return xag.all_of({inputs.data(), bits.size()});
}

std::optional<Wire> value_below(const Scale& scale, int64_t cut, Xag& xag, NewCuts* new_cuts) {
  const uint32_t cell = cell_of(scale, cut);
  if (const std::optional<Wire> known = known_cut(scale, cut, cell)) return known;
  if (new_cuts) return new_cuts->variable_of({&scale, cut, cell});
  if (scale.bits.empty()) return std::nullopt;
  return bits_below(scale.bits, scale.index_of(cut), xag);
}

std::optional<Wire> value_between(const Scale& scale, CutPair cuts, Xag& xag, NewCuts* new_cuts) {
  if (cuts.before == cuts.behind) return std::nullopt;
  const auto is_new = [&](int64_t cut) { return !known_cut(scale, cut, cell_of(scale, cut)); };
  if (!new_cuts && !scale.bits.empty() && (is_new(cuts.before) || is_new(cuts.behind)))
    return bits_equal(scale.bits, scale.index_of(cuts.before), xag);
  const std::optional<Wire> less = value_below(scale, cuts.before, xag, new_cuts);
  const std::optional<Wire> at_most = value_below(scale, cuts.behind, xag, new_cuts);
  return less && at_most ? std::optional(xag.both(-*less, *at_most)) : std::nullopt;
}

void check_scale(const Scale& scale, uint32_t atoms) {
  const auto is_small = [](int64_t number) {
    return -kScaleBound < number && number < kScaleBound;
  };
  const int64_t origin = scale.low.value_or(0);
  expect(is_small(origin) && is_small(scale.high.value_or(0)) && is_small(scale.step),
         "a scale's numbers are too large");
  expect(scale.step >= 0 && (!scale.low || !scale.high || *scale.low <= *scale.high),
         "a scale has no values");
  expect(!scale.is_dense() || (scale.kind == Scale::kNumber && !scale.low && !scale.high),
         "a dense scale must be of numbers without bounds");
  expect(scale.kind == Scale::kNumber || scale.places == 0, "only numbers have decimal places");
  expect(scale.kind != Scale::kText || (origin == 0 && !scale.high && scale.step == 1),
         "text is numbered from 0 without end");

  expect(scale.cuts.size() == scale.order_atoms.size(), "each cut must have an atom");
  for (size_t i = 0; i < scale.cuts.size(); ++i) {
    const int64_t cut = scale.cuts[i];
    expect(i == 0 || scale.cuts[i - 1] < cut, "the cuts must rise");
    if (scale.is_dense()) continue;
    // The cut behind a small number may be a step larger.
    const bool is_inside =
        is_small(cut / 2) && (!scale.low || cut > origin) && cut <= scale.high.value_or(cut);
    expect(is_inside && (cut - origin) % scale.step == 0, "a cut is no value above the lowest");
  }
  for (Wires list : {Wires(scale.order_atoms), Wires(scale.bits)})
    for (Wire atom : list) expect(atom > 0 && in_range(atom, atoms), "an atom is out of range");
  expect(scale.bits.empty() || (scale.low && scale.high && scale.bits.size() <= kMostScaleBits &&
                                scale.index_of(*scale.high) >> scale.bits.size() == 0),
         "the bits do not fit the range");
}

}  // namespace

std::optional<Wire> NewCuts::variable_of(const Cut& cut) {
  for (size_t i = 0; i < cuts_.size(); ++i)
    if (cuts_[i].at == cut.at && cuts_[i].scale == cut.scale) return kFirst + static_cast<Wire>(i);
  if (cuts_.size() == kMostNewCuts) return std::nullopt;
  cuts_.push_back(cut);
  return kFirst + static_cast<Wire>(cuts_.size() - 1);
}

std::optional<int64_t> NewCuts::stranger(std::string_view name) {
  const size_t number = std::find(strangers_.begin(), strangers_.end(), name) - strangers_.begin();
  if (number == kMostNewCuts) return std::nullopt;
  if (number == strangers_.size()) strangers_.emplace_back(name);
  return number;
}

void Scales::add(std::string_view name, Scale scale, uint32_t atoms) {
  check_scale(scale, atoms);
  expect(!names_.find(name), "the variable has a scale already");
  if (scale.kind == Scale::kText) scale.low = 0;
  scales_.push_back(std::make_unique<const Scale>(std::move(scale)));
  names_.add(name);
}

const Scale* Scales::scale_of(std::string_view side) const {
  const std::optional<uint32_t> found = side[0] == '"' ? names_.find(side.substr(1)) : std::nullopt;
  return found ? scales_[*found].get() : nullptr;
}

bool Scales::concern(std::string_view comparison) const {
  if (empty()) return false;
  if (scale_of(take_line(comparison))) return true;
  take_line(comparison);
  return scale_of(comparison);
}

std::optional<Wire> Scales::compare(std::string_view comparison, Xag& xag,
                                    NewCuts* new_cuts) const {
  std::optional<Wire> all;
  for (std::string_view left = take_line(comparison); !comparison.empty();) {
    const std::string_view sign = take_line(comparison), right = take_line(comparison);
    const std::optional<Wire> wire = link(left, sign, right, xag, new_cuts);
    if (!wire) return std::nullopt;
    all = all ? xag.both(*all, *wire) : *wire;
    left = right;
  }
  return all;
}

std::optional<int64_t> Scales::place_of(const Scale& scale, std::string_view side,
                                        NewCuts* new_cuts) const {
  const std::string_view name = side.substr(1);
  if (side[0] != '"' || names_.find(name) || reserved_.find(name)) return std::nullopt;
  if (const std::optional<uint32_t> known = scale.names.find(name)) return *known;
  const std::optional<int64_t> number = new_cuts ? new_cuts->stranger(name) : std::nullopt;
  return number ? std::optional(scale.names.size() + 1 + *number) : std::nullopt;
}

std::optional<Wire> Scales::link(std::string_view left, std::string_view sign,
                                 std::string_view right, Xag& xag, NewCuts* new_cuts) const {
  std::optional<int> relation = relation_of(sign);
  const Scale* scale = scale_of(left);
  if (!scale && relation) {
    std::swap(left, right);
    scale = scale_of(left);
    relation = mirrored(*relation);
  }
  if (!scale || !relation) return std::nullopt;

  const bool is_equation = *relation == mirrored(*relation);
  std::optional<Rounded> constant;
  if (scale->kind == Scale::kNumber) {
    constant = number_in_units(right, scale->places);
  } else if (scale->kind == Scale::kDate) {
    if (const auto ordinal = ordinal_of(right)) constant = {*ordinal, true};
  } else if (is_equation) {
    if (const auto place = place_of(*scale, right, new_cuts)) constant = {*place, true};
  }
  const std::optional<CutPair> cuts = constant ? cuts_around(*scale, *constant) : std::nullopt;
  if (!cuts) return std::nullopt;

  // A relation that allows larger values is the negation of one that does not.
  const bool is_negated = *relation & kAbove;
  const bool has_constant = is_negated != static_cast<bool>(*relation & kSame);
  const std::optional<Wire> wire =
      is_equation ? value_between(*scale, *cuts, xag, new_cuts)
                  : value_below(*scale, has_constant ? cuts->behind : cuts->before, xag, new_cuts);
  return wire && is_negated ? -*wire : wire;
}

}  // namespace kbc
