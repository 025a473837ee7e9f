#include "plan/description.hpp"

#include <array>

#include "base/format.hpp"
#include "xpath/number.hpp"

namespace coppice::plan {
namespace {

template <typename Enum, std::size_t Size>
std::string_view word(const std::array<const char*, Size>& words, Enum value) {
  return words.at(static_cast<std::size_t>(value));
}

constexpr std::array kScopes = {"node", "parent", "document", "corpus"};
constexpr std::array kProperties = {"name", "local name", "namespace URI", "value", "copy", "copy"};
constexpr std::array kTotals = {"count", "first", "sum", "avg", "min", "max"};
constexpr std::array kTakes = {"first", "every", "every distinct", "as numbers, every",
                               "the extremes of every"};

std::string positions(const Ranks& ranks) {
  return formatted("{}{}{}", ranks.first,
                   ranks.last == ranks.first ? "" : formatted(" to {}", ranks.last),
                   ranks.from_end ? " from the end" : "");
}

std::string within(Scope scope) {
  return scope == Scope::node ? "" : formatted(" in each {}", word(kScopes, scope));
}

std::string picks(Axis axis, const Ranks& ranks) {
  return formatted("{} {}", xpath::to_string(axis), positions(ranks));
}

std::string what_is_read(const Reading& reading) {
  if (reading.counts) return "count";
  return formatted("read {} {}", word(kTakes, reading.take), word(kProperties, reading.property));
}

/// These lines are output that scripts may read, so they keep the words of the first release.
struct Describer {
  using Text = std::string;

  Text operator()(const op::Roots&) { return "documents"; }
  Text operator()(const op::AxisStep& it) { return "step " + to_string(it.step); }
  Text operator()(const op::Candidates& it) { return "stream " + to_string(it.step); }
  Text operator()(const op::SemiJoin& it) {
    return formatted("semi-join on {}", xpath::to_string(it.axis));
  }
  Text operator()(const op::Union&) { return "union"; }
  Text operator()(const op::Except&) { return "except"; }
  Text operator()(const op::SettleSpine&) { return "settle the spine"; }
  Text operator()(const op::Compare& it) {
    return formatted("value filter {}", xpath::to_string(it.comparison));
  }
  Text operator()(const op::Filter& it) { return "filter" + within(it.scope); }
  Text operator()(const op::KeepRanks& it) {
    return "keep position " + positions(it.ranks) + within(it.scope);
  }
  Text operator()(const op::Pick& it) { return "pick " + picks(it.axis, it.ranks); }
  Text operator()(const op::PickSemiJoin& it) { return "semi-join on " + picks(it.axis, it.ranks); }
  Text operator()(const op::Image&) { return "follow a route"; }
  Text operator()(const op::Preimage&) { return "semi-join on a route"; }
  Text operator()(const op::Twig& it) {
    return formatted("TwigStack over {} streams", it.nodes.size());
  }
  Text operator()(const op::Each&) { return "each binding"; }
  Text operator()(const op::Boundary&) { return "nodes near each cut"; }

  Text operator()(const op::Identity&) { return "context node"; }
  Text operator()(const op::Hop& it) { return formatted("hop {}", xpath::to_string(it.axis)); }
  Text operator()(const op::Nth& it) { return "pick " + picks(it.axis, it.ranks); }
  Text operator()(const op::Select&) { return "select by position"; }
  Text operator()(const op::Chain&) { return "chain"; }
  Text operator()(const op::Either&) { return "union"; }
  Text operator()(const op::IdLookup&) { return "look up IDs"; }
  Text operator()(const op::SameDocument&) { return "in the same document"; }

  Text operator()(const op::Constant& it) {
    return it.type == xpath::Type::string ? "'" + it.text + "'" : xpath::format_number(it.number);
  }
  Text operator()(const op::Position&) { return "position()"; }
  Text operator()(const op::Last&) { return "last()"; }
  Text operator()(const op::Binary& it) { return Text(xpath::to_string(it.operation)); }
  Text operator()(const op::Negate&) { return "negate"; }
  Text operator()(const op::Call& it) { return formatted("{}()", xpath::to_string(it.function)); }
  Text operator()(const op::Member&) { return "is among"; }
  Text operator()(const op::Read& it) { return what_is_read(it.reading); }
  Text operator()(const op::ReadCorpus& it) { return what_is_read(it.reading) + " in the corpus"; }
  Text operator()(const op::Once& it) {
    return formatted("once for each {}", word(kScopes, it.scope));
  }
  Text operator()(const op::PerPivot&) { return "once for each pivot"; }
  Text operator()(const op::PivotJoin& it) {
    return formatted("join {} by pivot", xpath::to_string(it.comparison));
  }
  Text operator()(const op::AxisJoin& it) {
    return formatted("join {} on {}", xpath::to_string(it.comparison),
                     xpath::to_string(it.path.axis));
  }
  Text operator()(const op::AxisTotal& it) {
    return formatted("{} by index on {}", word(kTotals, it.total), xpath::to_string(it.path.axis));
  }
};

}  // namespace

std::string describe(const Op& described) { return described.visit(Describer()); }

}  // namespace coppice::plan
