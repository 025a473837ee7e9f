#include "coordinator/run/query_run.hpp"

#include "base/format.hpp"
#include "coordinator/run/answer_notes.hpp"
#include "coordinator/run/row_numbering.hpp"
#include "plan/planner.hpp"
#include "worker/executor.hpp"
#include "worker/messages/message_factory.hpp"
#include "worker/output/cells.hpp"
#include "xpath/parser.hpp"

namespace coppice::coordinator {
namespace {

using plan::Answer;
using plan::OpId;
using worker::Format;
using worker::Goal;
using worker::PlacedResult;

/// Windows and paths are parts of a twig join, so asking for either asks for TwigStack.
plan::Algorithm algorithm_for(const Query& query, const Assignments* assignments) {
  const bool by_paths =
      assignments != nullptr && std::ranges::any_of(*assignments, [](const auto& assignment) {
        return assignment.second.size() > 1;
      });
  const bool holistic = query.algorithm == plan::Algorithm::automatic &&
                        (query.shipping == plan::Shipping::on || by_paths);
  return holistic ? plan::Algorithm::twigstack : query.algorithm;
}

std::optional<xpath::Flwr> flwr_of(const Query& query) {
  if (!xpath::is_flwr(query.xpath)) return std::nullopt;
  return xpath::parse_flwr(query.xpath, query.bindings());
}

worker::Job plan_job(const Query& query, const std::optional<xpath::Flwr>& flwr,
                     const Corpus& corpus, const Assignments* assignments) {
  const xpath::Bindings bindings = query.bindings();
  const xpath::Expr expr = flwr ? flwr->bindings : xpath::parse(query.xpath, bindings);
  worker::Job job;
  job.style = {query.format,           query.nul_terminated ? '\0' : '\n',
               query.line.value_or(0), {},
               query.separator,        query.raw_cells};
  plan::PlanOptions options{algorithm_for(query, assignments),
                            query.per_document,
                            query.tuples,
                            query.format == Format::count,
                            {},
                            flwr ? &*flwr : nullptr};
  for (const Column& column : query.columns) {
    xpath::Expr parsed = xpath::parse(column.xpath, bindings);
    if (!job.style.is_table() && query.format != Format::json) continue;
    job.style.columns.push_back(column.name);
    options.columns.push_back(std::move(parsed));
  }
  if (job.style.is_table() && query.columns.empty()) {
    job.style.columns.emplace_back(worker::kOnlyColumn);
    if (expr.type == xpath::Type::node_set && !query.tuples && !flwr)
      options.columns.emplace_back();
  }
  job.plan = make_plan(expr, options, corpus.outline, corpus.summary);
  if (query.tuples) job.style.columns = job.plan.tuple_names;
  job.shipment = {job.plan.general ? plan::Shipping::off : query.shipping,
                  std::max(query.window_size, 1U)};
  return job;
}

}  // namespace

bool is_plain(const Query& query) {
  return query.namespaces.empty() && query.variables.empty() && !query.strict_namespaces &&
         !query.per_document && !query.tuples && !xpath::is_flwr(query.xpath);
}

QueryRun::QueryRun(const Query& query, const Corpus& corpus, const Assignments* assignments,
                   Cluster& cluster, Output& output)
    : query_(&query),
      corpus_(&corpus),
      output_(&output),
      scheduler_(cluster, output, query.timeout_seconds),
      flwr_(flwr_of(query)),
      run_(plan_job(query, flwr_, corpus, assignments), corpus, assignments, cluster, scheduler_),
      limit_(query.limit.value_or(worker::PageBounds::kNoLimit)) {}

bool QueryRun::ask_for_table(std::string table_job) {
  if (plan().answer != Answer::nodes) return false;
  run_.job().style.table_job = std::move(table_job);
  return true;
}

void QueryRun::write_answer() {
  xpath::Observations observed;
  const xpath::Observer observer(observed);
  scheduler_.supervise([&] {
    run_.gather_facts();
    if (run_.job().style.is_table()) {
      std::string header;
      write_row(run_.job().style, run_.job().style.columns, header);
      output_->write(header);
    }
    write_items();
  });
  if (run_.job().style.format == Format::count) {
    output_->write(query_->line ? formatted("{}\t{}\n", *query_->line, run_.analysis().items)
                                : formatted("{}\n", run_.analysis().items));
  }
  const AnswerFacts facts{run_.analysis().items, found_nothing(), observed,
                          run_.job().style.table_job.empty()};
  for (const std::string& note :
       answer_notes(*query_, flwr_ ? &*flwr_ : nullptr, *corpus_, facts)) {
    output_->note(note);
  }
}

Analysis QueryRun::analyze() {
  const Stopwatch watch;
  run_.measure();
  run_.job().style.format = Format::count;
  scheduler_.supervise([&] {
    run_.gather_facts();
    write_items();
  });
  run_.analysis().seconds = watch.seconds();
  return run_.analysis();
}

void QueryRun::write_items() {
  if (limit_ == 0) return;
  if (flwr_) {
    write_messages();
  } else if (plan().answer == Answer::value) {
    write_page({}, write_value(run_.job(), limit_));
  } else if (needs_only_summary() && !run_.job().measured) {
    run_.analysis().items = std::min(run_.summary_answer()->items, limit_);
  } else {
    number_rows(*query_, run_.job(), [&](const Consume& count) { run_.run_job(count); });
    run_.run_job(
        [&](PlacedResult& placed) { return write_page(placed.position, placed.result.page); },
        limit_);
  }
}

void QueryRun::write_messages() {
  const worker::Style style = run_.job().style;
  const worker::MessageTemplate message_template = worker::template_of(*flwr_);
  worker::MessageFactory factory(message_template, style,
                                 {.per_document = query_->per_document, .most_items = limit_},
                                 [&](std::string_view bytes) { output_->write(bytes); });
  // Workers send pages of groups, whatever the format, and cannot tell how many items one gives.
  run_.job().style.format = Format::xml;
  run_.run_job([&](PlacedResult& placed) {
    for (ByteReader in(placed.result.page.bytes); !in.rest().empty(); ++groups_) {
      if (!factory.add(wire::take<worker::Group>(in))) return false;
    }
    return true;
  });
  run_.job().style = style;
  run_.analysis().items = factory.finish();
}

/// Returns whether more items are wanted.
bool QueryRun::write_page(worker::Position task, const worker::Page& page) {
  const std::uint64_t items = std::min(page.items, limit_ - run_.analysis().items);
  run_.analysis().items += items;
  std::string_view bytes = page.bytes;
  if (items < page.ends.size()) bytes = bytes.substr(0, page.ends[items - 1]);
  std::size_t written = 0;
  for (const worker::Splice& splice : page.splices) {
    if (splice.offset >= bytes.size()) break;
    output_->write(bytes.substr(written, splice.offset - written));
    written = splice.offset;
    write_cut_node(task, splice);
  }
  if (written < bytes.size()) output_->write(bytes.substr(written));
  return run_.analysis().items < limit_;
}

void QueryRun::write_cut_node(worker::Position task, const worker::Splice& splice) {
  // It ends in the first slice that does not list it as open, which may own none of its nodes.
  std::vector<worker::Task> slices;
  for (const worker::ManifestEntry* slice = corpus_->entry_at(task);
       slice != nullptr && slice->first_label <= splice.right + 1;
       slice = corpus_->entry_at(slice->key.position.next())) {
    slices.push_back(slice->task());
  }
  const worker::Job pieces{.goal = Goal::pieces, .label = splice.left, .style = run_.job().style};
  scheduler_.run(pieces, TaskSet::of(std::move(slices)), [&](PlacedResult& placed) {
    output_->write(placed.result.page.bytes);
    return true;
  });
}

bool QueryRun::found_nothing() const {
  if (limit_ == 0 || corpus_->empty()) return false;
  if (flwr_) return groups_ == 0;
  if (plan().answer != Answer::value) return run_.analysis().items == 0;
  return std::ranges::any_of(run_.job().facts, [&](const worker::Fact& fact) {
    const plan::Op& op = plan().ops[fact.op];
    const auto* read = op.get_if<plan::op::ReadCorpus>();
    const bool counts = read != nullptr && read->reading.counts;
    return op.is_about_corpus() && (fact.rows.empty() || (counts && fact.rows[0].number == 0));
  });
}

}  // namespace coppice::coordinator
