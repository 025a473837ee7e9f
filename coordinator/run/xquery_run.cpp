#include "coordinator/run/xquery_run.hpp"

#include "base/assert.hpp"
#include "base/format.hpp"
#include "coordinator/run/answer_notes.hpp"
#include "plan/planner.hpp"
#include "plan/xquery/planner.hpp"
#include "worker/eval/evaluator.hpp"
#include "worker/output/cells.hpp"
#include "worker/xquery/stage_task.hpp"
#include "worker/xquery/stored/column_encoding.hpp"
#include "xpath/notes/notes.hpp"
#include "xpath/xquery/syntax/parser.hpp"

namespace coppice::coordinator {
namespace {

worker::Style style_of(const Query& query) {
  worker::Style style{query.format,           query.nul_terminated ? '\0' : '\n',
                      query.line.value_or(0), {},
                      query.separator,        query.raw_cells};
  for (const Column& column : query.columns) style.columns.push_back(column.name);
  if (style.columns.empty()) style.columns.emplace_back(worker::kOnlyColumn);
  return style;
}

xquery::Program program_of(const Query& query, xquery::CorpusFacts& facts) {
  if (query.tuples) {
    throw Error(ErrorCode::bad_query, "an XQuery has no --tuples",
                "Write a `for` for each node of the twig.");
  }
  const std::vector<std::string> columns = query.column_texts();
  xquery::Module module = xquery::parse_module(query.xpath, query.bindings(), columns);

  using worker::Format;
  const bool is_table = style_of(query).is_table();
  if (!is_table && query.format != Format::json) module.columns.clear();
  const xquery::Demand answer{
      .value = query.format != Format::count && (module.columns.empty() || !is_table),
      .copy = query.format == Format::xml || query.format == Format::json,
      .document = query.format == Format::json};
  const xquery::ProgramOptions options{&facts, query.per_document, query.limit.value_or(0), answer,
                                       is_table && module.columns.empty()};
  return plan_module(std::move(module), xquery::with_columns(query.xpath, columns), options);
}

}  // namespace

XQueryRun::XQueryRun(const Query& query, const Snapshot& snapshot, Cluster& cluster, Output& output)
    : query_(&query),
      cluster_(&cluster),
      output_(&output),
      scheduler_(cluster, output, query.timeout_seconds),
      documents_(snapshot, query.collection, cluster),
      spill_(cluster.spill_folder(), cluster.cache_bytes() / 3, program_, documents_) {
  scheduler_.supervise([&] { program_ = program_of(query, documents_); });
}

void XQueryRun::write_answer() {
  xpath::Observations observed;
  const xpath::Observer observer(observed);
  const std::uint64_t items = write_items(style_of(*query_));
  if (query_->format == worker::Format::count) {
    output_->write(query_->line ? formatted("{}\t{}\n", *query_->line, items)
                                : formatted("{}\n", items));
  }
  if (query_->limit != 0) note_missing_names();
  xpath::Notes notes(false);
  notes.check_values(observed);
  for (const std::string& note : notes.take()) output_->note(note);
}

std::uint64_t XQueryRun::analyze() {
  is_measured_ = true;
  return write_items({worker::Format::count});
}

std::uint64_t XQueryRun::write_items(const worker::Style& style) {
  std::uint64_t items = 0;
  scheduler_.supervise([&] {
    engine_.emplace(program_.module, program_.text, static_cast<xquery::Environment&>(*this));
    const worker::PageBounds bounds{.items = query_->limit.value_or(worker::PageBounds::kNoLimit)};
    worker::AnswerWriter writer(style, bounds, program_.has_columns,
                                [&](std::string_view bytes) { output_->write(bytes); });
    const auto writing = std::ranges::find_if(program_.stages, &xquery::Stage::writes);
    if (bounds.items > 0 && writing == program_.stages.end()) {
      engine_->stream(program_.module.body,
                      [&](xquery::Sequence some) { return writer.write(some); });
    }
    if (!writer.failure()) writer.write_header();
    items = writer.take().items;
    if (const std::optional<xquery::Item>& failure = writer.failure()) raise(*failure);
    if (bounds.items > 0 && writing != program_.stages.end()) {
      items = write_from_workers(static_cast<xquery::StageId>(writing - program_.stages.begin()),
                                 style);
    }
  });
  return items;
}

std::uint64_t XQueryRun::write_from_workers(xquery::StageId id, const worker::Style& style) {
  const xquery::Stage& stage = program_.stages[id];
  const std::uint64_t limit = query_->limit.value_or(worker::PageBounds::kNoLimit);
  std::uint64_t items = 0;
  std::uint64_t items_of_task = 0;
  const auto write_here = [&](const PlanRun& run, worker::Position position) {
    scan_here(stage.scan, run, position);
    worker::AnswerWriter writer(style, {items_of_task, limit - items}, program_.has_columns,
                                [&](std::string_view bytes) { output_->write(bytes); });
    writer.omit_header();
    worker::stream_answer(stage, *engine_,
                          [&](xquery::Sequence some) { return writer.write(some); });
    items += writer.take().items;
    if (const std::optional<xquery::Item>& failure = writer.failure()) raise(*failure);
  };
  const auto write_page = [&](const worker::Page& page) {
    const std::uint64_t wanted = std::min(page.items, limit - items);
    const std::size_t size = wanted < page.ends.size() ? page.ends[wanted - 1] : page.bytes.size();
    if (size > 0) output_->write(std::string_view{page.bytes}.substr(0, size));
    items += wanted;
    if (items < limit && !page.failure.empty())
      raise(decode(page.failure).failure.value_or(xquery::Item()));
  };
  try {
    with_scan(stage.scan, style, [&](PlanRun& run) {
      worker::put_stage_with_globals(program_, id, *engine_, run.job().stage);
      run.run_job(
          [&](worker::PlacedResult& placed) {
            const worker::Page& page = placed.result.page;
            page.needs_coordinator ? write_here(run, placed.position) : write_page(page);
            items_of_task = page.more ? items_of_task + page.items : 0;
            return items < limit;
          },
          limit);
    });
  } catch (const xquery::DynamicError& error) {
    raise(failure_item(error, program_.scans[stage.scan].offset));
  }
  figures_[stage.scan].tuples = items;
  return items;
}

void XQueryRun::raise(const xquery::Item& failure) const {
  throw error_for(failure_of(failure), program_.text);
}

void XQueryRun::note_missing_names() {
  for (const auto& [scan, figures] : figures_) {
    const std::optional<plan::Plan> plan = figures.tuples == 0 ? plan_of(scan) : std::nullopt;
    if (!plan || scope_of(scan).corpus->empty()) continue;
    for (const std::string& note : missing_names(*plan, scope_of(scan).corpus->summary))
      output_->note(note);
  }
}

const StoredDocuments::Scope& XQueryRun::scope_of(xquery::ScanId scan) {
  const xquery::Source& source = program_.scans[scan].source;
  const StoredDocuments::Scope* scope = documents_.find(source);
  if (scope == nullptr)
    xquery::fail_to_find(source.kind == xquery::Source::Kind::document, source.name);
  return *scope;
}

std::optional<plan::Plan> XQueryRun::plan_of(xquery::ScanId scan) {
  try {
    const Corpus& corpus = *scope_of(scan).corpus;
    return make_plan(program_.scans[scan].path, {query_->algorithm}, corpus.outline,
                     corpus.summary);
  } catch (const xquery::DynamicError&) {
    return std::nullopt;
  }
}

void XQueryRun::with_scan(xquery::ScanId scan, const worker::Style& style,
                          const std::function<void(PlanRun&)>& use) {
  const Stopwatch watch;
  const StoredDocuments::Scope& scope = scope_of(scan);
  worker::Job job{.plan = plan_of(scan).value_or(plan::Plan()), .style = style};
  COPPICE_ASSERT(!job.plan.general);
  job.shipment = {query_->shipping, std::max(query_->window_size, 1U)};
  PlanRun run(std::move(job), *scope.corpus, nullptr, *cluster_, scheduler_);
  if (scope.tasks) run.restrict_to(*scope.tasks);
  if (is_measured_) run.measure();
  run.gather_facts();
  use(run);
  ScanFigures& figures = figures_[scan];
  figures.sent_bytes = run.job().stage.size();
  if (is_measured_) figures.analysis = run.analysis();
  figures.seconds = watch.seconds();
}

void XQueryRun::scan_here(xquery::ScanId scan, const PlanRun& run, worker::Position position) {
  ++figures_[scan].tasks_on_rank_0;
  const xquery::Ref<const worker::OpenSegment> segment = documents_.open(position);
  const worker::Task task = StoredDocuments::task_at(scope_of(scan), position);
  worker::QueryState state(run.plan(), run.job().facts);
  worker::Evaluator evaluator(state, segment->slice(), task.ordinals);
  engine_->set_scan(segment->items_of(evaluator.set(run.plan().result)));
}

xquery::TupleBatch XQueryRun::decode(std::string_view bytes) {
  const xquery::Item message = xquery::Item::of_text(bytes);
  ByteReader in(message.text());
  return worker::ColumnDecoder(program_.module, message.owner(), &documents_).take_batch(in);
}

std::uint64_t XQueryRun::count(xquery::ScanId scan) {
  std::uint64_t nodes = 0;
  with_scan(scan, {worker::Format::count}, [&](PlanRun& run) {
    if (const SummaryAnswer* summed = run.summary_answer()) {
      nodes = summed->items;
      return;
    }
    run.run_job([&](worker::PlacedResult& placed) {
      nodes += placed.result.page.items;
      return true;
    });
  });
  return figures_[scan].tuples = nodes;
}

void XQueryRun::receive(xquery::StageId id, const xquery::TakeTuples& take) {
  const xquery::Stage& stage = program_.stages[id];
  try {
    with_scan(stage.scan, {}, [&](PlanRun& run) {
      worker::put_stage_with_globals(program_, id, *engine_, run.job().stage);
      run.run_job([&](worker::PlacedResult& placed) {
        const worker::Page& page = placed.result.page;
        if (page.needs_coordinator) scan_here(stage.scan, run, placed.position);
        if (!page.needs_coordinator && page.bytes.empty()) return true;
        const xquery::TupleBatch batch =
            page.needs_coordinator ? collect_tuples(stage.clauses, stage.variables, *engine_)
                                   : decode(page.bytes);
        figures_[stage.scan].tuples += batch.rows;
        figures_[stage.scan].received_bytes += page.bytes.size();
        return take(batch);
      });
    });
  } catch (const xquery::DynamicError& error) {
    take({.failure = failure_item(error, program_.scans[stage.scan].offset)});
  }
}

xquery::Items XQueryRun::roots() { return documents_.roots(*documents_.find({})); }

std::optional<xquery::Item> XQueryRun::document(std::string_view name) {
  const auto* scope = documents_.find({xquery::Source::Kind::document, std::string{name}});
  return scope == nullptr ? std::nullopt : std::optional(documents_.roots(*scope).at(0));
}

std::optional<xquery::Items> XQueryRun::collection(std::string_view name) {
  const auto* scope = documents_.find({xquery::Source::Kind::collection, std::string{name}});
  return scope == nullptr ? std::nullopt : std::optional(documents_.roots(*scope));
}

}  // namespace coppice::coordinator
