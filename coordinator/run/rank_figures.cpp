#include "coordinator/run/rank_figures.hpp"

#include <algorithm>

namespace coppice::coordinator {

void RankFigures::add_task(const worker::PlacedResult& placed) {
  const worker::TaskResult& result = placed.result;
  ++tasks;
  cpu_seconds += result.cpu_seconds;
  reads += result.reads;
  measures.resize(std::max(measures.size(), result.measures.size()));
  for (const plan::OpId op : result.measures.ids()) measures[op] += result.measures[op];
  for (const worker::WindowReport& report : result.windows) {
    windows.push_back({report, placed.segment});
  }
}

void RankFigures::add_job(const RankFigures& job) {
  tasks += job.tasks;
  cpu_seconds += job.cpu_seconds;
  reads += job.reads;
  measures.resize(std::max(measures.size(), job.measures.size()));
  for (const plan::OpId op : job.measures.ids()) {
    measures[op].nodes = std::max(measures[op].nodes, job.measures[op].nodes);
    measures[op].nanoseconds += job.measures[op].nanoseconds;
  }
  windows.insert(windows.end(), job.windows.begin(), job.windows.end());
}

}  // namespace coppice::coordinator
