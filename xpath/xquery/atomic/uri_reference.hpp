// URI references, split and resolved as RFC 3986 says. `resolve-uri`, `xml:base` and relative
// collation URIs use this. Nothing here opens what a URI names.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace coppice::xquery {

/// The five components. One that is absent differs from one that is empty.
struct UriReference {
  std::optional<std::string_view> scheme;
  std::optional<std::string_view> authority;
  std::string_view path;
  std::optional<std::string_view> query;
  std::optional<std::string_view> fragment;
};

/// Any text can be split. The parts are views of it.
UriReference split_uri(std::string_view text);

/// Whether the text has no stray colon, `%` or `#`. Other characters pass, as they do in XML.
bool is_uri_reference(std::string_view text);

/// The reference, made absolute against `base`. It never fails: with a base that is relative, such
/// as a stored document's name, the result is relative too.
std::string resolve_uri(std::string_view reference, std::string_view base);

}  // namespace coppice::xquery
