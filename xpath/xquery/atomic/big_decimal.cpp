#include "xpath/xquery/atomic/big_decimal.hpp"

#include <algorithm>
#include <boost/multiprecision/cpp_int.hpp>
#include <cstring>

#include "base/format.hpp"
#include "base/supervision.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

using BigInteger = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                                 boost::multiprecision::et_off>;

struct BigDecimal {
  BigInteger coefficient;
  int scale = 0;
};

/// An item's bytes are this header, and then the coefficient's magnitude, lowest byte first.
struct BigHeader {
  std::int32_t scale = 0;
  std::int32_t is_negative = 0;
};

/// Text is converted this many digits at a time.
constexpr int kChunkDigits = 18;
constexpr std::uint64_t kChunk = 1'000'000'000'000'000'000;

std::int64_t bit_count(const BigInteger& value) {
  return value.is_zero() ? 0 : std::int64_t{msb(abs(value))} + 1;
}

/// The number of digits, or one more.
std::int64_t digit_bound(const BigInteger& value) { return bit_count(value) * 30103 / 100000 + 1; }

void check_digits(std::int64_t digits) {
  if (digits <= kMostDigits + 1) return;
  fail("FOAR0002", formatted("an integer or decimal would have over {} digits", kMostDigits),
       "Round it on the way, or compute with xs:double.");
}

BigInteger ten_to(std::int64_t exponent) {
  return pow(BigInteger{10}, static_cast<unsigned>(exponent));
}

BigHeader header_of(const Item& number) {
  BigHeader header;
  std::memcpy(static_cast<void*>(&header), number.text().data(), sizeof header);
  return header;
}

BigDecimal unpacked(const Item& number) {
  if (!number.has_bytes()) {
    const SmallDecimal small = small_decimal_of(number);
    return {BigInteger{small.coefficient}, small.scale};
  }
  const BigHeader header = header_of(number);
  const std::string_view magnitude = number.text().substr(sizeof header);
  const auto* bytes = reinterpret_cast<const unsigned char*>(magnitude.data());
  BigDecimal value{0, header.scale};
  import_bits(value.coefficient, bytes, bytes + magnitude.size(), 8, false);
  if (header.is_negative != 0) value.coefficient = -value.coefficient;
  checkpoint_after(magnitude.size() * (1 + magnitude.size() / 256));
  return value;
}

Item item_with_bytes(const BigDecimal& value, Type type) {
  check_digits(std::max<std::int64_t>(digit_bound(value.coefficient), value.scale));
  const BigHeader header{value.scale, value.coefficient.sign() < 0 ? 1 : 0};
  std::vector<std::uint64_t> words{std::bit_cast<std::uint64_t>(header)};
  export_bits(abs(value.coefficient), std::back_inserter(words), 64, false);
  static_assert(std::endian::native == std::endian::little);
  return Item::of_text({reinterpret_cast<const char*>(words.data()), words.size() * 8}, type);
}

Item packed(BigDecimal value, Type type) {
  if (value.coefficient.is_zero()) return exact_item({}, type);
  for (const auto& [digits, power] : {std::pair{kChunkDigits, kChunk}, {1, 10}}) {
    while (value.scale >= digits && integer_modulus(value.coefficient, power) == 0) {
      value.coefficient /= power;
      value.scale -= digits;
      checkpoint_after(bit_count(value.coefficient) / 64);
    }
  }
  if (bit_count(value.coefficient) > 126) return item_with_bytes(value, type);
  const auto magnitude = static_cast<Int128>(abs(value.coefficient).convert_to<__uint128_t>());
  return exact_item({value.coefficient.sign() < 0 ? -magnitude : magnitude, value.scale}, type);
}

std::strong_ordering order_of_big(const BigInteger& one, const BigInteger& other) {
  return one.compare(other) <=> 0;
}

/// Gives both numbers the larger of their scales.
void align_scales(BigDecimal& one, BigDecimal& other) {
  if (one.scale == other.scale) return;
  BigDecimal& coarse = one.scale < other.scale ? one : other;
  const int scale = std::max(one.scale, other.scale);
  coarse.coefficient *= ten_to(scale - coarse.scale);
  coarse.scale = scale;
}

/// Divides two magnitudes. A long dividend is divided half by half, since Boost's division takes
/// quadratic time and has no checkpoint.
void divide_magnitudes(const BigInteger& dividend, const BigInteger& divisor, BigInteger& quotient,
                       BigInteger& remainder) {
  constexpr std::int64_t kMostBitsAtOnce = 1 << 14;
  const std::int64_t quotient_bits = bit_count(dividend) - bit_count(divisor);
  if (quotient_bits <= kMostBitsAtOnce) {
    divide_qr(dividend, divisor, quotient, remainder);
    return checkpoint_after(bit_count(dividend));
  }
  const auto shift = static_cast<unsigned>(quotient_bits / 2);
  const BigInteger high = dividend >> shift;
  BigInteger high_quotient;
  divide_magnitudes(high, divisor, high_quotient, remainder);
  divide_magnitudes(dividend - ((high - remainder) << shift), divisor, quotient, remainder);
  quotient += high_quotient << shift;
}

