#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "coordinator/experiment/referee.hpp"
#include "coordinator/experiment/scratch.hpp"
#include "coordinator/experiment/subject.hpp"
#include "coordinator/http/remote_database.hpp"

namespace coppice::coordinator::experiment {

/// The seconds that one pass over some queries takes.
struct Timing {
  double wall = 0;
  // CPU time. A rank sleeps while it waits, so this is work alone.
  double coordinator = 0;
  std::vector<double> workers;

  double busiest_worker() const;
  double all_workers() const;
  /// What a steady flow of passes would take with a core for each rank.
  double projected() const;
};

/// A fresh cluster with the subject's documents. It lasts until the scratch gets another.
class Trial {
 public:
  /// The arguments must outlive this.
  Trial(Scratch& scratch, const Options& options, const Subject& subject, unsigned workers);

  /// Loads one more copy of the documents.
  void load(std::uint64_t segment_bytes);
  /// With all the subject's queries as the workload.
  PlacementReport place(Strategy strategy);

  /// Shows the referee each query's items and count, and then times passes that count.
  Timing measure(std::span<const Query> queries, Referee& referee, const std::string& method);
  /// The indexes of the subject's `count` queries that take the most CPU time, ascending.
  std::vector<std::size_t> costliest(std::size_t count);

  Query query(std::size_t index, Shipping shipping) const;
  http::RemoteDatabase& database() { return database_; }

 private:
  http::RemoteDatabase connect() const;
  Timing time(std::span<const Query> queries, double seconds);

  const Options* options_;
  const Subject* subject_;
  unsigned workers_;
  unsigned copies_ = 0;
  cluster_config::DatabaseFolder folder_;
  http::RemoteDatabase database_;
};

}  // namespace coppice::coordinator::experiment
