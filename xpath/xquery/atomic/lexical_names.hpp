// Tests of whether a whole text is one of XML's kinds of name. Casts use them, and so do the
// functions and constructors that take a name as a string.
#pragma once

#include <optional>
#include <string_view>

#include "xpath/xquery/model/qname.hpp"

namespace coppice::xquery {

/// The namespace to which the prefix `xml` is always bound.
inline constexpr std::string_view kXmlPrefixNamespace = "http://www.w3.org/XML/1998/namespace";

/// A name with no colon.
bool is_ncname(std::string_view text);
/// A name that may have colons anywhere.
bool is_xml_name(std::string_view text);
/// One or more of the characters that may stand inside a name.
bool is_name_token(std::string_view text);
/// The form of `xs:language`, such as `en-GB`.
bool is_language_tag(std::string_view text);

/// The prefix and the local part of `prefix:local` or `local`, or nothing if `text` is neither.
std::optional<NameView> split_qname(std::string_view text);

}  // namespace coppice::xquery
