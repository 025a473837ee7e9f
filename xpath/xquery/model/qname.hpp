// The names of nodes, functions, variables and errors. `NameView` borrows its parts and `QName`
// owns them; an `xs:QName` item holds the same three parts in its bytes.
#pragma once

#include <string>
#include <string_view>
#include <tuple>

#include "xpath/xquery/model/item.hpp"

namespace coppice::xquery {

/// Two names are equal if their URIs and local parts are.
struct NameView {
  std::string_view uri;
  std::string_view prefix;
  std::string_view local;

  bool operator==(const NameView& other) const { return local == other.local && uri == other.uri; }
  /// `prefix:local`, or `local`.
  std::string written() const;
};

struct QName {
  std::string uri;
  std::string prefix;
  std::string local;

  static QName of(const NameView& name) {
    return {std::string{name.uri}, std::string{name.prefix}, std::string{name.local}};
  }
  NameView view() const { return {uri, prefix, local}; }
  bool operator==(const QName& other) const { return view() == other.view(); }
  static auto fields(auto& self) { return std::tie(self.uri, self.prefix, self.local); }
};

Item qname_item(const NameView& name);
/// The parts of an `xs:QName`. They last as long as the item.
NameView qname_of(const Item& item);

inline constexpr std::string_view kErrorNamespace = "http://www.w3.org/2005/xqt-errors";
inline constexpr std::string_view kFunctionNamespace = "http://www.w3.org/2005/xpath-functions";
inline constexpr std::string_view kSchemaNamespace = "http://www.w3.org/2001/XMLSchema";

}  // namespace coppice::xquery
