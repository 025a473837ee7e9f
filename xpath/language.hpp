// The choice between the two query languages. A text that XPath 1.0 accepts, with its one FLWR
// loop, keeps that meaning unless XQuery is asked for.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "base/error.hpp"
#include "xpath/parser.hpp"

namespace coppice::xpath {

enum class Language : std::uint8_t { automatic, xpath1, xquery };

/// Whether an error of XPath 1.0 means that it does not accept the text.
inline bool is_refusal(const Error& error) {
  return error.code() == ErrorCode::bad_query || error.code() == ErrorCode::unsupported;
}

/// The language of a query and its columns together: `asked`, unless that is `automatic`.
Language settle_language(Language asked, std::string_view query,
                         std::span<const std::string> columns, const Bindings& bindings);

}  // namespace coppice::xpath
