// The routes that make a table of stored records: its schema, and the table itself as a file.

#include "api/routes/route.hpp"
#include "coordinator/tables/passes.hpp"
#include "coordinator/tables/stored_records.hpp"
#include "table/schema_json.hpp"

namespace coppice::api {
namespace {

using coordinator::RecordSource;
using coordinator::TableRequest;

/// In the order of `table::Format`.
constexpr std::array<std::string_view, 3> kTableTypes = {
    "application/vnd.apache.parquet", "application/x-ndjson", "text/csv; charset=utf-8"};

void table_schema(const Call& call) {
  const auto request = call.body<TableRequest>();
  with_stored_records(
      call.database, request.records.collection, call.exchange, [&](RecordSource& records) {
        call.exchange.write(schema_to_json(describe_table(records, request, call.exchange)));
      });
}

void export_table(const Call& call) {
  const auto request = call.body<TableRequest>();
  const coordinator::Query& query = request.records;
  call.exchange.set_content_type(kTableTypes.at(number_of(request.format)));
  if (query.timeout_seconds) call.exchange.set_timeout(*query.timeout_seconds);
  with_stored_records(call.database, query.collection, call.exchange,
                      [&](RecordSource& records) { write_table(records, request, call.exchange); });
}

}  // namespace

std::vector<Route> table_routes() {
  return {{"POST", "/v1/schema", Access::reads, table_schema, {}, Scope::query},
          {"POST", "/v1/export", Access::reads, export_table, {}, Scope::query}};
}

}  // namespace coppice::api
