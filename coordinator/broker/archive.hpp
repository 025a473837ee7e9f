// Stores published messages as documents, for `publish -c`. It builds their segments on rank 0, and
// commits them as an ordinary load.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "coordinator/database/database.hpp"

namespace coppice::coordinator::broker {

/// Loads the messages of `parcels` into a collection, all or none. They replace those that were
/// stored with the same `origin`, unless it is empty. It must not be their file, or that file's
/// later messages would replace the earlier ones.
void archive(std::span<const std::string_view> parcels, const std::string& collection,
             std::string_view origin, Database& database);

}  // namespace coppice::coordinator::broker
