#pragma once

#include <map>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "coordinator/catalog/versions.hpp"

namespace coppice::coordinator {

/// How often each query has been asked or added. Safe for any thread. Additions are durable at
/// once; what is only observed is stored with them, and when the cluster stops.
class Workload {
 public:
  explicit Workload(Versions& versions);
  ~Workload();

  void observe(const std::string& query);
  void add(std::span<const std::string> queries);
  void clear();
  /// Follows a commit that has stored these in place of all others.
  void replace(std::span<const storage::WorkloadRecord> records);
  /// Most frequent first.
  std::vector<storage::WorkloadRecord> records() const;

 private:
  void store();

  Versions* versions_;
  mutable std::mutex mutex_;
  std::map<std::string, std::uint64_t> occurrences_;
  bool unstored_ = false;
};

}  // namespace coppice::coordinator
