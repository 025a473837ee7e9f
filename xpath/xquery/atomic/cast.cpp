#include "xpath/xquery/atomic/cast.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/format.hpp"
#include "xpath/characters.hpp"
#include "xpath/strings.hpp"
#include "xpath/xquery/atomic/binary.hpp"
#include "xpath/xquery/atomic/date_time.hpp"
#include "xpath/xquery/atomic/decimal.hpp"
#include "xpath/xquery/atomic/duration.hpp"
#include "xpath/xquery/atomic/floating.hpp"
#include "xpath/xquery/atomic/lexical_names.hpp"
#include "xpath/xquery/atomic/text_cursor.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

enum class CastFault : std::uint8_t {
  none,
  forbidden,  // no value of the one type can become the other
  invalid,    // the text is not in the target's lexical space
  out_of_bounds,
  not_finite,
  no_zone,
  year_range,
  duration_range,
  unbound_prefix,
};

/// A cast's value, or why it has none. The message is only written if someone needs it.
struct CastResult {
  CastResult(Item result) : value(std::move(result)) {}
  CastResult(CastFault cause) : fault(cause) {}

  Item value;
  CastFault fault = CastFault::none;
};

template <typename Number>
bool is_within(Int128 value) {
  return value >= std::numeric_limits<Number>::min() && value <= std::numeric_limits<Number>::max();
}

bool is_in_bounds(const Item& integer, Type target) {
  const Int128 value = clamped_integer(integer);
  switch (target) {
    case Type::non_positive_integer: return value <= 0;
    case Type::negative_integer: return value < 0;
    case Type::non_negative_integer: return value >= 0;
    case Type::positive_integer: return value > 0;
    case Type::long_: return !integer.has_bytes();
    case Type::int_: return is_within<std::int32_t>(value);
    case Type::short_: return is_within<std::int16_t>(value);
    case Type::byte: return is_within<std::int8_t>(value);
    case Type::unsigned_long:
      return value >= 0 && std::is_lt(compare_exact(integer, exact_item({Int128{1} << 64, 0})));
    case Type::unsigned_int: return is_within<std::uint32_t>(value);
    case Type::unsigned_short: return is_within<std::uint16_t>(value);
    case Type::unsigned_byte: return is_within<std::uint8_t>(value);
    default: return true;
  }
}

CastResult to_integer_type(const Item& integer, Type target) {
  if (!is_in_bounds(integer, target)) return CastFault::out_of_bounds;
  return integer.retyped(target);
}

CastResult from_number(const Item& number, Type target) {
  const bool is_exact = !is_floating(number.type());
  if (target == Type::double_) return Item::of_double(double_of(number));
  if (target == Type::float_) {
    return Item::of_double(
        is_exact ? exact_to_float(number) : static_cast<float>(number.floating()), target);
  }
  if (target == Type::boolean) {
    return Item::of_boolean(is_exact ? exact_sign(number) != 0 : std::abs(number.floating()) > 0);
  }
  if (!is_numeric(target)) return CastFault::forbidden;
  if (!is_exact && !std::isfinite(number.floating())) return CastFault::not_finite;
  if (target == Type::decimal) {
    return is_exact ? exact_as(number, target) : exact_of_double(number.floating());
  }
  const Item whole = is_exact ? round_exact(number, 0, Rounding::toward_zero)
                              : exact_of_double(std::trunc(number.floating()));
  return to_integer_type(exact_as(whole, Type::integer), target);
}

CastResult to_temporal(const DateTime& value, Type target) {
  if (!value.is_in_range()) return CastFault::year_range;
  if (target == Type::date_time_stamp && !value.zone) return CastFault::no_zone;
  return date_time_item(value, target);
}

bool has_form_of(std::string_view text, Type target) {
  switch (target) {
    case Type::token:
    case Type::any_uri: return true;
    case Type::language: return is_language_tag(text);
    case Type::nmtoken: return is_name_token(text);
    case Type::name: return is_xml_name(text);
    default: return is_ncname(text);
  }
}

