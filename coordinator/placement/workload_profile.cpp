#include "coordinator/placement/workload_profile.hpp"

#include "coordinator/run/query_run.hpp"

namespace coppice::coordinator {
namespace {

constexpr double kMostSecondsPerRun = 10;
/// The first run may be cold, and any may be disturbed, so each segment's least time counts.
constexpr int kTimedRuns = 3;

void measure(QueryProfile& profile, const Corpus& corpus, Cluster& cluster,
             worker::Algorithm algorithm) {
  NoOutput output;
  Query query{.xpath = profile.entry.query,
              .algorithm = algorithm,
              .shipping = Shipping::off,
              .timeout_seconds = kMostSecondsPerRun,
              .format = worker::Format::count};
  for (int run = 0; run < kTimedRuns; ++run) {
    for (const auto& [segment, seconds] :
         QueryRun(query, corpus, nullptr, cluster, output).analyze().cpu_seconds) {
      double& least = profile.seconds.try_emplace(segment, seconds).first->second;
      least = std::min(least, seconds);
    }
  }

  query.algorithm = worker::Algorithm::twigstack;
  QueryRun holistic(query, corpus, nullptr, cluster, output);
  const Analysis analysis = holistic.analyze();
  profile.plan = holistic.plan();
  for (const auto& [segment, seconds] : analysis.cpu_seconds) profile.twig_seconds += seconds;
  profile.input_nodes = static_cast<double>(analysis.twigs.input);
  const worker::OpId main = profile.plan->main_set();
  if (analysis.twigs.input == 0 || main == worker::kNone) return;
  profile.entry.beta = static_cast<double>(analysis.twigs.solutions) / profile.input_nodes;
  profile.entry.gamma = static_cast<double>(analysis.measures[main].nodes) / profile.input_nodes;
}

}  // namespace

std::vector<QueryProfile> profile_workload(std::span<const storage::WorkloadRecord> workload,
                                           const Snapshot& snapshot, Cluster& cluster,
                                           worker::Algorithm algorithm) {
  double total = 0;
  for (const storage::WorkloadRecord& record : workload) {
    total += static_cast<double>(record.occurrences);
  }
  std::vector<QueryProfile> profiles;
  for (const storage::WorkloadRecord& record : workload) {
    QueryProfile& profile = profiles.emplace_back();
    profile.entry = {record.query, record.occurrences,
                     static_cast<double>(record.occurrences) / total};
    try {
      measure(profile, snapshot.corpus(std::nullopt), cluster, algorithm);
    } catch (const Error& error) {
      if (error.code() == ErrorCode::damaged || error.code() == ErrorCode::unavailable) throw;
    }
  }
  return profiles;
}

}  // namespace coppice::coordinator
