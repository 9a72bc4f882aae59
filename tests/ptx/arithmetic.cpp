// Instructions that compute, lane by lane.
#include <limits>

#include "tests/ptx/actions.hpp"

namespace ptx {
namespace {

using Word = std::uint64_t;
using Count = std::uint32_t;

/// Sets the first operand to a function of the others, which are read as its parameters' types.
template <class Function, class Result, class... Parameters>
Action action_for(Result (Function::* /*call*/)(Parameters...) const) {
  return [](Warp& warp, const Instruction& instruction, Lanes lanes) {
    const std::array from{instruction.first[1], instruction.first[2], instruction.first[3],
                          instruction.first[4]};
    const Register to = instruction.first[0];
    [&]<std::size_t... Index>(std::index_sequence<Index...>) {
      for_lanes(lanes, [&](unsigned lane) {
        warp.set(to, lane, Function()(warp.get<Parameters>(from[Index], lane)...));
      });
    }
    (std::index_sequence_for<Parameters...>());
  };
}

template <class Function>
Action each(Function /*function*/) {
  return action_for(&Function::operator());
}

/// A NaN gives way to a number, and -0 is less than +0.
template <class T>
T least_of(T a, T b) {
  return a == b ? (std::signbit(a) ? a : b) : std::fmin(a, b);
}

template <class T>
Action real_action(const std::string& stem) {
  if (stem == "add.rn") return each([](T a, T b) { return a + b; });
  if (stem == "sub.rn") return each([](T a, T b) { return a - b; });
  if (stem == "mul.rn") return each([](T a, T b) { return a * b; });
  if (stem == "div.rn") return each([](T a, T b) { return a / b; });
  if (stem == "rcp.rn") return each([](T a) { return 1 / a; });
  if (stem == "fma.rn") return each([](T a, T b, T c) { return std::fma(a, b, c); });
  if (stem == "sqrt.rn") return each([](T a) { return std::sqrt(a); });
  if (stem == "neg") return each([](T a) { return -a; });
  if (stem == "abs") return each([](T a) { return std::abs(a); });
  if (stem == "copysign") return each([](T sign, T size) { return std::copysign(size, sign); });
  if (stem == "min") return each([](T a, T b) { return least_of(a, b); });
  if (stem == "max") return each([](T a, T b) { return -least_of(-a, -b); });
  if (stem == "min.NaN")
    return each([](T a, T b) { return std::isunordered(a, b) ? a + b : least_of(a, b); });
  if (stem == "max.NaN")
    return each([](T a, T b) { return std::isunordered(a, b) ? a + b : -least_of(-a, -b); });
  return nullptr;
}

template <class T, bool Subtracts, bool Takes, bool Gives>
void with_carry(Warp& warp, const Instruction& instruction, Lanes lanes) {
  using Unsigned = std::make_unsigned_t<T>;
  for_lanes(lanes, [&](unsigned lane) {
    const __uint128_t a = warp.get<Unsigned>(instruction.first[1], lane);
    const __uint128_t b = __uint128_t{warp.get<Unsigned>(instruction.first[2], lane)} +
                          (Takes ? warp.carries >> lane & 1 : 0);
    const __uint128_t result = Subtracts ? a - b : a + b;
    if (Gives)
      warp.carries = (warp.carries & ~(1U << lane)) | Lanes{result >> 8 * sizeof(T) != 0} << lane;
    warp.set(instruction.first[0], lane, static_cast<T>(result));
  });
}

template <class T>
using Wide = std::conditional_t<std::is_signed_v<T>, __int128_t, __uint128_t>;

/// Its sign extends, so that sums and products wrap as they should.
template <class T>
Word word(T value) {
  return static_cast<Word>(value);  // NOLINT(bugprone-signed-char-misuse)
}

template <class T>
Wide<T> divisor(T value) {
  if (value == 0) throw Fault("an integer is divided by 0");
  return value;
}

template <class T>
Action integer_action(const std::string& stem) {
  if (stem == "add") return each([](T a, T b) { return static_cast<T>(word(a) + word(b)); });
  if (stem == "sub") return each([](T a, T b) { return static_cast<T>(word(a) - word(b)); });
  if (stem == "neg") return each([](T a) { return static_cast<T>(-word(a)); });
  if (stem == "abs") return each([](T a) { return static_cast<T>(a > 0 ? word(a) : -word(a)); });
  if (stem == "add.cc") return with_carry<T, false, false, true>;
  if (stem == "addc") return with_carry<T, false, true, false>;
  if (stem == "addc.cc") return with_carry<T, false, true, true>;
  if (stem == "sub.cc") return with_carry<T, true, false, true>;
  if (stem == "subc") return with_carry<T, true, true, false>;
  if (stem == "subc.cc") return with_carry<T, true, true, true>;
  if (stem == "mul.lo") return each([](T a, T b) { return static_cast<T>(word(a) * word(b)); });
  if (stem == "mul.hi")
    return each([](T a, T b) { return static_cast<T>(Wide<T>{a} * b >> 8 * sizeof(T)); });
  if (stem == "mul.wide") return each([](T a, T b) { return word(a) * word(b); });
  if (stem == "mad.lo")
    return each([](T a, T b, T c) { return static_cast<T>(word(a) * word(b) + word(c)); });
  if (stem == "mad.wide") return each([](T a, T b, Word c) { return word(a) * word(b) + c; });
  if (stem == "div") return each([](T a, T b) { return static_cast<T>(a / divisor(b)); });
  if (stem == "rem") return each([](T a, T b) { return static_cast<T>(a % divisor(b)); });
  if (stem == "min") return each([](T a, T b) { return std::min(a, b); });
  if (stem == "max") return each([](T a, T b) { return std::max(a, b); });
  if (stem == "min.relu") return each([](T a, T b) { return std::max(std::min(a, b), T{0}); });
  if (stem == "max.relu") return each([](T a, T b) { return std::max({a, b, T{0}}); });
  return nullptr;
}

/// So many bits from that place on, extended by the last of them if T has a sign.
template <class T>
T extract(T value, Count place, Count length) {
  constexpr Count bits = 8 * sizeof(T);
  place &= 255, length &= 255;
  if (length == 0) return 0;
  const Count end = std::min(place + length, bits);
  const auto raised = static_cast<T>(word(value) << (bits - end));
  return static_cast<T>(Wide<T>{raised} >> (bits - end + std::min(place, end)));
}

template <class T>
T insert(T part, T whole, Count place, Count length) {
  place = std::min(place & 255, 64U), length = std::min(length & 255, 64 - place);
  const __uint128_t mask = ((__uint128_t{1} << length) - 1) << place;
  return static_cast<T>((word(whole) & ~mask) | (__uint128_t{word(part)} << place & mask));
}

/// Each digit of the choice picks a byte of the two words, or its sign.
Count permute(Count low, Count high, Count choice) {
  Count result = 0;
  for (Count place = 0; place < 32; place += 8, choice >>= 4) {
    const auto byte =
        static_cast<std::uint8_t>(((choice & 4) != 0 ? high : low) >> 8 * (choice & 3));
    result |= ((choice & 8) != 0 ? byte / 128U * 255 : byte) << place;
  }
  return result;
}

template <class T>
Action bit_action(const std::string& stem) {
  using Unsigned = std::make_unsigned_t<T>;
  if (stem == "and") return each([](T a, T b) { return static_cast<T>(a & b); });
  if (stem == "or") return each([](T a, T b) { return static_cast<T>(a | b); });
  if (stem == "xor") return each([](T a, T b) { return static_cast<T>(a ^ b); });
  if (stem == "not") return each([](T a) { return static_cast<T>(~a); });
  if (stem == "popc") return each([](Unsigned a) { return std::popcount(a); });
  if (stem == "clz") return each([](Unsigned a) { return std::countl_zero(a); });
  if (stem == "brev") {
    return each([](Unsigned a) {
      Word turned = 0;
      for (std::size_t bit = 0; bit < 8 * sizeof a; ++bit)
        turned = turned << 1 | (Word{a} >> bit & 1);
      return static_cast<Unsigned>(turned);
    });
  }
  if (stem == "shl")
    return each([](T a, Count n) { return static_cast<T>(n < 64 ? word(a) << n : 0); });
  if (stem == "shr")
    return each([](T a, Count n) { return static_cast<T>(Wide<T>{a} >> std::min(n, 64U)); });
  if (stem == "bfe")
    return each([](T a, Count place, Count length) { return extract(a, place, length); });
  if (stem == "bfi")
    return each([](T a, T b, Count place, Count length) { return insert(a, b, place, length); });
  if (stem == "prmt")
    return each([](Count a, Count b, Count choice) { return permute(a, b, choice); });
  if (stem == "shf.l.wrap")
    return each([](Count a, Count b, Count n) { return (Word{b} << 32 | a) << n % 32 >> 32; });
  if (stem == "shf.r.wrap")
    return each([](Count a, Count b, Count n) {
      return static_cast<Count>((Word{b} << 32 | a) >> n % 32);
    });
  return nullptr;
}

/// The mode has a bit for each outcome that makes it true: less, equal, greater and unordered.
template <class T>
void compare(Warp& warp, const Instruction& instruction, Lanes lanes) {
  for_lanes(lanes, [&](unsigned lane) {
    const auto a = warp.get<T>(instruction.first[1], lane),
               b = warp.get<T>(instruction.first[2], lane);
    warp.set(instruction.first[0], lane,
             instruction.mode >> (a < b    ? 0
                                  : a == b ? 1
                                  : a > b  ? 2
                                           : 3) &
                 1);
  });
}

enum Rounding : unsigned { nearest, to_zero, downward, upward, none };

/// A real number that is too large for an integer gives the nearest, and a NaN what a GPU does.
template <class To, class From>
void convert(Warp& warp, const Instruction& instruction, Lanes lanes) {
  for_lanes(lanes, [&](unsigned lane) {
    auto value = warp.get<From>(instruction.first[1], lane);
    if constexpr (std::is_floating_point_v<From>) {
      value = std::array{std::nearbyint(value), std::trunc(value), std::floor(value),
                         std::ceil(value), value}
                  .at(instruction.mode);
      if constexpr (std::is_integral_v<To>) {
        using Limits = std::numeric_limits<To>;
        const bool is_narrow = sizeof(From) < 8 && sizeof(To) < 8;
        if (std::isnan(value))
          return warp.set(instruction.first[0], lane,
                          is_narrow ? 0 : Word{1} << (8 * sizeof(To) - 1));
        if (value >= static_cast<From>(Limits::max()))
          return warp.set(instruction.first[0], lane, Limits::max());
        value = std::max(value, static_cast<From>(Limits::min()));
      }
    }
    warp.set(instruction.first[0], lane,
             static_cast<To>(value));  // NOLINT(bugprone-signed-char-misuse)
  });
}

Action conversion_action(Instruction& instruction) {
  const std::vector<std::string>& words = instruction.words;
  const auto mode = place_among(stem_of(instruction, 2),
                                {"cvt.rni", "cvt.rzi", "cvt.rmi", "cvt.rpi", "cvt", "cvt.rn"});
  if (!mode || words.size() < 3) return nullptr;
  instruction.mode = std::min<unsigned>(*mode, none);
  return by_type(words.back(), [&]<class From>(From) {
    return by_type(words[words.size() - 2],
                   []<class To>(To) -> Action { return convert<To, From>; });
  });
}

Action predicate_action(const std::string& stem) {
  if (stem == "mov") return each([](Count a) { return a & 1; });
  if (stem == "not") return each([](Count a) { return ~a & 1; });
  return place_among(stem, {"and", "or", "xor"}) ? bit_action<Count>(stem) : nullptr;
}

}  // namespace

Action arithmetic_action(Instruction& instruction) {
  const auto is_plain = [](const Operand& operand) {
    return operand.registers.size() == 1 && !operand.is_negated;
  };
  if (!std::ranges::all_of(instruction.operands, is_plain)) return nullptr;
  const std::string stem = stem_of(instruction);
  if (instruction.words.back() == "pred") return predicate_action(stem);
  if (instruction.words[0] == "cvt") return conversion_action(instruction);
  if (stem == "selp" && instruction.bytes > 0)
    return each([](Word a, Word b, Count c) { return (c & 1) != 0 ? a : b; });
  const auto outcomes = place_among(
      stem, {"", "setp.lt", "setp.eq", "setp.le", "setp.gt", "setp.ne", "setp.ge", "setp.num",
             "setp.nan", "setp.ltu", "setp.equ", "setp.leu", "setp.gtu", "setp.neu", "setp.geu"});
  instruction.mode = outcomes.value_or(0);
  return by_type(instruction.words.back(), [&]<class T>(T) -> Action {
    if (outcomes) return compare<T>;
    if constexpr (std::is_floating_point_v<T>) {
      return real_action<T>(stem);
    } else if constexpr (sizeof(T) == 1) {
      return nullptr;
    } else {
      const Action action = integer_action<T>(stem);
      return action != nullptr ? action : bit_action<T>(stem);
    }
  });
}

}  // namespace ptx