/// `text` is an item of a type that compares as a string.
CastResult to_text_type(const Item& text, Type target) {
  if (target == Type::string || target == Type::untyped_atomic) return text.retyped(target);
  std::string normal;
  if (target == Type::normalized_string) {
    normal = text.text();
    std::ranges::replace_if(normal, xpath::is_space, ' ');
  } else {
    xpath::normalize_space(text.text(), normal);
    if (!has_form_of(normal, target)) return CastFault::invalid;
  }
  return normal == text.text() ? text.retyped(target) : Item::of_text(normal, target);
}

CastResult parse_qname(std::string_view text, const Namespaces* namespaces) {
  std::optional<NameView> name = split_qname(text);
  if (!name) return CastFault::invalid;
  if (name->prefix == "xml") {
    name->uri = kXmlPrefixNamespace;
  } else if (namespaces != nullptr) {
    const auto bound = namespaces->find(std::string{name->prefix});
    if (bound != namespaces->end()) name->uri = bound->second;
  }
  if (!name->prefix.empty() && name->uri.empty()) return CastFault::unbound_prefix;
  return qname_item(*name);
}

CastResult from_text(std::string_view text, Type target, const Namespaces* namespaces) {
  if (is_floating(target)) {
    if (const auto number = parse_floating(text, target)) return Item::of_double(*number, target);
  } else if (target == Type::decimal) {
    if (auto number = parse_exact(text, target)) return std::move(*number);
  } else if (is_integer(target)) {
    if (const auto number = parse_exact(text, Type::integer)) {
      return to_integer_type(*number, target);
    }
  } else if (is_temporal(target)) {
    if (const auto value = parse_date_time(text, target)) return to_temporal(*value, target);
  } else if (is_duration(target)) {
    if (const auto value = parse_duration(text, target)) {
      if (!value->is_in_range()) return CastFault::duration_range;
      return duration_item(*value, target);
    }
  } else if (target == Type::boolean) {
    if (text == "true" || text == "1") return Item::of_boolean(true);
    if (text == "false" || text == "0") return Item::of_boolean(false);
  } else if (is_binary(target)) {
    const auto bytes = target == Type::hex_binary ? parse_hex(text) : parse_base64(text);
    if (bytes) return Item::of_text(*bytes, target);
  } else if (target == Type::qname) {
    return parse_qname(text, namespaces);
  } else {
    return CastFault::forbidden;
  }
  return CastFault::invalid;
}

bool casts_between_temporals(Type source, Type target) {
  if (primitive_type(source) == Type::date_time) return true;
  return source == Type::date && target != Type::time;
}

CastResult attempt_cast(const Item& value, Type target, const Namespaces* namespaces) {
  const Type source = value.type();
  if (source == target) return value;
  if (target == Type::numeric) {
    if (is_numeric(source)) return value;
    target = Type::double_;
  }
  if (!is_atomic(source)) return CastFault::forbidden;
  if (target == Type::error) return CastFault::invalid;
  if (is_text(source) && is_text(target)) return to_text_type(value, target);
  if (is_text(source) && source != Type::any_uri) {
    return from_text(without_outer_space(value.text()), target, namespaces);
  }
  if (is_text(target) && target != Type::any_uri) {
    return to_text_type(Item::of_text(text_of(value)), target);
  }
  if (is_numeric(source)) return from_number(value, target);
  if (source == Type::boolean)
    return from_number(Item::of_integer(value.boolean() ? 1 : 0), target);
  if (is_duration(source) && is_duration(target)) return duration_item(duration_of(value), target);
  if (is_binary(source) && is_binary(target)) return value.retyped(target);
  if (is_temporal(target) && casts_between_temporals(source, target)) {
    return to_temporal(date_time_of(value), target);
  }
  return CastFault::forbidden;
}

