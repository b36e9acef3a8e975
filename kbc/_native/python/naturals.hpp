// Python's integers as natural numbers of any size, and back.
#pragma once

#include <cstring>

#include "python/bindings.hpp"
#include "support/natural.hpp"

namespace kbc {

inline Natural checked_natural(const nb::int_& number) {
  expect(number >= nb::int_(0), "a number is negative");
  Natural limbs(1);
  if (!nb::try_cast(number, limbs[0])) {
    limbs.resize(nb::cast<size_t>(number.attr("bit_length")()) / 64 + 1);
    const auto bytes = nb::cast<nb::bytes>(number.attr("to_bytes")(8 * limbs.size(), "little"));
    std::memcpy(limbs.data(), bytes.c_str(), bytes.size());
  }
  trim(limbs);
  return limbs;
}

inline nb::object python_natural(Limbs limbs) {
  if (limbs.size() < 2) return nb::int_(limbs.empty() ? 0 : limbs[0]);
  const nb::bytes bytes(reinterpret_cast<const char*>(limbs.begin()), 8 * limbs.size());
  return nb::handle(reinterpret_cast<PyObject*>(&PyLong_Type)).attr("from_bytes")(bytes, "little");
}

}  // namespace kbc
