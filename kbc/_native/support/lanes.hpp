// 512 bits that are worked on together: one AVX-512 register, two of AVX2, or eight plain words.
#pragma once

#include <cassert>
#include <cstdint>

// The loader picks the widest version that the processor can run.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__SANITIZE_THREAD__)
#define KBC_VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define KBC_VECTORISED
#endif

namespace kbc {

constexpr uint32_t kLaneWords = 8, kLanes = 64 * kLaneWords;

struct alignas(64) Lanes {
  using Vector = uint64_t __attribute__((vector_size(64), aligned(64)));

  bool has(uint32_t lane) const {
    assert(lane < kLanes);
    return words[lane / 64] >> (lane % 64) & 1;
  }
  void set(uint32_t lane) {
    assert(lane < kLanes);
    words[lane / 64] |= uint64_t{1} << (lane % 64);
  }
  bool any() const {
    uint64_t bits = 0;
    for (uint32_t i = 0; i < kLaneWords; ++i) bits |= words[i];
    return bits != 0;
  }

  Vector words = {};
};

// Without AVX-512, GCC keeps a whole vector of lanes on the stack, but a half in a register.
using Half = uint64_t __attribute__((vector_size(sizeof(Lanes) / 2), may_alias));

inline const Half* halves(const Lanes& lanes) {
  return reinterpret_cast<const Half*>(&lanes.words);
}
inline Half* halves(Lanes& lanes) { return reinterpret_cast<Half*>(&lanes.words); }

}  // namespace kbc