BigInteger big_quotient(const BigInteger& dividend, const BigInteger& divisor, Rounding rounding) {
  BigInteger quotient;
  BigInteger remainder;
  divide_magnitudes(abs(dividend), abs(divisor), quotient, remainder);
  const bool is_negative = dividend.sign() * divisor.sign() < 0;
  if (!remainder.is_zero() &&
      rounds_away(rounding, is_negative, order_of_big(remainder * 2, abs(divisor)),
                  bit_test(quotient, 0))) {
    ++quotient;
  }
  return is_negative ? -quotient : quotient;
}

BigDecimal big_divide(const BigDecimal& dividend, const BigDecimal& divisor) {
  const auto to_scale = [&](std::int64_t scale) -> BigDecimal {
    check_digits(scale);
    return {big_quotient(dividend.coefficient * ten_to(scale - dividend.scale + divisor.scale),
                         divisor.coefficient, Rounding::half_to_even),
            static_cast<int>(scale)};
  };
  BigDecimal quotient = to_scale(quotient_scale(dividend.scale, divisor.scale));
  if (!quotient.coefficient.is_zero() || dividend.coefficient.is_zero()) return quotient;
  // A quotient that would vanish gets as many more places as it has zeros after the point.
  const std::int64_t zeros = (digit_bound(divisor.coefficient) - divisor.scale) -
                             (digit_bound(dividend.coefficient) - dividend.scale);
  return to_scale(zeros + quotient_scale(0, 0));
}

}  // namespace

Item big_item(SmallDecimal value, Type type) {
  return item_with_bytes({BigInteger{value.coefficient}, value.scale}, type);
}

Item big_item(const DecimalDigits& number, Type type) {
  check_digits(std::ssize(number.digits));
  BigInteger coefficient;
  for (std::size_t at = 0; at < number.digits.size(); at += kChunkDigits) {
    std::uint64_t chunk = 0;
    std::uint64_t power = 1;
    for (const char digit : std::string_view{number.digits}.substr(at, kChunkDigits)) {
      chunk = chunk * 10 + static_cast<std::uint64_t>(digit - '0');
      power *= 10;
    }
    coefficient *= power;
    coefficient += chunk;
    checkpoint_after(at / kChunkDigits);
  }
  return packed({number.is_negative ? -coefficient : coefficient, number.scale}, type);
}

DecimalDigits big_digits(const Item& number) {
  const BigDecimal value = unpacked(number);
  DecimalDigits result{value.coefficient.sign() < 0, {}, value.scale};
  const BigInteger divisor{kChunk};
  BigInteger quotient;
  BigInteger remainder;
  for (BigInteger rest = abs(value.coefficient); !rest.is_zero(); rest.swap(quotient)) {
    divide_qr(rest, divisor, quotient, remainder);
    auto chunk = remainder.convert_to<std::uint64_t>();
    for (int count = 0; count < kChunkDigits && (chunk != 0 || !quotient.is_zero()); ++count) {
      result.digits += static_cast<char>('0' + chunk % 10);
      chunk /= 10;
    }
    checkpoint_after(number.text().size() / 8);
  }
  std::ranges::reverse(result.digits);
  return result;
}

Item big_as(const Item& number, Type type) { return packed(unpacked(number), type); }

bool big_is_negative(const Item& number) { return header_of(number).is_negative != 0; }

std::strong_ordering big_compare(const Item& left, const Item& right) {
  BigDecimal one = unpacked(left);
  BigDecimal other = unpacked(right);
  align_scales(one, other);
  return order_of_big(one.coefficient, other.coefficient);
}

Item big_calculate(const Item& left, Arithmetic operation, const Item& right, Type type) {
  BigDecimal one = unpacked(left);
  BigDecimal other = unpacked(right);
  if (operation == Arithmetic::divide) return packed(big_divide(one, other), type);
  if (operation == Arithmetic::multiply) {
    check_digits(digit_bound(one.coefficient) + digit_bound(other.coefficient) - 3);
    return packed({one.coefficient * other.coefficient, one.scale + other.scale}, type);
  }
  align_scales(one, other);
  switch (operation) {
    case Arithmetic::add: return packed({one.coefficient + other.coefficient, one.scale}, type);
    case Arithmetic::subtract:
      return packed({one.coefficient - other.coefficient, one.scale}, type);
    default: break;
  }
  const BigInteger times = big_quotient(one.coefficient, other.coefficient, Rounding::toward_zero);
  if (operation == Arithmetic::integer_divide) return packed({times, 0}, type);
  return packed({one.coefficient - times * other.coefficient, one.scale}, type);
}

Item big_round(const Item& number, std::int64_t places, Rounding rounding, Type type) {
  const BigDecimal value = unpacked(number);
  if (places >= value.scale) return packed(value, type);
  // Further before the point than the number reaches, every place gives the same zero.
  places =
      std::max(places, std::min<std::int64_t>(0, value.scale - digit_bound(value.coefficient) - 1));
  const BigInteger units = big_quotient(value.coefficient, ten_to(value.scale - places), rounding);
  if (places < 0) return packed({units * ten_to(-places), 0}, type);
  return packed({units, static_cast<int>(places)}, type);
}

}  // namespace coppice::xquery
