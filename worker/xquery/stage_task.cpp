#include "worker/xquery/stage_task.hpp"

#include "worker/xquery/answer_writer.hpp"

namespace coppice::worker {
namespace {

/// A worker has only its task's segment.
class TaskEnvironment final : public xquery::Environment {
 public:
  xquery::Items roots() override { throw NeedsCoordinator(); }
  std::optional<xquery::Item> document(std::string_view /*name*/) override {
    throw NeedsCoordinator();
  }
  std::optional<xquery::Items> collection(std::string_view /*name*/) override {
    throw NeedsCoordinator();
  }
  void check_global(xquery::GlobalId /*id*/) override { throw NeedsCoordinator(); }
};

}  // namespace

void put_stage_with_globals(const xquery::Program& program, xquery::StageId stage,
                            xquery::Engine& engine, std::string& out) {
  put_stage(program, stage, out);
  ColumnEncoder encoder(program.module.settings);
  for (const xquery::GlobalId id : program.stages[stage].globals) {
    encoder.put(engine.global(id), {0, 1}, program.global_demands[id], out);
  }
}

void stream_answer(const xquery::Stage& stage, xquery::Engine& engine,
                   const xquery::TakeItems& take) {
  const xquery::Expr result(xquery::core::Variable{stage.variables[0]}, {}, 0);
  stream_flwor(stage.clauses, result, engine, take);
}

StageRunner::StageRunner(std::string_view encoded) {
  ByteReader in(encoded);
  code_ = xquery::take_stage(in);
  ColumnDecoder decoder(code_.module, nullptr, nullptr);
  globals_.resize(code_.stage.globals.size());
  for (xquery::Column& global : globals_) global = decoder.take_column(in);
  received_ = decoder.fragments();
}

Page StageRunner::run(const NodeSet& scanned, const Slice& slice, const Style& style,
                      const PageBounds& bounds) const {
  const xquery::Stage& stage = code_.stage;
  const OpenSegment segment(slice);
  xquery::Items nodes = segment.items_of(scanned);
  if (nodes.empty()) return {};
  TaskEnvironment environment;
  xquery::Engine engine(code_.module, code_.text, environment);
  for (std::size_t i = 0; i < globals_.size(); ++i)
    engine.set_global(stage.globals[i], globals_[i]);
  engine.set_scan(std::move(nodes));
  ColumnEncoder encoder(code_.module.settings);
  encoder.refuse(received_);
  try {
    if (!stage.writes) {
      const xquery::TupleBatch tuples = collect_tuples(stage.clauses, stage.variables, engine);
      Page page;
      if (tuples.rows > 0 || tuples.failure) encoder.put(tuples, stage.demands, page.bytes);
      return page;
    }
    AnswerWriter writer(style, bounds, code_.has_columns);
    stream_answer(stage, engine, [&](xquery::Sequence items) { return writer.write(items); });
    Page page = writer.take();
    if (writer.failure()) encoder.put({.failure = writer.failure()}, {}, page.failure);
    return page;
  } catch (const NeedsCoordinator&) {
    return {.needs_coordinator = true};
  }
}

}  // namespace coppice::worker
