#include "worker/eval/atoms.hpp"

#include <cmath>
#include <unordered_set>

#include "base/bytes.hpp"
#include "base/supervision.hpp"
#include "worker/output/node_copy.hpp"
#include "worker/output/xml_writer.hpp"
#include "xpath/notes/observations.hpp"

namespace coppice::worker {
namespace {

using Shape = Values::Shape;

constexpr std::uint64_t kPacked = 1;

bool is_copy(plan::Property property) { return property > plan::Property::value; }

void add_item(std::string_view text, Values& values) {
  checkpoint_after(1);
  if (values.is_text()) {
    values.strings.push_back(text);
  } else {
    values.numbers.push_back(xpath::read_number(text));
  }
}

/// Packs the numbers of uncut nodes into as few rows as their order allows.
class NumberPacker {
 public:
  NumberPacker(plan::Take take, FactRows& rows) : take_(take), rows_(&rows) {}

  void add(const Place& group, const Place& node, double number) {
    if (take_ == plan::Take::extremes && !is_new_extreme(number)) return;
    if (rows_->empty() || rows_->back().number != kPacked || rows_->back().group != group) {
      rows_->push_back({group, node, kPacked});
    }
    put_fixed(rows_->back().text, number);
  }

 private:
  bool is_new_extreme(double number) {
    if (has_nan_ || (number >= least_ && number <= greatest_)) return false;
    has_nan_ = std::isnan(number);
    least_ = std::fmin(least_, number);
    greatest_ = std::fmax(greatest_, number);
    return true;
  }

  plan::Take take_;
  FactRows* rows_;
  double least_ = std::nan("");
  double greatest_ = std::nan("");
  bool has_nan_ = false;
};

}  // namespace

Shape shape_of(const plan::Reading& reading) {
  if (reading.counts) return Shape::number;
  if (reading.take == plan::Take::first) return Shape::string;
  return reading.take >= plan::Take::numbers ? Shape::numbers : Shape::strings;
}

std::string_view AtomReader::property_of(NodeId node) {
  switch (reading_->property) {
    case plan::Property::name: return nodes_.name(node).qualified;
    case plan::Property::local_name: return nodes_.name(node).local();
    case plan::Property::namespace_uri: return nodes_.name(node).uri;
    default: return nodes_.value(node);
  }
}

void AtomReader::append_copy(NodeId node, std::string& out) {
  const storage::NodeKind kind = nodes_.kind(node);
  const storage::NodeName& name = nodes_.name(node);
  if (slice_->owns(node)) NodeCopy{kind, name.qualified, name.uri}.pack(out);
  if (has_children(kind)) {
    xml_.write(nodes_, node, out, reading_->property == plan::Property::copy_under_default);
  } else {
    out += nodes_.value(node);
  }
}

void AtomReader::read(NodeSpan nodes, Values& values) {
  const plan::Reading& reading = *reading_;
  if (reading.counts) {
    values.numbers.push_back(static_cast<double>(nodes.size()));
  } else if (reading.take == plan::Take::first) {
    values.strings.push_back(nodes.empty() ? "" : property_of(nodes[0]));
  } else if (is_copy(reading.property)) {
    const auto copies = make_column(Shape::string);
    write_strings(*copies, nodes.size(),
                  [&](std::size_t index, std::string& out) { append_copy(nodes[index], out); });
    values.strings.insert(values.strings.end(), copies->strings.begin(), copies->strings.end());
    values.sources.push_back(copies);
    values.end_row();
  } else {
    for (const NodeId node : nodes) add_item(nodes_.value(node), values);
    values.end_row();
  }
}

void read_fact(const plan::Reading& reading, std::span<const FactRow> rows, Values& values) {
  if (reading.counts) {
    values.numbers.push_back(rows.empty() ? 0 : static_cast<double>(rows[0].number));
  } else if (reading.take == plan::Take::first) {
    values.strings.push_back(rows.empty() ? "" : std::string_view{rows[0].text});
  } else {
    for (const FactRow& row : rows) {
      if (row.number != kPacked) {
        add_item(row.text, values);
        continue;
      }
      for (ByteReader in(row.text); !in.rest().empty();)
        values.numbers.push_back(in.fixed<double>());
    }
    values.end_row();
  }
}

void AtomReader::share(const Place& group, NodeSpan nodes, FactRows& rows) {
  const plan::Reading& reading = *reading_;
  const Slice& slice = *slice_;
  if (reading.counts) {
    rows.push_back({group, {}, slice.owned(nodes).size()});
    return;
  }
  std::unordered_set<std::string_view> seen;
  NumberPacker packer(reading.take, rows);
  for (const NodeId node : nodes) {
    const bool in_pieces = is_content(reading.property) && slice.is_cut(node);
    if (!in_pieces && !slice.owns(node)) continue;
    if (is_copy(reading.property)) {
      rows.push_back({group, slice.place(node)});
      append_copy(node, rows.back().text);
      continue;
    }
    std::string_view text = property_of(node);
    if (reading.most_bytes > 0) text = text.substr(0, reading.most_bytes);
    if (!in_pieces && reading.take >= plan::Take::numbers) {
      packer.add(group, slice.place(node), xpath::read_number(text));
    } else if (in_pieces || reading.take != plan::Take::distinct || seen.insert(text).second) {
      rows.push_back({group, slice.place(node), 0, std::string(text)});
    }
    if (reading.take == plan::Take::first) break;
  }
}

}  // namespace coppice::worker