/// A valid text of the type, to show in a hint. Empty if the type's name says enough.
std::string_view example_of(Type type) {
  switch (type) {
    case Type::boolean: return "true, false, 1 or 0";
    case Type::decimal: return "-12.50, with no exponent";
    case Type::duration: return "P1Y2M3DT4H5M6S";
    case Type::year_month_duration: return "P1Y2M";
    case Type::day_time_duration: return "P3DT4H5M6S";
    case Type::date_time: return "2024-12-31T23:59:00";
    case Type::date_time_stamp: return "2024-12-31T23:59:00Z";
    case Type::date: return "2024-12-31";
    case Type::time: return "23:59:00";
    case Type::g_year_month: return "2024-12";
    case Type::g_year: return "2024";
    case Type::g_month_day: return "--12-31";
    case Type::g_day: return "---31";
    case Type::g_month: return "--12";
    default: return {};
  }
}

std::string hint_for_invalid(Type target) {
  std::string hint = formatted("Test the value first with `castable as {}`.", type_name(target));
  if (const std::string_view example = example_of(target); !example.empty()) {
    return formatted("The form is {}. {}", example, hint);
  }
  return hint;
}

[[noreturn]] void fail_cast(const Item& value, Type target, CastFault fault) {
  const std::string what = formatted("cannot cast {} to {}", describe(value), type_name(target));
  switch (fault) {
    case CastFault::forbidden: fail("XPTY0004", what + ": no cast leads from the one to the other");
    case CastFault::out_of_bounds: fail("FORG0001", what + ": it is out of that type's range");
    case CastFault::not_finite: fail("FOCA0002", what + ": it is not a finite number");
    case CastFault::no_zone: fail("FORG0001", what + ": it has no time zone");
    case CastFault::year_range:
      fail("FODT0001", formatted("{0}: years run from -{1} to {1}", what, kLastYear));
    case CastFault::duration_range: fail("FODT0002", what + ": it is too long");
    case CastFault::unbound_prefix:
      fail("FONS0004", what + ": its prefix is not declared",
           "Declare the prefix, or use QName('URI', 'prefix:name').");
    default: fail("FORG0001", what, hint_for_invalid(target));
  }
}

std::optional<Type> member_of_list(Type list) {
  switch (list) {
    case Type::nmtokens: return Type::nmtoken;
    case Type::idrefs: return Type::idref;
    case Type::entities: return Type::entity;
    default: return std::nullopt;
  }
}

}  // namespace

Item cast(const Item& value, Type target, const Namespaces* namespaces) {
  CastResult result = attempt_cast(value, target, namespaces);
  if (result.fault != CastFault::none) fail_cast(value, target, result.fault);
  return std::move(result.value);
}

std::optional<Item> try_cast(const Item& value, Type target, const Namespaces* namespaces) {
  CastResult result = attempt_cast(value, target, namespaces);
  if (result.fault != CastFault::none) return std::nullopt;
  return std::move(result.value);
}

void cast_into(const Item& value, Type target, const Namespaces* namespaces, Items& out) {
  const std::optional<Type> member = member_of_list(target);
  if (!member) return out.push_back(cast(value, target, namespaces));
  if (!is_text(value.type()) || value.is(Type::any_uri)) {
    fail_cast(value, target, CastFault::forbidden);
  }
  const std::vector<std::string_view> tokens = xpath::split_tokens(value.text());
  if (tokens.empty()) fail_cast(value, target, CastFault::invalid);
  for (const std::string_view token : tokens) out.push_back(cast(value.substring(token), *member));
}

double double_of(const Item& value) {
  return is_floating(value.type()) ? value.floating() : exact_to_double(value);
}

std::optional<double> parse_double(std::string_view text) {
  return parse_floating(without_outer_space(text), Type::double_);
}

}  // namespace coppice::xquery
