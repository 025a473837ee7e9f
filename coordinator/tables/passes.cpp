#include "coordinator/tables/passes.hpp"

#include <set>

#include "base/format.hpp"
#include "base/wire.hpp"
#include "table/inference.hpp"
#include "table/parquet/file_writer.hpp"
#include "table/schema_json.hpp"
#include "worker/tables/text_rows.hpp"

namespace coppice::coordinator {
namespace {

/// The request's query, with its records chosen if need be.
Query settled_query(RecordSource& source, const TableRequest& request, Output& output) {
  Query query = records_of(request);
  if (query.xpath.empty()) {
    const table::RecordChoice choice = table::choose_record(source.census());
    output.note(choice.remark);
    query.xpath = path_of(choice, query);
  }
  return query;
}

void run_pass(RecordSource& source, const Query& query, const worker::TableJob& job,
              FrameReader::Take take) {
  FrameReader reader(job, std::move(take));
  source.scan(query, reader);
  reader.flush();
}

table::Schema inferred_schema(RecordSource& source, const Query& query, Output& output) {
  table::Profile profile;
  // A column has its place in the table even if no record has a value for it.
  for (const Column& column : query.columns) profile.child(table::kRecordPath, false, column.name);
  run_pass(source, query, job_for(worker::TablePass::profile, query), [&](std::string_view paths) {
    profile.merge(wire::decode<table::Profile::Paths>(paths));
  });
  if (profile[table::kRecordPath].is_mixed) {
    output.note(
        "Some records have text beside their child elements, so all that is in a record is one "
        "column. --column picks its parts.");
  }
  table::Schema schema = table::infer_schema(profile);
  schema.record = query.xpath;
  schema.expressions.reserve(query.columns.size());
  for (const Column& column : query.columns) schema.expressions.push_back(column.xpath);
  return schema;
}

table::Schema schema_for(RecordSource& source, const TableRequest& request, const Query& query,
                         Output& output) {
  table::Schema schema = request.schema ? table::schema_from_json(*request.schema)
                                        : inferred_schema(source, query, output);
  if (request.strings) schema.drop_types();
  if (request.source) schema.add_source();
  return schema;
}

}  // namespace

Query records_of(const TableRequest& request) {
  Query query = request.records;
  if (request.schema) {
    const table::Schema schema = table::schema_from_json(*request.schema);
    if (query.xpath.empty()) query.xpath = schema.record;
    for (std::size_t i = 0; request.records.columns.empty() && i < schema.expressions.size(); ++i) {
      query.columns.push_back({schema[schema.columns()[i]].node_name, schema.expressions[i]});
    }
  }
  std::set<std::string_view> names;
  for (const Column& column : query.columns) {
    if (names.insert(column.name).second) continue;
    throw Error(ErrorCode::usage, formatted("two columns have the name '{}'", column.name),
                "Give each its own, as in --column NAME=XPATH.");
  }
  return query;
}

std::string path_of(const table::RecordChoice& choice, const Query& query) {
  const bool binds = query.strict_namespaces || !query.namespaces.empty();
  std::string path;
  for (const std::string& name : choice.steps) {
    path += binds && name != "*" ? formatted("/*[name() = '{}']", name) : '/' + name;
  }
  return path;
}

worker::TableJob job_for(worker::TablePass pass, const Query& query) {
  worker::TableJob job{.pass = pass, .separator = query.separator, .raw_cells = query.raw_cells};
  job.columns.reserve(query.columns.size());
  for (const Column& column : query.columns) job.columns.push_back(column.name);
  return job;
}

table::Schema describe_table(RecordSource& source, const TableRequest& request, Output& output) {
  return schema_for(source, request, settled_query(source, request, output), output);
}

void write_table(RecordSource& source, const TableRequest& request, Output& output) {
  const Query query = settled_query(source, request, output);
  worker::TableJob job = job_for(worker::TablePass::rows, query);
  job.format = request.format;
  job.schema = schema_for(source, request, query, output);

  std::optional<table::parquet::FileWriter> parquet;
  if (job.format == table::Format::parquet) {
    parquet.emplace(job.schema, [&](std::string_view bytes) { output.write(bytes); });
  } else if (job.format == table::Format::csv) {
    std::string header;
    worker::append_csv_header(job, header);
    output.write(header);
  }
  std::uint64_t rows = 0;
  run_pass(source, query, job, [&](std::string_view frame) {
    ByteReader in(frame);
    const std::uint64_t count = in.varint();
    rows += count;
    parquet ? parquet->add(count, in.rest()) : output.write(in.rest());
  });
  if (parquet) parquet->finish();
  output.note(formatted("The table has {} row{}.", rows, rows == 1 ? "" : "s"));
}

}  // namespace coppice::coordinator
