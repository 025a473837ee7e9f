// The bodies, media types and option names of the database's routes, which the server and its
// clients share. docs/api.md lists the routes.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "api/protocol/network_options.hpp"
#include "coordinator/database/database.hpp"

namespace coppice::api {

/// The media type of the stream that `write_load_stream` makes.
constexpr std::string_view kLoadStreamType = "application/vnd.coppice.segments";
constexpr std::string_view kBackupType = "application/vnd.coppice.backup";
constexpr std::string_view kDefaultCollection = "default";
/// Longer durations are cut to this, so that they fit any clock's ticks.
constexpr double kMostSeconds = 1e9;

/// In the order of `worker::Format`.
constexpr std::array<std::string_view, 6> kFormatNames = {"xml",   "text", "json",
                                                          "count", "csv",  "tsv"};
/// In the order of `plan::Algorithm`.
constexpr std::array<std::string_view, 4> kAlgorithmNames = {"auto", "twigstack", "steps",
                                                             "pipeline"};
/// In the order of `xpath::Language`.
constexpr std::array<std::string_view, 3> kLanguageNames = {"auto", "xpath1", "xquery"};
/// In the order of `Shipping`.
constexpr std::array<std::string_view, 3> kShippingNames = {"auto", "on", "off"};
/// In the order of `Strategy`.
constexpr std::array<std::string_view, 3> kStrategyNames = {"gmx", "doc", "dclus"};
/// In the order of `Linkage`.
constexpr std::array<std::string_view, 3> kLinkageNames = {"single", "complete", "average"};

struct RemoveRequest {
  std::optional<std::string> collection;
  std::vector<std::string> names;
  std::optional<std::string> before;  // in place of names: a time of arrival, for `time_of`
};

/// The digests of some files, to ask which of them a keyed collection has applied, or as the
/// answer.
struct DigestList {
  std::vector<std::string> digests;
};

struct RetentionRules {
  std::vector<coordinator::RetentionRule> rules;
};

struct Removed {
  std::uint64_t count = 0;
};

struct DocumentList {
  std::vector<std::string> names;
};

struct CollectionList {
  std::vector<coordinator::CollectionStatus> collections;
};

struct PathList {
  std::vector<coordinator::PathCount> paths;
};

struct PathSummary {
  std::vector<coordinator::PathCount> paths;
  bool exact = true;  // otherwise the counts may include documents that are removed
};

struct WorkloadRequest {
  std::vector<std::string> queries;
  std::vector<std::string> places;  // none, or what an error is to call each query
};

struct WorkloadList {
  std::vector<coordinator::WorkloadEntry> workload;
};

/// How the running cluster was started.
struct ClusterState {
  bool stops_when_idle = false;
  std::uint64_t spare_stores = 0;  // those that it found beyond one for each worker
  std::optional<NetworkOptions> network;
};

/// The answer to a request that has nothing to report.
struct Done {};

/// Reads the time of `remove --before`, or throws `usage`.
std::int64_t time_of(std::string_view text);

/// Throws `usage` unless a new collection may be called `name`.
void check_collection_name(std::string_view name);

}  // namespace coppice::api
