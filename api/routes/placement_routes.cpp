// The routes that show where the data lies and why: the four tables of `coppice placement`.

#include "api/routes/route.hpp"
#include "base/format.hpp"
#include "coordinator/catalog/versions.hpp"
#include "coordinator/placement/grid_report.hpp"
#include "coordinator/placement/holdings.hpp"
#include "coordinator/placement/step_log.hpp"
#include "coordinator/placement/workload.hpp"
#include "worker/output/cells.hpp"

namespace coppice::api {
namespace {

template <typename T>
std::string cell_of(const T& value) {
  return formatted("{}", value);
}

template <typename T>
std::string cell_of(const std::optional<T>& value) {
  return value ? cell_of(*value) : "";
}

/// Begins the answer, as JSON lines or as CSV, and returns the function that writes its rows.
template <typename Row>
coordinator::RowSink<Row> begin_rows(const Call& call) {
  const std::string format = call.parameter("format").value_or("json");
  if (format == "json") {
    call.exchange.set_content_type("application/x-ndjson");
    return [&call](const Row& row) { call.answer(row); };
  }
  if (format != "csv") throw Error(ErrorCode::usage, "'format' must be json or csv");
  call.exchange.set_content_type("text/csv; charset=utf-8");
  const auto write_line = [&call](const Row& row, bool is_header) {
    std::vector<std::string> cells;
    const auto add = [&](const char* name, const auto& value) {
      cells.push_back(is_header ? name : cell_of(value));
    };
    Row::columns(row, add);
    std::string line;
    worker::write_row({worker::Format::csv}, cells, line);
    call.exchange.write(line);
  };
  write_line(Row(), true);
  return [write_line](const Row& row) { write_line(row, false); };
}

void holdings(const Call& call) {
  const auto write = begin_rows<coordinator::HoldingRow>(call);
  const coordinator::SnapshotPtr snapshot = call.database.versions().current();
  list_holdings(*snapshot, call.parameter("collection"), call.database.cluster(), write);
}

template <typename Row>
void report_on_grid(const Call& call,
                    void (coordinator::GridReport::*list)(const coordinator::RowSink<Row>&) const) {
  const auto write = begin_rows<Row>(call);
  const coordinator::SnapshotPtr snapshot = call.database.versions().current();
  const coordinator::GridReport report(call.database.observed_workload().records(), *snapshot,
                                       call.database.cluster(), call.while_wanted());
  (report.*list)(write);
}

void grid_cells(const Call& call) { report_on_grid(call, &coordinator::GridReport::list_cells); }

void grid_clusters(const Call& call) {
  report_on_grid(call, &coordinator::GridReport::list_clusters);
}

void rebalance_steps(const Call& call) {
  const auto write = begin_rows<coordinator::StepRow>(call);
  for (const coordinator::StepRow& row : coordinator::kept_steps(call.database.folder())) {
    write(row);
  }
}

}  // namespace

std::vector<Route> placement_routes() {
  return {{"GET", "/v1/placement", Access::reads, holdings, {"collection", "format"}},
          {"GET", "/v1/placement/grid", Access::reads, grid_cells, {"format"}},
          {"GET", "/v1/placement/clusters", Access::reads, grid_clusters, {"format"}},
          {"GET", "/v1/placement/steps", Access::reads, rebalance_steps, {"format"}}};
}

}  // namespace coppice::api
