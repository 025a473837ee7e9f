#include "worker/xquery/engine/windows.hpp"

#include <algorithm>

namespace coppice::xquery {
namespace {

void bind_edge(const core::WindowEdge& edge, const Column& items, std::span<const WindowSpan> spans,
               std::uint32_t WindowSpan::*position, Loop& loop) {
  const auto bind_neighbour = [&](VariableId variable, int distance) {
    if (variable == kNoVariable) return;
    std::vector<Run> runs;
    runs.reserve(spans.size());
    for (const WindowSpan& span : spans) {
      const Run all = items.run(span.row);
      const std::uint32_t at = span.*position + distance;  // it wraps round before the first
      runs.push_back(at < all.size() ? Run{all.begin + at, all.begin + at + 1} : Run());
    }
    loop.bind(variable, items.view(std::move(runs)));
  };
  bind_neighbour(edge.item, 0);
  bind_neighbour(edge.previous, -1);
  bind_neighbour(edge.next, 1);
  if (edge.position == kNoVariable) return;
  Items positions;
  positions.reserve(spans.size());
  for (const WindowSpan& span : spans) positions.push_back(Item::of_integer(span.*position + 1));
  loop.bind(edge.position, Column::dense(std::move(positions)));
}

class WindowFinder {
 public:
  WindowFinder(const Expr& clause, const Column& items, const Loop& loop, Evaluation& evaluation)
      : clause_(&clause), items_(&items), loop_(&loop), evaluation_(&evaluation) {}

  std::vector<WindowSpan> find() {
    const auto& window = clause_->as<core::Window>();
    std::vector<WindowSpan> spans = starts();
    if (clause_->operands.size() == 2) {
      end_before_next_start(spans);
    } else if (window.slides) {
      std::vector<WindowSpan*> open;
      open.reserve(spans.size());
      for (WindowSpan& span : spans) open.push_back(&span);
      find_ends(open);
    } else {
      tumble(spans);
    }
    std::erase_if(spans, [&](const WindowSpan& span) {
      return span.last == kUnused ||
             (!span.failure && span.last == size_of(span) && window.only_end);
    });
    for (WindowSpan& span : spans) span.last = std::min(span.last, size_of(span) - 1);
    return spans;
  }

 private:
  /// The `last` of a start that lies inside an earlier tumbling window.
  static constexpr std::uint32_t kUnused = UINT32_MAX;

  std::uint32_t size_of(const WindowSpan& span) const { return items_->run(span.row).size(); }

  Column test(std::size_t operand, std::span<const WindowSpan> candidates) const {
    Rows rows(candidates.size());
    std::ranges::transform(candidates, rows.begin(), &WindowSpan::row);
    Loop inner(loop_, std::move(rows));
    bind_windows(clause_->as<core::Window>(), *items_, candidates, inner);
    return evaluation_->test(clause_->operands[operand], inner);
  }

  std::vector<WindowSpan> starts() const {
    std::vector<WindowSpan> found;
    std::vector<WindowSpan> candidates;
    const auto flush = [&] {
      const Column passes = test(1, candidates);
      for (std::size_t i = 0; i < candidates.size(); ++i) {
        if (passes[i][0].is(Type::failure)) candidates[i].failure = passes[i][0];
        if (candidates[i].failure || passes[i][0].boolean()) found.push_back(candidates[i]);
      }
      candidates.clear();
    };
    for (std::uint32_t row = 0; row < loop_->size(); ++row) {
      if (const Item* failure = items_->failure(row)) {
        candidates.push_back({row, 0, 0, *failure});
        continue;
      }
      for (std::uint32_t at = 0; at < items_->run(row).size(); ++at) {
        candidates.push_back({row, at, at});
        if (candidates.size() >= kBatchRows) flush();
      }
    }
    flush();
    return found;
  }

  void end_before_next_start(std::vector<WindowSpan>& spans) const {
    for (std::size_t i = 0; i < spans.size(); ++i) {
      const bool has_next = i + 1 < spans.size() && spans[i + 1].row == spans[i].row;
      spans[i].last = (has_next ? spans[i + 1].first : size_of(spans[i])) - 1;
    }
  }

  /// Each window starts after the one before has ended, so the rows advance one window at a time.
  void tumble(std::vector<WindowSpan>& spans) const {
    std::vector<WindowSpan*> open;
    for (WindowSpan& span : spans) {
      if (open.empty() || open.back()->row != span.row) open.push_back(&span);
    }
    const WindowSpan* end = spans.data() + spans.size();
    while (!open.empty()) {
      find_ends(open);
      std::vector<WindowSpan*> following;
      for (WindowSpan* ended : open) {
        WindowSpan* next = ended + 1;
        for (; next != end && next->row == ended->row && next->first <= ended->last; ++next) {
          next->last = kUnused;
        }
        if (next != end && next->row == ended->row) following.push_back(next);
      }
      open = std::move(following);
    }
  }

  /// Moves each `last` to the first end from there on, or else past the items. Each round tries
  /// twice as many places, so that short windows cost little.
  void find_ends(std::vector<WindowSpan*> open) const {
    std::erase_if(open, [](const WindowSpan* span) { return span->failure.has_value(); });
    for (std::size_t width = 2; !open.empty(); width = std::min(width * 2, kBatchRows)) {
      std::vector<WindowSpan*> still_open;
      for (std::span rest(open); !rest.empty();) {
        const std::span some = rest.first(std::min(rest.size(), kBatchRows / width));
        try_ends(some, width, still_open);
        rest = rest.subspan(some.size());
      }
      open = std::move(still_open);
    }
  }

  void try_ends(std::span<WindowSpan*> open, std::size_t width,
                std::vector<WindowSpan*>& still_open) const {
    const auto stop_of = [&](const WindowSpan& span) {
      return std::min<std::size_t>(span.last + width, size_of(span));
    };
    std::vector<WindowSpan> candidates;
    for (const WindowSpan* span : open) {
      for (std::uint32_t at = span->last; at < stop_of(*span); ++at) {
        candidates.push_back({span->row, span->first, at});
      }
    }
    const Column passes = test(2, candidates);
    std::size_t candidate = 0;
    for (WindowSpan* span : open) {
      const std::size_t stop = stop_of(*span);
      const std::size_t next_candidate = candidate + (stop - span->last);
      for (; span->last < stop; ++span->last, ++candidate) {
        if (passes[candidate][0].is(Type::failure)) span->failure = passes[candidate][0];
        if (span->failure || passes[candidate][0].boolean()) break;
      }
      if (span->last == stop && stop < size_of(*span)) still_open.push_back(span);
      candidate = next_candidate;
    }
  }

  const Expr* clause_;
  const Column* items_;
  const Loop* loop_;
  Evaluation* evaluation_;
};

}  // namespace

std::vector<WindowSpan> find_windows(const Expr& clause, const Column& items, const Loop& loop,
                                     Evaluation& evaluation) {
  return WindowFinder(clause, items, loop, evaluation).find();
}

void bind_windows(const core::Window& window, const Column& items,
                  std::span<const WindowSpan> spans, Loop& loop) {
  std::vector<Run> runs;
  runs.reserve(spans.size());
  for (const WindowSpan& span : spans) {
    const std::uint32_t begin = items.run(span.row).begin;
    runs.push_back({begin + span.first, begin + span.last + 1});
  }
  loop.bind(window.window, items.view(std::move(runs)));
  bind_edge(window.start, items, spans, &WindowSpan::first, loop);
  bind_edge(window.end, items, spans, &WindowSpan::last, loop);
}

}  // namespace coppice::xquery
