// The stored form of a subscription's namespaces and variables. The coordinator keeps these bytes
// with the subscription, and a worker decodes them to compile it.
#pragma once

// The bytes are empty if nothing is bound and the language is left open, and otherwise:
//
//     byte     1 for strict namespaces, plus 2 for the language xpath1 or 4 for xquery
//     varint   the number of namespaces, and for each two strings: prefix and URI
//     varint   the number of variables, and for each two strings: name and value

#include <string>
#include <string_view>

#include "xpath/language.hpp"

namespace coppice::worker::broker {

std::string encode_bindings(const xpath::Bindings& bindings,
                            xpath::Language language = xpath::Language::automatic);
xpath::Bindings decode_bindings(std::string_view bytes);
/// The language that was asked for. Left open, it is XPath 1.0 for any text which that accepts.
xpath::Language decode_language(std::string_view bytes);

}  // namespace coppice::worker::broker
