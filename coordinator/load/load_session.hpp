// Receives the stream that a loader sends, which load_stream.hpp describes. It runs on rank 0, in
// the thread of the client's request.
#pragma once

#include <filesystem>
#include "coordinator/catalog/versions.hpp"
#include "coordinator/reports.hpp"

namespace coppice::coordinator {

/// The coordinator's half of a load: checks and places each segment of the stream, and at its
/// closing record commits them all. If anything fails first, they become garbage. `folder` is as
/// for `Spool`.
LoadSummary receive_load(const std::string& collection, const ByteSource& stream, Cluster& cluster,
                         Versions& versions, const std::filesystem::path& folder = {});

}  // namespace coppice::coordinator
