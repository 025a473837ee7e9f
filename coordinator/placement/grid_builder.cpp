#include "coordinator/placement/grid_builder.hpp"

#include "base/stopwatch.hpp"
#include "coordinator/catalog/replica_reader.hpp"
#include "storage/segment/open_segment.hpp"
#include "worker/joins/path_split.hpp"

namespace coppice::coordinator {
namespace {

using storage::NodeKind;

/// The step whose stream a twig node reads. Filters have their stream as their first input.
const plan::Step& step_of(const plan::Plan& plan, plan::OpId set) {
  while (!plan.ops[set].is<plan::op::Candidates>()) set = plan.ops[set].inputs().at(0);
  return *plan.ops[set].step();
}

}  // namespace

GridBuilder::GridBuilder(const Snapshot& snapshot, Cluster& cluster) : cluster_(&cluster) {
  for (const auto& [id, record] : snapshot.segments()) {
    const storage::Summary summary = storage::read_directory(record->directory).summary;
    std::map<partition::NameId, std::uint64_t> counts;
    for (const storage::NodeClass& nodes : summary.classes) {
      if (nodes.kind != NodeKind::element && nodes.kind != NodeKind::attribute) continue;
      counts[name_id(nodes.kind, summary.names[nodes.name].local())] += nodes.count;
    }
    const auto home = static_cast<partition::WorkerId>(cluster.worker_of(record->homes.at(0)));
    partition::Segment& segment = segments_.emplace_back(partition::Segment{
        {}, record->stored_bytes, home, record->ranges.empty() ? 0 : number_of(record->ranges[0])});
    for (const auto& [name, count] : counts) segment.names.push_back({name, count});
    records_.push_back(record);
  }
}

partition::NameId GridBuilder::name_id(NodeKind kind, std::string_view local) {
  const auto fresh = static_cast<partition::NameId>(names_.size());
  const auto [entry, added] = names_.try_emplace({kind, std::string(local)}, fresh);
  if (added) written_names_.emplace_back(kind == NodeKind::attribute ? "@" : "").append(local);
  return entry->second;
}

std::string GridBuilder::text_of(const partition::Path& path) const {
  std::string text;
  for (const partition::NameId name : path) {
    if (!text.empty()) text += '/';
    text += name == partition::kAnyName ? "*" : written_names_[name];
  }
  return text;
}

double GridBuilder::read_rate() const {
  if (records_.empty()) return 1;
  const storage::SegmentRecord& largest =
      **std::ranges::max_element(records_, {}, &Segment::stored_bytes);
  storage::Cache no_cache(0);
  const Stopwatch watch;
  ReplicaReader source(*cluster_, largest);
  const auto opened = storage::open_segment(no_cache, source, largest.id);
  storage::Tree& tree = *opened;
  for (storage::ClassId id = 0; id < tree.summary().classes.size(); ++id) tree.stream(id);
  return tree.size() / watch.seconds();
}

partition::Rates GridBuilder::measure_rates(std::span<const QueryProfile> profiles) const {
  const worker::SendCost sending = worker::measure_sending([&](const worker::ShippedJoin& probe) {
    cluster_->call(transport::rank_of_worker(0), worker::Verb::join, wire::encode(probe)).result();
  });
  partition::Rates rates{.read = read_rate(),
                         .send = 1 / sending.seconds_per_node,
                         .request_seconds = sending.round_trip_seconds};
  // Eq. 2 counts a node once to scan it, three times more in a path solution, and once in the
  // answer.
  double handled = 0;
  double seconds = 0;
  std::optional<double> cheapest_cell;
  for (const QueryProfile& profile : profiles) {
    if (profile.input_nodes > 0) {
      handled += profile.input_nodes * (1 + 3 * profile.entry.beta + profile.entry.gamma);
      seconds += profile.twig_seconds;
    }
    for (const auto& [segment, cell] : profile.seconds) {
      cheapest_cell = std::min(cheapest_cell.value_or(cell), cell);
    }
  }
  rates.join = seconds > 0 ? handled / seconds : rates.read;
  rates.cell_seconds = cheapest_cell.value_or(0);
  return rates;
}

partition::TwigQuery GridBuilder::twig_query(const QueryProfile& profile) {
  partition::TwigQuery query{profile.entry.alpha, profile.entry.beta, profile.entry.gamma};
  query.portable = profile.plan && !profile.plan->general && !profile.plan->namespace_nodes;
  if (!query.portable || profile.plan->main_twig().empty()) return query;

  const auto& twig = profile.plan->ops[profile.plan->main_set()].as<plan::op::Twig>();
  for (const worker::TwigPath& nodes : worker::paths_of(twig.nodes)) {
    partition::Path& path = query.paths.emplace_back();
    for (const std::uint32_t node : std::span(nodes).subspan(1)) {
      const plan::Step& step = step_of(*profile.plan, twig.streams[node]);
      const bool named = step.test.kind == xpath::NodeTest::Kind::written_name ||
                         step.test.kind == xpath::NodeTest::Kind::local_name;
      path.push_back(named ? name_id(step.principal, step.test.local) : partition::kAnyName);
    }
  }
  // Paths run on TwigStack. Where steps are far quicker, a split would add more than it shares.
  double planned_seconds = 0;
  for (const auto& [segment, seconds] : profile.seconds) planned_seconds += seconds;
  query.splittable = query.paths.size() > 1 && profile.twig_seconds < 2 * planned_seconds;
  return query;
}

partition::Grid GridBuilder::grid(std::span<const QueryProfile> profiles,
                                  const partition::Rates& rates) {
  std::vector<partition::TwigQuery> queries;
  for (const QueryProfile& profile : profiles) queries.push_back(twig_query(profile));
  return {segments_, std::move(queries), rates,
          [&](std::uint32_t segment, std::uint32_t query) -> std::optional<double> {
            const QueryProfile& profile = profiles[query];
            if (!profile.plan) return std::nullopt;
            const auto measured = profile.seconds.find(records_[segment]->id);
            return measured == profile.seconds.end() ? 0 : measured->second;
          }};
}

}  // namespace coppice::coordinator
