#include "plan/xquery/encoding.hpp"

#include <algorithm>

#include "base/wire.hpp"
#include "plan/xquery/expressions.hpp"

namespace coppice::xquery {
namespace {

/// An optional value or a map travels as a list.
template <typename T>
std::vector<T> as_list(const std::optional<T>& value) {
  return value ? std::vector<T>{*value} : std::vector<T>();
}

template <typename T>
void take_optional(ByteReader& in, std::optional<T>& value) {
  const auto list = wire::take<std::vector<T>>(in);
  value = list.empty() ? std::nullopt : std::optional(list[0]);
}

template <typename Map>
void put_entries(std::string& out, const Map& map) {
  put_varint(out, map.size());
  for (const auto& [key, value] : map) {
    wire::put(out, key);
    wire::put(out, value);
  }
}

template <typename Map>
void take_entries(ByteReader& in, Map& map) {
  for (std::size_t left = in.count(); left > 0; --left)
    wire::get(in, map[wire::take<std::string>(in)]);
}

using DecimalFormats = std::map<std::string, DecimalFormat>;

}  // namespace
}  // namespace coppice::xquery

namespace coppice::wire {

template <>
void put(std::string& out, const xquery::Item& value) {
  put_atomic(value, out);
}
template <>
void get(ByteReader& in, xquery::Item& value) {
  value = take_atomic(in.fixed<xquery::Type>(), in, nullptr);
  if (value.has_bytes()) value = xquery::Item::of_text(value.text(), value.type());
}
template <>
void put(std::string& out, const std::optional<xquery::NodeKind>& value) {
  put(out, xquery::as_list(value));
}
template <>
void get(ByteReader& in, std::optional<xquery::NodeKind>& value) {
  xquery::take_optional(in, value);
}
template <>
void put(std::string& out, const std::optional<xquery::QName>& value) {
  put(out, xquery::as_list(value));
}
template <>
void get(ByteReader& in, std::optional<xquery::QName>& value) {
  xquery::take_optional(in, value);
}
template <>
void put(std::string& out, const xquery::Namespaces& value) {
  xquery::put_entries(out, value);
}
template <>
void get(ByteReader& in, xquery::Namespaces& value) {
  xquery::take_entries(in, value);
}
template <>
void put(std::string& out, const xquery::DecimalFormats& value) {
  xquery::put_entries(out, value);
}
template <>
void get(ByteReader& in, xquery::DecimalFormats& value) {
  xquery::take_entries(in, value);
}

}  // namespace coppice::wire

namespace coppice::xquery {

void put_stage(const Program& program, StageId stage, std::string& out) {
  const Module& module = program.module;
  const auto catches = [](const Expr& body) {
    return contains(body, [](const Expr& inner) { return inner.is<core::Try>(); });
  };
  const bool needs_text = std::ranges::any_of(program.stages[stage].clauses, catches) ||
                          std::ranges::any_of(module.functions, catches, &Function::body);
  out +=
      wire::encode(module.settings, module.functions, module.globals.size(), program.stages[stage],
                   program.has_columns, needs_text ? program.text : std::string());
}

StageCode take_stage(ByteReader& in) {
  StageCode code;
  wire::get(in, code.module.settings);
  wire::get(in, code.module.functions);
  code.module.globals.resize(in.varint32());
  wire::get(in, code.stage);
  wire::get(in, code.has_columns);
  wire::get(in, code.text);
  return code;
}

// After its type, a value has a varint: 0 for a word alone, 1 for all the bits, and else 2 more
// than the number of its bytes.
void put_atomic(const Item& value, std::string& out) {
  out.push_back(static_cast<char>(value.type()));
  if (value.has_bytes()) {
    put_varint(out, value.text().size() + 2);
    out += value.text();
    return;
  }
  const Item::Bits bits = value.bits();
  const bool is_word = bits.extra == 0 && bits.tag == 0;
  put_varint(out, is_word ? 0 : 1);
  put_varint(out, static_cast<std::uint64_t>(bits.word));
  if (is_word) return;
  put_fixed(out, bits.extra);
  put_fixed(out, bits.tag);
}

Item take_atomic(Type type, ByteReader& in, const Object* owner) {
  const std::uint64_t form = in.varint();
  if (form >= 2) return Item::of_view(in.bytes(form - 2), type, owner);
  Item::Bits bits{static_cast<std::int64_t>(in.varint())};
  if (form == 1) {
    bits.extra = in.fixed<std::uint32_t>();
    bits.tag = in.fixed<std::int16_t>();
  }
  return Item::of_bits(type, bits);
}

void put_path(const core::Descend& path, std::string& out) { wire::put(out, path); }

core::Descend take_path(ByteReader& in) { return wire::take<core::Descend>(in); }

}  // namespace coppice::xquery
