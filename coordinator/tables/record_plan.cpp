#include "coordinator/tables/record_plan.hpp"

#include "base/error.hpp"
#include "plan/planner.hpp"
#include "xpath/flwr/flwr.hpp"
#include "xpath/parser.hpp"

namespace coppice::coordinator {

namespace {

Error selects_no_nodes() {
  return {ErrorCode::bad_query, "on files, --record must be a path that selects nodes",
          "Compute values with --column, or load the files and export from the database."};
}

}  // namespace

plan::Plan plan_records(const Query& query, const plan::Outline& outline) {
  const xpath::Bindings bindings{query.namespaces, query.variables, query.strict_namespaces};
  if (query.language == xpath::Language::xquery) {
    throw Error(
        ErrorCode::unsupported, "on files, --record and --column are in XPath 1.0",
        "For XQuery, load the files and export from the database, or use `coppice filter`.");
  }
  if (xpath::is_flwr(query.xpath)) throw selects_no_nodes();
  const xpath::Expr records = xpath::parse(query.xpath, bindings);
  if (records.type != xpath::Type::node_set) throw selects_no_nodes();
  plan::PlanOptions options{.algorithm = plan::Algorithm::steps};
  options.columns.reserve(query.columns.size());
  for (const Column& column : query.columns) {
    options.columns.push_back(xpath::parse(column.xpath, bindings));
  }
  return plan::make_plan(records, options, outline, {});
}

}  // namespace coppice::coordinator
