#include "coordinator/run/query_run.hpp"

#include "base/format.hpp"
#include "coordinator/run/missing_names.hpp"
#include "plan/planner.hpp"
#include "worker/executor.hpp"
#include "worker/joins/path_split.hpp"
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

/// Counts a job among the workers' live loads for as long as it runs.
class LiveLoad {
 public:
  LiveLoad(Cluster& cluster, std::span<const double> loads)
      : cluster_(&cluster), loads_(loads), totals_(cluster.add_loads(loads, 1)) {}
  ~LiveLoad() { cluster_->add_loads(loads_, -1); }

  const std::vector<double>& totals() const { return totals_; }

 private:
  Cluster* cluster_;
  std::span<const double> loads_;
  std::vector<double> totals_;
};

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

xpath::Bindings bindings_of(const Query& query) {
  return {query.namespaces, query.variables, query.strict_namespaces};
}

std::optional<xpath::Flwr> flwr_of(const Query& query) {
  if (!xpath::is_flwr(query.xpath)) return std::nullopt;
  return xpath::parse_flwr(query.xpath, bindings_of(query));
}

worker::Job plan_job(const Query& query, const std::optional<xpath::Flwr>& flwr,
                     const Corpus& corpus, const Assignments* assignments) {
  const xpath::Bindings bindings = bindings_of(query);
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
      cluster_(&cluster),
      output_(&output),
      scheduler_(cluster, output, query.timeout_seconds),
      flwr_(flwr_of(query)),
      job_(plan_job(query, flwr_, corpus, assignments)),
      summed_(answer_from_summary(job_, corpus)),
      assignments_(assignments),
      limit_(query.limit.value_or(worker::PageBounds::kNoLimit)) {}

const Dispatcher& QueryRun::dispatcher() const {
  return dispatcher_ ? *dispatcher_
                     : dispatcher_.emplace(job_.plan, *corpus_, assignments_, *cluster_);
}

bool QueryRun::ask_for_table(std::string table_job) {
  if (plan().answer != Answer::nodes) return false;
  job_.style.table_job = std::move(table_job);
  return true;
}

void QueryRun::write_answer() {
  scheduler_.supervise([&] {
    if (summed_) {
      job_.facts = summed_->facts;
    } else {
      gather_facts();
    }
    if (job_.style.is_table()) {
      std::string header;
      write_row(job_.style, job_.style.columns, header);
      output_->write(header);
    }
    write_items();
  });
  if (job_.style.format == Format::count) {
    output_->write(query_->line ? formatted("{}\t{}\n", *query_->line, analysis_.items)
                                : formatted("{}\n", analysis_.items));
  }
  if (found_nothing()) {
    for (const std::string& note : missing_names(plan(), corpus_->summary)) output_->note(note);
  }
}

Analysis QueryRun::analyze() {
  const Stopwatch watch;
  job_.measured = true;
  job_.style.format = Format::count;
  analysis_.measures.resize(plan().ops.size());
  scheduler_.supervise([&] {
    gather_facts();
    write_items();
  });
  analysis_.seconds = watch.seconds();
  return analysis_;
}

void QueryRun::gather_facts() {
  job_.goal = Goal::facts;
  for (std::vector<OpId>& round : plan().rounds()) {
    job_.round = std::move(round);
    std::vector<worker::FactRows> rows(job_.round.size());
    run_job([&](PlacedResult& placed) {
      for (std::size_t i = 0; i < rows.size(); ++i) {
        std::ranges::move(placed.result.shared.at(i), std::back_inserter(rows[i]));
      }
      return true;
    });
    for (std::size_t i = 0; i < rows.size(); ++i) {
      analysis_.fact_rows += rows[i].size();
      job_.facts.push_back(merge_fact(plan(), job_.round[i], std::move(rows[i])));
    }
  }
}

void QueryRun::write_items() {
  job_.goal = Goal::items;
  if (limit_ == 0) return;
  if (flwr_) {
    write_messages();
  } else if (plan().answer == Answer::value) {
    write_page({}, write_value(job_, limit_));
  } else if (summed_ && !job_.measured) {
    analysis_.items = std::min(summed_->items, limit_);
  } else {
    run_job([&](PlacedResult& placed) { return write_page(placed.position, placed.result.page); });
  }
}

void QueryRun::write_messages() {
  const worker::Style style = job_.style;
  const worker::MessageTemplate message_template = worker::template_of(*flwr_);
  worker::MessageFactory factory(message_template, style,
                                 {.per_document = query_->per_document, .most_items = limit_},
                                 [&](std::string_view bytes) { output_->write(bytes); });
  // Workers send pages of groups, whatever the format, and cannot tell how many items one gives.
  job_.style.format = Format::xml;
  run_job([&](PlacedResult& placed) {
    for (ByteReader in(placed.result.page.bytes); !in.rest().empty(); ++groups_) {
      if (!factory.add(wire::take<worker::Group>(in))) return false;
    }
    return true;
  });
  job_.style = style;
  analysis_.items = factory.finish();
}

/// Returns whether more items are wanted.
bool QueryRun::write_page(worker::Position task, const worker::Page& page) {
  const std::uint64_t items = std::min(page.items, limit_ - analysis_.items);
  analysis_.items += items;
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
  return analysis_.items < limit_;
}

void QueryRun::write_cut_node(worker::Position task, const worker::Splice& splice) {
  // It ends in the first slice that does not list it as open, which may own none of its nodes.
  std::vector<worker::Task> slices;
  for (const worker::ManifestEntry* slice = corpus_->entry_at(task);
       slice != nullptr && slice->first_label <= splice.right + 1;
       slice = corpus_->entry_at(slice->key.position.next())) {
    slices.push_back(slice->task());
  }
  const worker::Job pieces{.goal = Goal::pieces, .label = splice.left, .style = job_.style};
  scheduler_.run(pieces, TaskSet::of(std::move(slices)), [&](PlacedResult& placed) {
    output_->write(placed.result.page.bytes);
    return true;
  });
}

void QueryRun::run_job(const Consume& consume) {
  Dispatch dispatch = dispatcher().dispatch(job_);
  const LiveLoad load(*cluster_, dispatch.loads);
  job_.shipment.loads = load.totals();
  analysis_.twigs = {};
  match_away(dispatch.tasks);
  run_tasks(dispatch.tasks, consume);
}

/// Computes the main set at the sites that GMX chose, and hands it to the tasks at home.
void QueryRun::match_away(TaskSet& tasks) {
  std::vector<worker::Task> whole;
  std::vector<worker::Task> by_paths;
  std::vector<worker::Task*> whole_homes;
  std::vector<worker::Task*> path_homes;
  for (ExplicitTask& home : tasks.listed) {
    const bool split = home.away.size() > 1;
    for (std::uint32_t path = 0; path < home.away.size(); ++path) {
      worker::Task& away = (split ? by_paths : whole).emplace_back(home.task);
      away.parts = {home.away[path]};
      away.path = path;
      (split ? path_homes : whole_homes).push_back(&home.task);
    }
    home.task.matched = !home.away.empty();
  }

  const Goal goal = std::exchange(job_.goal, Goal::matches);
  run_tasks(TaskSet::of(std::move(whole)), [&](PlacedResult& placed) {
    whole_homes[TaskSet::index_of(placed.position)]->matches = std::move(placed.result.matches);
    return true;
  });
  job_.goal = Goal::solutions;
  std::vector<std::vector<worker::Labels>> solutions;
  run_tasks(TaskSet::of(std::move(by_paths)), [&](PlacedResult& placed) {
    const std::size_t task = TaskSet::index_of(placed.position);
    solutions.push_back(std::move(placed.result.solutions));
    if (task + 1 == path_homes.size() || path_homes[task + 1] != path_homes[task]) {
      const auto& twig = plan().ops[plan().main_set()].as<plan::op::Twig>();
      path_homes[task]->matches =
          worker::merge_paths(twig.nodes, twig.output, std::exchange(solutions, {}));
    }
    return true;
  });
  job_.goal = goal;
}

void QueryRun::run_tasks(const TaskSet& tasks, const Consume& consume) {
  if (tasks.corpus == nullptr && tasks.listed.empty()) return;
  plan::ByOp<worker::Measure> measures(analysis_.measures.size());
  scheduler_.run(
      job_, tasks,
      [&](PlacedResult& placed) {
        if (job_.measured) {
          const worker::TaskResult& result = placed.result;
          for (const OpId op : result.measures.ids()) measures[op] += result.measures[op];
          analysis_.stages = std::max(analysis_.stages, result.stages);
          analysis_.twigs += result.twigs;
          analysis_.reads += result.reads;
          analysis_.cpu_seconds[placed.segment] += result.cpu_seconds;
        }
        return consume(placed);
      },
      job_.goal == Goal::items && !flwr_ ? limit_ : worker::PageBounds::kNoLimit);
  // Each round computes its inputs afresh, so times add up but sizes do not.
  for (const OpId op : measures.ids()) {
    analysis_.measures[op].nodes = std::max(analysis_.measures[op].nodes, measures[op].nodes);
    analysis_.measures[op].nanoseconds += measures[op].nanoseconds;
  }
}

bool QueryRun::found_nothing() const {
  if (limit_ == 0 || corpus_->empty()) return false;
  if (flwr_) return groups_ == 0;
  if (plan().answer != Answer::value) return analysis_.items == 0;
  return std::ranges::any_of(job_.facts, [&](const worker::Fact& fact) {
    const plan::Op& op = plan().ops[fact.op];
    const auto* read = op.get_if<plan::op::ReadCorpus>();
    const bool counts = read != nullptr && read->reading.counts;
    return op.is_about_corpus() && (fact.rows.empty() || (counts && fact.rows[0].number == 0));
  });
}

}  // namespace coppice::coordinator
