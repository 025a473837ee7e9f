#include "worker/tables/text_rows.hpp"

#include <unordered_set>

#include "base/supervision.hpp"
#include "worker/output/cells.hpp"

namespace coppice::worker {
namespace {

using table::FieldId;

/// Goes through a batch row by row. Every field of every struct that is not null must be taken,
/// in order.
class RowCursor {
 public:
  RowCursor(const table::Schema& schema, const table::Batch& batch)
      : schema_(&schema), places_(schema.tree.size()) {
    for (const FieldId id : schema.tree.ids()) {
      places_[id].rest = batch.occurrences[id];
      append_json_string(places_[id].key, schema[id].name);
      places_[id].key += ':';
    }
  }

  /// Enters the next occurrence of a struct, and returns its number.
  std::uint32_t enter(FieldId id) { return places_[id].entered++; }

  /// The occurrences of a field in one occurrence of its parent.
  std::span<const table::Occurrence> take(FieldId id, std::uint32_t parent) {
    std::span<const table::Occurrence>& rest = places_[id].rest;
    std::size_t count = 0;
    while (count < rest.size() && rest[count].parent == parent) ++count;
    checkpoint_after(count + 1);
    return std::exchange(rest, rest.subspan(count)).first(count);
  }

  void append_struct(FieldId id, std::string& out) {
    const std::uint32_t self = enter(id);
    char before = '{';
    for (const FieldId child : (*schema_)[id].children) {
      (out += std::exchange(before, ',')) += places_[child].key;
      append_field(child, take(child, self), out);
    }
    out += '}';
  }

  void append_field(FieldId id, std::span<const table::Occurrence> occurrences, std::string& out) {
    if (occurrences.empty()) {
      out += "null";
    } else if ((*schema_)[id].is_list) {
      char before = '[';
      for (const table::Occurrence& item : occurrences) {
        append_value(id, item, out += std::exchange(before, ','));
      }
      out += ']';
    } else {
      append_value(id, occurrences[0], out);
    }
  }

 private:
  struct FieldPlace {
    std::span<const table::Occurrence> rest;
    std::uint32_t entered = 0;
    std::string key;  // in JSON, with its colon
  };

  void append_value(FieldId id, const table::Occurrence& value, std::string& out) {
    const table::Type type = (*schema_)[id].type;
    if (value.is_null()) {
      out += "null";
    } else if (type == table::Type::struct_) {
      append_struct(id, out);
    } else if (type > table::Type::double_) {
      append_json_string(out, value.text());
    } else {
      out += value.text();
      // Readers that infer types would otherwise take a run of whole numbers for integers.
      const bool is_whole = type == table::Type::double_ &&
                            value.text().find_first_of(".eE") == std::string_view::npos;
      if (is_whole) out += ".0";
    }
  }

  const table::Schema* schema_;
  IdVector<FieldId, FieldPlace> places_;
};

bool spreads_over_cells(const table::Field& field) {
  return field.type == table::Type::struct_ && !field.is_list;
}

void add_cell_fields(const table::Schema& schema, FieldId id, std::vector<FieldId>& found) {
  if (!spreads_over_cells(schema[id])) return found.push_back(id);
  for (const FieldId child : schema[id].children) add_cell_fields(schema, child, found);
}

/// The fields that have a cell each, in order.
std::vector<FieldId> cell_fields(const table::Schema& schema) {
  std::vector<FieldId> found;
  add_cell_fields(schema, table::kRecordField, found);
  return found;
}

/// Fills the cells of one row after another. Each cell keeps its memory for the next row.
class CellFiller {
 public:
  CellFiller(const TableJob& job, const table::Batch& batch)
      : job_(&job), cursor_(job.schema, batch), cells_(cell_fields(job.schema).size()) {}

  std::span<const std::string> next_row() {
    next_cell_ = 0;
    fill_struct(table::kRecordField, true);
    return cells_;
  }

 private:
  void fill_struct(FieldId id, bool is_present) {
    const std::uint32_t self = is_present ? cursor_.enter(id) : table::kNone;
    for (const FieldId child : job_->schema[id].children) {
      const std::span<const table::Occurrence> found = cursor_.take(child, self);
      if (spreads_over_cells(job_->schema[child])) {
        fill_struct(child, !found.empty() && !found[0].is_null());
      } else {
        fill_cell(child, found, cells_[next_cell_++]);
      }
    }
  }

  void fill_cell(FieldId id, std::span<const table::Occurrence> found, std::string& cell) {
    cell.clear();
    if (job_->schema[id].type == table::Type::struct_ && !found.empty()) {
      return cursor_.append_field(id, found, cell);
    }
    for (const table::Occurrence& value : found) {
      if (&value != found.data()) cell += job_->separator;
      cell += value.text();
    }
  }

  const TableJob* job_;
  RowCursor cursor_;
  std::vector<std::string> cells_;
  std::size_t next_cell_ = 0;
};

Style csv_style(const TableJob& job) { return {.format = Format::csv, .raw_cells = job.raw_cells}; }

}  // namespace

void append_json_rows(const table::Schema& schema, const table::Batch& batch, std::string& out) {
  RowCursor cursor(schema, batch);
  for (std::uint32_t row = 0; row < batch.rows; ++row) {
    cursor.append_struct(table::kRecordField, out);
    out += '\n';
  }
}

void append_csv_rows(const TableJob& job, const table::Batch& batch, std::string& out) {
  const Style style = csv_style(job);
  CellFiller filler(job, batch);
  for (std::uint32_t row = 0; row < batch.rows; ++row) write_row(style, filler.next_row(), out);
}

void append_csv_header(const TableJob& job, std::string& out) {
  std::vector<std::string> names;
  std::unordered_set<std::string> taken;
  for (const FieldId id : cell_fields(job.schema)) {
    // A name in XML may hold a dot, so the element `a.b` and the child `b` of `a` can meet here.
    std::string& name = names.emplace_back(job.schema.path_of(id));
    while (!taken.insert(name).second) name += '#';
  }
  write_row(csv_style(job), names, out);
}

}  // namespace coppice::worker
