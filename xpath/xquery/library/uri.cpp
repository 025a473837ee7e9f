#include <array>

#include "base/format.hpp"
#include "xpath/xquery/atomic/binary.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/uri_reference.hpp"
#include "xpath/xquery/library/arguments.hpp"
#include "xpath/xquery/library/families.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

bool is_unreserved_in_uri(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '-' ||
         c == '_' || c == '.' || c == '~';
}

bool is_printable_ascii(char c) { return c >= ' ' && c <= '~'; }

bool is_allowed_in_uri(char c) {
  constexpr std::string_view kExcluded = " <>\"{}|\\^`";
  return is_printable_ascii(c) && kExcluded.find(c) == std::string_view::npos;
}

template <bool (*IsKept)(char)>
void run_percent_encoding(Call& call) {
  const std::string_view text = text_argument(call, 0);
  checkpoint_after(text.size());
  std::string encoded;
  for (const char& c : text) {
    if (IsKept(c)) {
      encoded += c;
    } else {
      append_hex({&c, 1}, encoded += '%');
    }
  }
  call.out.push_back(Item::of_text(encoded));
}

void check_base_uri(std::string_view base) {
  const UriReference parts = split_uri(base);
  if (!is_uri_reference(base) || !parts.scheme || parts.fragment ||
      !(parts.authority || parts.path.starts_with('/'))) {
    fail("FORG0002", formatted("{} cannot serve as a base URI", quoted_excerpt(base)),
         "A base has a scheme and a path and no fragment, as in https://example.org/a/b.xml.");
  }
}

void run_resolve_uri(Call& call) {
  if (call.arguments[0].empty()) return;
  const std::string_view reference = text_argument(call, 0);
  if (!is_uri_reference(reference)) {
    fail("FORG0002", formatted("{} is not a URI reference", quoted_excerpt(reference)),
         "Escape its parts with encode-for-uri(...).");
  }
  if (split_uri(reference).scheme) {
    return call.out.push_back(call.arguments[0].front().retyped(Type::any_uri));
  }
  const bool has_base = call.arguments.size() > 1;
  if (!has_base && call.settings.base_uri.empty()) {
    fail("FONS0005", "the query has no base URI",
         "Give one as the second argument, or with `declare base-uri`.");
  }
  const std::string_view base = has_base ? text_argument(call, 1) : call.settings.base_uri;
  check_base_uri(base);
  call.out.push_back(Item::of_text(resolve_uri(reference, base), Type::any_uri));
}

void run_static_base_uri(Call& call) {
  if (call.settings.base_uri.empty()) return;
  call.out.push_back(Item::of_text(call.settings.base_uri, Type::any_uri));
}

constexpr auto kUriBuiltins = std::to_array<Builtin>({
    {"fn:encode-for-uri($part as xs:string?) as xs:string",
     run_percent_encoding<is_unreserved_in_uri>},
    {"fn:iri-to-uri($iri as xs:string?) as xs:string", run_percent_encoding<is_allowed_in_uri>},
    {"fn:escape-html-uri($uri as xs:string?) as xs:string",
     run_percent_encoding<is_printable_ascii>},
    {"fn:resolve-uri($relative as xs:string?) as xs:anyURI?", run_resolve_uri},
    {"fn:resolve-uri($relative as xs:string?, $base as xs:string) as xs:anyURI?", run_resolve_uri},
    {"fn:static-base-uri() as xs:anyURI?", run_static_base_uri},
});

}  // namespace

std::span<const Builtin> uri_builtins() { return kUriBuiltins; }

}  // namespace coppice::xquery
