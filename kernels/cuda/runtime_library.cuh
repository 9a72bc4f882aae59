// What the kernels use of the standard library, for NVRTC, which has none. It stands in for every
// system header, so that compiling needs no file of the Toolkit.
#pragma once

#define HUGE_VAL (1.0 / 0.0)  // the only constant form that NVRTC 12.0 takes
#define INT32_MAX 0x7FFFFFFF

namespace std {

using int32_t = int;
using uint32_t = unsigned;
using int64_t = long;
using uint64_t = unsigned long;
using size_t = unsigned long;

template <class A, class B>
inline constexpr bool is_same_v = false;
template <class A>
inline constexpr bool is_same_v<A, A> = true;

template <class A, class B>
concept same_as = is_same_v<A, B>;
template <class T>
concept floating_point = same_as<T, float> || same_as<T, double>;
template <class T>
concept signed_integral = same_as<T, int> || same_as<T, long>;
template <class From, class To>
concept convertible_to = requires(From from) {
  static_cast<To>(from);
};

template <bool Condition, class Yes, class No>
struct conditional {
  using type = Yes;
};
template <class Yes, class No>
struct conditional<false, Yes, No> {
  using type = No;
};
template <bool Condition, class Yes, class No>
using conditional_t = typename conditional<Condition, Yes, No>::type;

namespace numbers {
inline constexpr double ln2 = 0.693147180559945309417;
inline constexpr double log2e = 1.442695040888963407360;
inline constexpr double pi = 3.141592653589793238463;
}  // namespace numbers

}  // namespace std
