// Turns the profile of all the records into a schema. The rules by which elements become structs,
// lists and typed values are here, and docs/tables.md states them for users.
#pragma once

#include "table/profile.hpp"
#include "table/schema.hpp"

namespace coppice::table {

/// Throws `limit` for more than `kMostFields` fields. The schema has at least one column.
Schema infer_schema(const Profile& profile);

}  // namespace coppice::table
