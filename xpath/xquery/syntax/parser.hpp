// The entry to the XQuery parser: from a query's text to a module in the core language, with every
// name resolved.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "base/error.hpp"
#include "xpath/parser.hpp"
#include "xpath/xquery/core/expr.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {

/// Parses a main module, and the expressions of its `--column`s. A static error is `bad_query`: its
/// message starts with the standard's code, and has the line, the column and a caret. The offsets
/// of `columns[i]` count as if the texts followed the query, each after a newline.
Module parse_module(std::string_view query, const xpath::Bindings& bindings = {},
                    std::span<const std::string> columns = {});

/// A dynamic error as a user sees it, in the same form. `text` is the query with its columns.
Error error_for(const Failure& failure, std::string_view text);

}  // namespace coppice::xquery
