// The error messages of the parsers. Each shows the query with a caret under the fault, and gives a
// hint where the mistake is a common one.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "base/error.hpp"
#include "xpath/lexer.hpp"

namespace coppice::xpath {

/// Two indented lines: the query around the byte `offset`, and a caret under that byte.
std::string excerpt_with_caret(std::string_view query, std::size_t offset);

/// A `bad_query` error of three lines: the place and `cause`, the query around the byte `offset`,
/// and a caret.
Error query_error(std::string_view query, std::size_t offset, std::string_view cause,
                  std::string_view hint);

/// The error for finding `tokens[at]` in place of `expected`. It names the construct if the tokens
/// there belong to a later XPath or are a habit from another language.
Error syntax_error(std::string_view query, std::span<const Token> tokens, std::size_t at,
                   std::string_view expected);

Error unknown_function(std::string_view query, const Token& name);
Error unknown_axis(std::string_view query, const Token& name);

}  // namespace coppice::xpath
