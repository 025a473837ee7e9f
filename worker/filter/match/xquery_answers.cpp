#include "worker/filter/match/xquery_answers.hpp"

#include "plan/xquery/planner.hpp"
#include "worker/eval/evaluator.hpp"
#include "worker/xquery/answer_writer.hpp"
#include "worker/xquery/stage_task.hpp"
#include "xpath/xquery/syntax/parser.hpp"

namespace coppice::worker::filter {

XQueryAnswers::XQueryAnswers(StandingXQuery& query, const MatchOptions& options, Deliver deliver)
    : query_(&query),
      options_(&options),
      deliver_(std::move(deliver)),
      settings_(query.program.module.settings),
      engine_(query.program.module, query.program.text, *this) {
  start_clock(settings_);
  engine_.set_settings(settings_);
}

void XQueryAnswers::add(std::shared_ptr<storage::Tree> excerpts) {
  const xquery::Program& program = query_->program;
  const auto segment = xquery::make_ref<OpenSegment>(std::move(excerpts), ++trees_,
                                                     std::vector<storage::DocumentLabel>(),
                                                     static_cast<SegmentOpener&>(*this));
  for (auto& [scan_id, scan] : query_->scans) {
    Evaluator evaluator(scan.state, segment->slice(), {});
    const NodeSet& nodes = evaluator.set(scan.plan.result);
    counts_[scan_id] += nodes.size();
    for (const xquery::StageId id : program.stages.ids()) {
      const xquery::Stage& stage = program.stages[id];
      if (stage.scan != scan_id || nodes.empty()) continue;
      if (!query_->streams() && !stage.globals.empty()) {
        parts_[id].push_back({segment->items_of(nodes)});
        continue;
      }
      engine_.set_scan(segment->items_of(nodes));
      if (!query_->streams()) {
        parts_[id].push_back({{}, collect_tuples(stage.clauses, stage.variables, engine_)});
        continue;
      }
      stream_answer(stage, engine_, [&](xquery::Sequence items) { return write(items); });
    }
  }
}

void XQueryAnswers::finish() {
  if (query_->streams()) return;
  engine_.stream(query_->program.module.body, [&](xquery::Sequence items) { return write(items); });
}

bool XQueryAnswers::write(xquery::Sequence items) {
  for (const xquery::Item& item : items) {
    if (options_->skips_false && item.is(xquery::Type::boolean) && !item.boolean()) continue;
    AnswerWriter writer(options_->style, {}, query_->program.has_columns);
    writer.write({&item, 1});
    if (const std::optional<xquery::Item>& failure = writer.failure())
      throw error_for(failure_of(*failure), query_->program.text);
    deliver_(writer.take().bytes);
  }
  return true;
}

void XQueryAnswers::receive(xquery::StageId id, const xquery::TakeTuples& take) {
  const xquery::Stage& stage = query_->program.stages[id];
  for (Part& part : std::exchange(parts_[id], {})) {
    if (!part.tuples) engine_.set_scan(std::move(part.nodes));
    if (!take(part.tuples ? *part.tuples : collect_tuples(stage.clauses, stage.variables, engine_)))
      return;
  }
}

xquery::Ref<const OpenSegment> XQueryAnswers::open(const Place& /*place*/) {
  throw Error(ErrorCode::internal, "an excerpt was taken for a slice");
}

}  // namespace coppice::worker::filter
