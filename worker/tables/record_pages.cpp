#include "worker/tables/record_pages.hpp"

#include <cmath>

#include "base/wire.hpp"
#include "table/parquet/pieces.hpp"
#include "table/profiler.hpp"
#include "worker/tables/text_rows.hpp"
#include "xpath/number.hpp"

namespace coppice::worker {
namespace {

/// A frame of rows ends at this much memory. A segment of the usual size fits in one.
constexpr std::uint64_t kRowFrameBytes = std::uint64_t{24} << 20;

/// About what a null takes in JSON, with its key.
constexpr std::uint64_t kTextCellBytes = 24;

/// Appends one frame for some of the first records, and returns how many. None may be cut.
std::size_t append_records(const TableJob& job, const Slice& slice, NodeSpan records,
                           std::string& out) {
  NodeReader nodes(slice.tree(), nullptr);
  XmlWriter xml(slice);
  const table::RecordReader reader(
      slice.tree(), [&](NodeId element, std::string& text) { xml.write(nodes, element, text); });
  if (job.pass == TablePass::profile) {
    append_frame(FrameKind::profile, out,
                 [&] { wire::put(out, table::profile_records(reader, records).paths()); });
    return records.size();
  }
  const std::uint64_t cell_bytes = job.format == table::Format::parquet ? 0 : kTextCellBytes;
  table::Shredder shredder(job.schema, reader);
  for (const NodeId record : records) {
    shredder.add(record);
    if (shredder.bytes() + shredder.cells() * cell_bytes >= kRowFrameBytes) break;
  }
  const table::Batch& batch = shredder.batch();
  append_frame(FrameKind::rows, out, [&] {
    put_varint(out, batch.rows);
    switch (job.format) {
      case table::Format::parquet: return table::parquet::append_pieces(job.schema, batch, out);
      case table::Format::jsonl: return append_json_rows(job.schema, batch, out);
      case table::Format::csv: return append_csv_rows(job, batch, out);
    }
  });
  return batch.rows;
}

void append_fragment(Tree& tree, NodeId record, std::string& out) {
  append_frame(FrameKind::fragment, out, [&] { table::write_fragment(tree, record, out); });
}

/// Makes a record whose children are one row of the columns.
void add_column_values(const TableJob& job, std::span<const ValuesPtr> columns, std::size_t row,
                       table::RecordBuffer& buffer, std::vector<table::RecordBuffer::Name>& names) {
  if (buffer.empty()) {
    names.clear();
    for (const std::string& column : job.columns) names.push_back(buffer.intern(column));
  }
  buffer.add(0, storage::NodeKind::element, table::RecordBuffer::kNoName);
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const Values& values = *columns[i];
    if (values.is_text()) {
      for (const std::string_view text : values.string_list(row))
        buffer.add_leaf(1, names[i], text);
    } else if (values.shape == Values::Shape::boolean) {
      buffer.add_leaf(1, names[i], values.boolean(row) ? "true" : "false");
    } else if (!std::isnan(values.number(row))) {  // which is what a missing number comes to
      buffer.add_leaf(1, names[i], xpath::format_number(values.number(row)));
    }
  }
}

class RecordPageWriter {
 public:
  RecordPageWriter(const TableJob& job, const PageBounds& bounds) : job_(&job), bounds_(bounds) {}

  /// Takes records until the page is full.
  void add_nodes(const Slice& slice, NodeSpan records) {
    while (!records.empty() && !is_full()) {
      const std::size_t count = add_some(slice, records);
      records = records.subspan(count);
    }
  }

  void add_columns(const plan::Plan& plan, Evaluator& evaluator, const Frame& records) {
    Tree& tree = evaluator.slice().tree();
    table::RecordBuffer buffer;
    std::vector<table::RecordBuffer::Name> names;
    std::vector<ValuesPtr> columns;
    evaluator.in_batches(records, [&](const Frame& batch, std::size_t /*first*/) {
      columns.clear();
      for (const plan::OpId column : plan.columns)
        columns.push_back(evaluator.value(column, batch));
      for (std::size_t row = 0; row < batch.nodes.size() && !is_full(); ++row) {
        buffer.begin_record(tree.document_name(tree.document_of(batch.nodes[row])));
        add_column_values(*job_, columns, row, buffer, names);
        if (buffer.is_full()) add_buffered(buffer);
      }
      return !is_full();
    });
    if (!buffer.empty()) add_buffered(buffer);
  }

  Page take() { return std::move(page_); }

 private:
  bool is_full() const { return page_.items > 0 && page_.bytes.size() >= bounds_.bytes; }

  void add_buffered(table::RecordBuffer& buffer) {
    const table::RecordBuffer::Contents contents = buffer.take();
    const Slice slice(*contents.tree, 0, {});
    for (NodeSpan rest = contents.records; !rest.empty();)
      rest = rest.subspan(add_some(slice, rest));
  }

  /// Adds one frame, and returns how many records that took.
  std::size_t add_some(const Slice& slice, NodeSpan records) {
    const auto is_cut = [&](NodeId record) { return slice.is_cut(record); };
    const bool is_limited = bounds_.items != PageBounds::kNoLimit;
    const NodeId first = records.front();
    std::size_t count = 1;
    if (is_cut(first)) {
      page_.splices.push_back({page_.bytes.size(), slice.label(first), slice.right_label(first)});
      append_frame(FrameKind::padding, page_.bytes, [] {});
    } else if (is_limited) {
      append_fragment(slice.tree(), first, page_.bytes);
    } else {
      const NodeSpan uncut(records.begin(), std::ranges::find_if(records, is_cut));
      count = append_records(*job_, slice, uncut, page_.bytes);
    }
    if (is_limited) page_.ends.push_back(page_.bytes.size());
    page_.items += count;
    return count;
  }

  const TableJob* job_;
  PageBounds bounds_;
  Page page_;
};

}  // namespace

Page write_record_page(const plan::Plan& plan, const TableJob& job, Evaluator& evaluator,
                       const PageBounds& bounds) {
  const NodeSet& result = evaluator.set(plan.result);
  NodeSpan rest = evaluator.slice().owned(result.nodes());
  rest = rest.subspan(std::min<std::uint64_t>(bounds.skip, rest.size()));
  const NodeSpan wanted = rest.first(std::min<std::uint64_t>(bounds.items, rest.size()));
  RecordPageWriter writer(job, bounds);
  if (plan.columns.empty()) {
    writer.add_nodes(evaluator.slice(), wanted);
  } else {
    writer.add_columns(plan, evaluator, {wanted, &result});
  }
  Page page = writer.take();
  page.more = page.items < rest.size();
  return page;
}

Page write_record_piece(const Slice& slice, storage::DocumentLabel record) {
  Page page;
  const NodeId node = slice.node_at(record);
  if (node != kNone) append_fragment(slice.tree(), node, page.bytes);
  return page;
}

void append_buffered_records(const TableJob& job, table::RecordBuffer& buffer, std::string& out) {
  const table::RecordBuffer::Contents contents = buffer.take();
  const Slice slice(*contents.tree, 0, {});
  for (NodeSpan rest = contents.records; !rest.empty();) {
    rest = rest.subspan(append_records(job, slice, rest, out));
  }
}

}  // namespace coppice::worker
