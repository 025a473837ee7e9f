// A schema as JSON: what `schema --format json` prints, and what `export --schema` reads.
// docs/tables.md describes the keys.
#pragma once

#include <string>
#include <string_view>

#include "table/schema.hpp"

namespace coppice::table {

/// One line, with its newline.
std::string schema_to_json(const Schema& schema);

/// Throws `usage`, and names the field at fault, unless the text is a schema that rows can be
/// written by. People edit these files, so nothing in one is trusted.
Schema schema_from_json(std::string_view text);

}  // namespace coppice::table
