#include "worker/executor.hpp"

#include <atomic>

#include <numeric>
#include "base/mutex.hpp"
#include "base/stopwatch.hpp"
#include "base/supervision.hpp"
#include "base/wire.hpp"
#include "storage/segment/assembled_tree.hpp"
#include "worker/eval/pipeline.hpp"
#include "worker/joins/path_split.hpp"
#include "worker/joins/twig_stack.hpp"
#include "worker/messages/bindings.hpp"
#include "worker/tables/record_pages.hpp"
#include "worker/xquery/stage_task.hpp"

namespace coppice::worker {
namespace {

// A page is in memory several times over on its way out, so a small budget gets small pages.
constexpr std::uint64_t kPagesPerCache = 16;
constexpr std::uint64_t kSmallestPageLimit = std::uint64_t{2} << 20;

void write_nodes(const Job& job, Evaluator& evaluator, ItemWriter& writer, Place& first_row) {
  const plan::Plan& plan = job.plan;
  const NodeSet& result = evaluator.set(plan.result);
  if (job.style.format == Format::count && plan.columns.empty()) {
    return writer.count(evaluator.slice().count_owned(result));
  }
  NodeSpan nodes = evaluator.slice().owned(result.nodes());
  if (nodes.empty()) return;
  if (!plan.columns.empty()) first_row = evaluator.slice().place(nodes[0]);
  if (job.style.format == Format::count) return writer.count(nodes.size());
  const std::uint64_t skipped = writer.skip(nodes.size());
  nodes = nodes.subspan(skipped);
  writer.expect_nodes_of(result);
  std::vector<ValuesPtr> columns;
  evaluator.in_batches({nodes, &result}, [&](const Frame& batch, std::size_t first) {
    writer.expect_more(nodes.size() - first);
    columns.clear();
    std::vector<std::uint64_t> positions(job.rows.total > 0 ? batch.nodes.size() : 0);
    const std::vector<std::uint64_t> sizes(positions.size(), job.rows.total);
    if (job.rows.total > 0) {
      std::iota(positions.begin(), positions.end(),
                job.rows.rows_before(first_row) + skipped + first + 1);
    }
    const Frame rows{batch.nodes, batch.domain, positions, sizes};
    for (const plan::OpId column : plan.columns) columns.push_back(evaluator.value(column, rows));
    for (std::size_t row = 0; row < batch.nodes.size(); ++row) {
      if (!writer.node(batch.nodes[row], columns, row)) return false;
    }
    return true;
  });
}

/// The coordinator's message factory decodes the page.
Page write_groups(const plan::Plan& plan, Evaluator& evaluator, const PageBounds& bounds) {
  Page page;
  for_each_group(plan, evaluator, bounds.skip, [&](const Group* group) {
    page.more = page.bytes.size() >= bounds.bytes;
    if (page.more) return false;
    ++page.items;
    if (group != nullptr) wire::put(page.bytes, *group);
    return true;
  });
  return page;
}

void write_tuples(const plan::Plan& plan, const Style& style, Evaluator& evaluator,
                  ItemWriter& writer) {
  const NodeId first_owned = evaluator.slice().tree().spine().first_owned();
  const auto& twig = plan.ops[plan.result].as<plan::op::Twig>();
  evaluator.with_streams(twig.streams, [&](std::span<const storage::Stream> streams) {
    const TwigStack join(twig.nodes, streams, first_owned);
    if (style.format == Format::count) return writer.count(join.count());
    join.tuples([&](NodeSpan tuple) { return writer.tuple(tuple.subspan(1)); });
  });
}

void write_values(const plan::Plan& plan, Evaluator& evaluator, ItemWriter& writer) {
  const NodeSet& roots = evaluator.set(plan.context);
  evaluator.in_batches({evaluator.slice().owned(roots.nodes()), &roots},
                       [&](const Frame& batch, std::size_t) {
                         const ValuesPtr values = evaluator.value(plan.result, batch);
                         for (std::size_t row = 0; row < batch.nodes.size(); ++row) {
                           if (!writer.value(*values, row, batch.nodes[row])) return false;
                         }
                         return true;
                       });
}

std::vector<Labels> path_solutions(const plan::op::Twig& twig, std::size_t index,
                                   Evaluator& evaluator) {
  const TwigPath path = paths_of(twig.nodes).at(index);
  std::vector<plan::OpId> sets;
  for (const std::uint32_t node : path) sets.push_back(twig.streams[node]);
  std::vector<Labels> solutions;
  evaluator.with_streams(sets, [&](std::span<const storage::Stream> streams) {
    solutions = solve_path(twig.nodes, path, streams);
  });
  return solutions;
}

/// About what a result adds to a reply.
std::uint64_t bytes_in(const TaskResult& result) {
  std::uint64_t bytes = result.page.bytes.size();
  for (const FactRows& rows : result.shared) {
    for (const FactRow& row : rows) bytes += sizeof row + row.text.size();
  }
  return bytes;
}

}  // namespace

std::vector<TaskResult> Executor::run(const Job& job, const Assignment& assignment,
                                      Timeshare::Turn& turn) {
  QueryState query(job.plan, job.facts);
  const std::vector<Task>& tasks = assignment.tasks;
  const unsigned threads = timeshare_->cores();
  const auto busy = static_cast<unsigned>(std::clamp<std::size_t>(tasks.size(), 1, threads));
  std::optional<StageRunner> stage;
  if (job.goal == Goal::items && !job.stage.empty()) stage.emplace(job.stage);
  const Request request{job,
                        query,
                        turn.cancellation(),
                        threads / busy - 1,
                        {*cache_, find_store_, tasks},
                        stage ? &*stage : nullptr};
  const std::uint64_t most_bytes =
      std::min(assignment.most_bytes, std::max(cache_bytes_ / kPagesPerCache, kSmallestPageLimit));
  std::vector<TaskResult> results(tasks.size());
  std::atomic<std::size_t> next = 0;
  std::atomic<std::uint64_t> items = 0;
  std::atomic<std::uint64_t> bytes = 0;
  timeshare_->share(turn, busy - 1, [&](Timeshare::Turn& own) {
    try {
      while (next < tasks.size() && items < assignment.most_items && bytes < most_bytes) {
        own.begin_task();
        const std::size_t index = next++;
        if (index >= tasks.size()) return;
        const PageBounds bounds{tasks[index].skip, assignment.most_items, most_bytes};
        xpath::Observations observed;
        const xpath::Observer observer(observed);
        supervise(
            task_bytes_, [&] { own.poll(); },
            [&] { results[index] = run_task(request, tasks[index], bounds); });
        results[index].observed += observed;
        items += results[index].page.items;
        bytes += bytes_in(results[index]);
      }
    } catch (...) {
      next = tasks.size();
      throw;
    }
  });
  results.resize(std::min<std::size_t>(next, tasks.size()));
  if (!results.empty()) results.front().reads += request.trees.reads();
  return results;
}

TaskResult Executor::run_task(const Request& request, const Task& task, const PageBounds& bounds) {
  const Job& job = request.job;
  const plan::Plan& plan = job.plan;
  const double cpu_before = job.measured ? cpu_seconds(CLOCK_THREAD_CPUTIME_ID) : 0;
  const std::unique_ptr<Tree> tree = request.trees.open(task, plan.namespace_nodes);
  const Slice slice(*tree, task.document, task.open_rights);
  TaskResult result;
  if (job.measured) result.measures.resize(plan.ops.size());
  Evaluator evaluator(request.query, slice, task.ordinals,
                      job.measured ? &result.measures : nullptr);
  TwigJoiner joiner(job.shipment, *peers_, job.measured);
  evaluator.join_through(joiner);
  if (task.matched) {
    evaluator.rebind(plan.main_set(), NodeSet::of(*tree, task.matches));
  } else {
    run_pipelines(request, task, evaluator, result);
  }
  if (!job.style.table_job.empty() && job.goal != Goal::facts) {
    return {.page = job.goal == Goal::pieces
                        ? write_record_piece(slice, job.label)
                        : write_record_page(plan, wire::decode<TableJob>(job.style.table_job),
                                            evaluator, bounds)};
  }

  ItemWriter writer(job.style, slice, bounds);
  switch (job.goal) {
    case Goal::facts:
      for (const plan::OpId op : job.round) result.shared.push_back(evaluator.share(op));
      break;
    case Goal::paths: result.paths = count_paths(slice, evaluator.set(plan.context).nodes()); break;
    case Goal::pieces:
      if (const NodeId node = slice.node_at(job.label); node != kNone) writer.piece(node);
      break;
    case Goal::matches: {
      const NodeSpan matches = evaluator.set(plan.main_set()).nodes();
      result.matches.assign(matches.begin(), matches.end());
      break;
    }
    case Goal::solutions:
      result.solutions =
          path_solutions(plan.ops[plan.main_set()].as<plan::op::Twig>(), task.path, evaluator);
      break;
    case Goal::items:
      if (request.stage != nullptr) break;
      if (plan.answer == plan::Answer::nodes) write_nodes(job, evaluator, writer, result.first_row);
      if (plan.answer == plan::Answer::tuples) write_tuples(plan, job.style, evaluator, writer);
      if (plan.answer == plan::Answer::value_per_document) write_values(plan, evaluator, writer);
  }
  const bool groups = job.goal == Goal::items && plan.answer == plan::Answer::groups;
  result.page = groups ? write_groups(plan, evaluator, bounds) : writer.take();
  if (request.stage != nullptr) {
    result.page = request.stage->run(evaluator.set(plan.result), slice, job.style, bounds);
  }
  result.twigs = joiner.counts();
  result.windows = joiner.reports();
  result.reads.skipped_segments = evaluator.was_skipped() ? 1 : 0;
  if (job.measured) result.cpu_seconds = cpu_seconds(CLOCK_THREAD_CPUTIME_ID) - cpu_before;
  return result;
}

/// Computes the plan's main path as a pipeline, if that is asked for or pays, and leaves its result
/// in `evaluator`.
void Executor::run_pipelines(const Request& request, const Task& task, Evaluator& evaluator,
                             TaskResult& result) {
  const Job& job = request.job;
  const unsigned spare_threads = request.spare_threads;
  const plan::Plan& plan = job.plan;
  const bool forced = plan.algorithm == plan::Algorithm::pipeline;
  if (!forced && (plan.algorithm != plan::Algorithm::automatic || spare_threads == 0)) return;
  if (plan.stops.empty()) return;
  const auto reads_path = [&](plan::OpId op) {
    return plan.ops[op].inputs().front() == plan.stops.back();
  };
  const bool needed = job.goal == Goal::items || job.goal == Goal::matches ||
                      (job.goal == Goal::facts && std::ranges::any_of(job.round, reads_path));
  if (!needed) return;
  const storage::Summary& summary = evaluator.slice().tree().summary();
  const std::vector<plan::OpId> stages = cut_stages(plan, summary, std::max(spare_threads + 1, 2U));
  if (stages.empty() || (!forced && !pipeline_pays(plan, summary, stages))) {
    return;
  }

  Mutex measures_mutex;
  NodeSet nodes = run_pipeline(evaluator, stages, [&](const auto& run_stage) {
    const std::unique_ptr<Tree> tree = request.trees.open(task, plan.namespace_nodes);
    const Slice slice(*tree, task.document, task.open_rights);
    plan::ByOp<Measure> measures(result.measures.size());
    Evaluator own(request.query, slice, task.ordinals, job.measured ? &measures : nullptr);
    xpath::Observations observed;
    const xpath::Observer observer(observed);
    supervise(
        task_bytes_, [&] { request.cancellation.check(); }, [&] { run_stage(own); });
    const Lock lock(measures_mutex);
    result.observed += observed;
    for (const plan::OpId op : measures.ids()) result.measures[op] += measures[op];
  });
  evaluator.rebind(stages.back(), std::move(nodes));
  result.stages = static_cast<std::uint32_t>(stages.size() - 1);
}

Page write_value(const Job& job, std::uint64_t most_items) {
  QueryState query(job.plan, job.facts);
  storage::Cache no_cache(0);
  storage::AssembledTree nothing(no_cache, {}, 0, {}, false);
  const Slice slice(nothing, 0, {});
  Evaluator evaluator(query, slice, {});
  ItemWriter writer(job.style, slice, {.items = most_items});
  writer.value(*evaluator.value(job.plan.result, {}), 0, std::nullopt);
  return writer.take();
}

}  // namespace coppice::worker
