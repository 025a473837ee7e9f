// placement: who holds what, GMX's grid and its clusters, and the steps of the last rebalance. The
// API writes the JSON and the CSV, and the text is laid out here from the JSON.

#include <map>
#include <tuple>

#include "api/http/lines.hpp"
#include "api/protocol/json_codec.hpp"
#include "base/format.hpp"
#include "cli/command_line/database_access.hpp"
#include "cli/commands/commands.hpp"
#include "cli/output/aligned_table.hpp"
#include "cli/output/units.hpp"
#include "coordinator/placement_rows.hpp"

namespace coppice::cli {
namespace {

/// A segment's line names so many of its documents, or runs of them.
constexpr std::size_t kNamesInLine = 3;

/// The request for one of the four tables.
struct PlacementCall {
  api::Client client;
  api::Request request;

  template <typename Row>
  void for_each(const coordinator::RowSink<Row>& take) {
    api::Lines lines;
    coordinator::Forwarder body([&](std::string_view piece) {
      lines.add(piece, [&](std::string_view line) { take(api::decode<Row>(line)); });
    });
    client.call(request, body);
  }
};

template <typename T>
std::string or_blank(const std::optional<T>& value) {
  return value ? formatted("{}", *value) : "";
}

std::string with_slice(const std::string& name, std::uint32_t slice, std::uint32_t slices) {
  return slices > 1 ? formatted("{}, slice {} of {}", name, slice, slices) : name;
}

std::string and_more(const std::string& names, std::uint64_t more) {
  return more > 0 ? formatted("{} and {} more", names, more) : names;
}

std::string holdings_text(PlacementCall& call) {
  struct Held {
    coordinator::HoldingRow first;
    std::vector<std::string> names;
    std::uint64_t unnamed = 0;
  };
  std::map<std::tuple<int, std::uint64_t, std::string>, Held> segments;
  call.for_each<coordinator::HoldingRow>([&](const coordinator::HoldingRow& row) {
    Held& held = segments.try_emplace({row.rank, row.segment, row.role}, Held{row}).first->second;
    if (held.names.size() == kNamesInLine) {
      held.unnamed += row.documents;
    } else {
      held.names.push_back(row.documents > 1 ? row.document + " to " + row.last_document
                                             : with_slice(row.document, row.slice, row.slices));
    }
  });
  AlignedTable table(
      {{"worker", true}, {"host"}, {"segment", true}, {"role"}, {"stored", true}, {"documents"}});
  for (const auto& [key, held] : segments) {
    const coordinator::HoldingRow& row = held.first;
    table.add({std::to_string(row.rank), row.host, std::to_string(row.segment), row.role,
               format_size(row.segment_bytes),
               and_more(joined_by(held.names, ", "), held.unnamed)});
  }
  return table.empty() ? "" : table.text();
}

std::string grid_text(PlacementCall& call) {
  AlignedTable table({{"cluster", true},
                      {"segment", true},
                      {"documents"},
                      {"worker", true},
                      {"cost (ms)", true},
                      {"query, or path"}});
  call.for_each<coordinator::GridRow>([&](const coordinator::GridRow& row) {
    const std::string cost = formatted("{:.4f}", row.cost * 1e3);
    if (row.path) {
      table.add({"", "", "", or_blank(row.rank), cost, "  " + *row.path});
      return;
    }
    table.add({std::to_string(row.cluster), std::to_string(row.segment),
               and_more(with_slice(row.document, row.slice, row.slices), row.documents - 1),
               or_blank(row.rank), cost, row.query});
  });
  return table.empty() ? "" : table.text();
}

std::string clusters_text(PlacementCall& call) {
  AlignedTable segments(
      {{"cluster", true}, {"distance", true}, {"segment", true}, {"worker", true}, {"documents"}});
  AlignedTable queries({{"cluster", true}, {"distance", true}, {"query"}});
  call.for_each<coordinator::ClusterRow>([&](const coordinator::ClusterRow& row) {
    const std::string distance = row.distance ? formatted("{:.3f}", *row.distance) : "";
    if (row.segment) {
      segments.add({std::to_string(row.cluster), distance, or_blank(row.segment),
                    or_blank(row.home), and_more(row.member, row.documents.value_or(1) - 1)});
    } else {
      queries.add({std::to_string(row.cluster), distance, row.member});
    }
  });
  if (segments.empty()) return "";
  return segments.text() + (queries.empty() ? "" : "\n" + queries.text());
}

std::string part_text(const coordinator::StepRow& row) {
  if (row.action == "before") return "the placement that " + row.strategy + " found";
  if (row.action == "after") return format_count(row.segments, "segment") + " with another home";
  std::string text =
      row.segment ? formatted("segment {}", *row.segment) : format_count(row.segments, "segment");
  if (row.path) text += ", path " + *row.path;
  if (row.query) return text + (row.path ? " of " : ", ") + *row.query;
  return row.queries > 0 ? formatted("{}, {} queries", text, row.queries) : text;
}

std::string steps_text(PlacementCall& call) {
  AlignedTable table({{"step", true},
                      {"action"},
                      {"from", true},
                      {"to", true},
                      {"variance", true},
                      {"imbalance", true},
                      {"part"}});
  call.for_each<coordinator::StepRow>([&](const coordinator::StepRow& row) {
    table.add({std::to_string(row.step), row.action, or_blank(row.from), or_blank(row.to),
               formatted("{:.3e}", row.variance), formatted("{:.3f}", row.imbalance),
               part_text(row)});
  });
  return table.empty() ? "" : table.text();
}

struct PlacementView {
  std::string_view option;
  std::string_view route;
  std::string (*text)(PlacementCall&);
  std::string_view if_empty;
};

constexpr auto kPlacementViews = std::to_array<PlacementView>({
    {"", "/v1/placement", holdings_text, "There are no documents."},
    {"grid", "/v1/placement/grid", grid_text,
     "The grid is empty, since no query of the workload reaches any document. Ask some, or use "
     "'coppice workload add'."},
    {"clusters", "/v1/placement/clusters", clusters_text, "There are no documents."},
    {"steps", "/v1/placement/steps", steps_text, "There has been no rebalance."},
});

const PlacementView& chosen_view(const Arguments& arguments) {
  const PlacementView* chosen = &kPlacementViews.front();
  for (const PlacementView& view : std::span(kPlacementViews).subspan(1)) {
    if (!arguments.has(view.option)) continue;
    if (!chosen->option.empty() || arguments.has("collection")) {
      throw Error(ErrorCode::usage,
                  "placement takes only one of --grid, --clusters, --steps and --collection");
    }
    chosen = &view;
  }
  return *chosen;
}

ExitStatus placement(const Arguments& arguments, Console& console) {
  constexpr auto kFormats = std::to_array<std::string_view>({"text", "json", "csv"});
  const std::string_view format = kFormats.at(arguments.choice("format", kFormats));
  const PlacementView& view = chosen_view(arguments);
  api::Target target{std::string{view.route}, {{"format", format == "csv" ? "csv" : "json"}}};
  if (const auto collection = arguments.text("collection")) {
    target.parameters["collection"] = *collection;
  }
  const auto folder = cluster_config::DatabaseFolder::open(database_path(arguments));
  PlacementCall call{api::Client(connector(folder)), {"GET", target}};
  if (format != "text") {
    call.client.call(call.request, console);
  } else if (const std::string text = view.text(call); text.empty()) {
    console.note(view.if_empty);
  } else {
    console.write(text);
  }
  return ExitStatus::success;
}

}  // namespace

Command placement_command() {
  return {.name = "placement",
          .description =
              "Shows which worker holds which documents, segments and copies. The text names a\n"
              "few documents of each segment, and JSON and CSV cover them all. --grid and\n"
              "--clusters run the workload a few times to measure it, and change nothing.",
          .options = {{"grid", "", "GMX's cost of each query and path on each segment"},
                      {"clusters", "", "the members of each cluster of segments and of queries"},
                      {"steps", "", "the moves and splits of the last rebalance"},
                      kCollectionOption,
                      {"format", "text|json|csv", "the form of the output (default: text)"}},
          .examples =
              "  coppice placement\n"
              "  coppice placement --grid --format csv\n"
              "  coppice rebalance && coppice placement --steps\n",
          .run = placement};
}

}  // namespace coppice::cli
