#include "table/parquet/pieces.hpp"

#include <bit>

#include "base/supervision.hpp"
#include "base/wire.hpp"
#include "table/parquet/dictionary.hpp"
#include "table/parquet/hybrid_encoder.hpp"

namespace coppice::table::parquet {
namespace {

/// A piece that has this many bytes of nearly distinct values would soon fill a dictionary, and is
/// large enough to compress well alone.
constexpr std::size_t kLonePageBytes = std::size_t{256} << 10;

/// The entries of one field. Equal neighbours share a run, so a rare field costs what it has and
/// not what the batch has.
struct LevelRuns {
  struct Run {
    std::uint8_t repetition = 0;
    std::uint8_t definition = 0;
    std::uint32_t count = 0;
  };

  std::uint8_t most_repetition = 0;
  std::uint8_t most_definition = 0;  // of an entry that is not null
  std::vector<Run> runs;

  void add(unsigned repetition, unsigned definition, std::uint32_t count) {
    if (count == 0) return;
    if (!runs.empty() && runs.back().repetition == repetition &&
        runs.back().definition == definition) {
      runs.back().count += count;
    } else {
      runs.push_back(
          {static_cast<std::uint8_t>(repetition), static_cast<std::uint8_t>(definition), count});
    }
  }
};

/// A field's entries are its parent's, with each parent that has the field replaced by its
/// occurrences. A list adds three levels of definition: the list, an item, and the item's value.
LevelRuns levels_below(const LevelRuns& parent, bool is_list, std::span<const Occurrence> rest) {
  LevelRuns own{static_cast<std::uint8_t>(parent.most_repetition + (is_list ? 1 : 0)),
                static_cast<std::uint8_t>(parent.most_definition + (is_list ? 3 : 1))};
  std::uint32_t next_parent = 0;
  for (const auto& [repetition, definition, count] : parent.runs) {
    if (definition < parent.most_definition) {
      own.add(repetition, definition, count);
      continue;
    }
    const std::uint32_t end = next_parent + count;
    for (; !rest.empty() && rest.front().parent < end; rest = rest.subspan(1)) {
      const Occurrence& occurrence = rest.front();
      const bool is_first = occurrence.parent >= next_parent;
      if (is_first) own.add(repetition, definition, occurrence.parent - next_parent);
      own.add(is_first ? repetition : own.most_repetition,
              own.most_definition - (occurrence.is_null() ? 1 : 0), 1);
      next_parent = occurrence.parent + 1;
    }
    own.add(repetition, definition, end - next_parent);
    next_parent = end;
  }
  return own;
}

Levels encode_levels(const LevelRuns& levels) {
  Levels encoded;
  HybridEncoder definitions(std::bit_width(levels.most_definition), encoded.definitions);
  for (const LevelRuns::Run& run : levels.runs) {
    definitions.add(run.definition, run.count);
    encoded.entries += run.count;
  }
  definitions.finish();
  if (levels.most_repetition == 0) return encoded;
  HybridEncoder repetitions(std::bit_width(levels.most_repetition), encoded.repetitions);
  for (const LevelRuns::Run& run : levels.runs) repetitions.add(run.repetition, run.count);
  repetitions.finish();
  return encoded;
}

std::string encode_plain(Type type, std::span<const Occurrence> occurrences) {
  const std::size_t width = plain_width(type);
  std::size_t size = 0;
  for (const Occurrence& value : occurrences) {
    if (!value.is_null()) size += width > 0 ? width : sizeof value.size + value.size;
  }
  // The spare bytes let a number of any width be copied whole.
  std::string plain(size + sizeof(Occurrence::number), '\0');
  char* next = plain.data();
  for (const Occurrence& value : occurrences) {
    if (value.is_null()) continue;
    if (width > 0) {
      std::memcpy(next, &value.number, sizeof value.number);
      next += width;
    } else {
      std::memcpy(next, &value.size, sizeof value.size);
      std::memcpy(next + sizeof value.size, value.characters, value.size);
      next += sizeof value.size + value.size;
    }
  }
  plain.resize(size);
  return plain;
}

bool deserves_lone_page(Type type, std::string_view values) {
  if (values.size() < kLonePageBytes) return false;
  Dictionary distinct;
  std::size_t seen = 0;
  while (seen < kLonePageBytes) {
    const std::string_view value = take_plain(values, plain_width(type));
    distinct.code_of(value);
    seen += value.size();
    if (seen - distinct.values().size() > kLonePageBytes / 10) return false;
  }
  return true;
}

void append_pieces_of(const Schema& schema, const Batch& batch, FieldId id, const LevelRuns& levels,
                      std::string& out) {
  checkpoint_after(levels.runs.size());
  const Field& field = schema[id];
  for (const FieldId child : field.children) {
    append_pieces_of(schema, batch, child,
                     levels_below(levels, schema[child].is_list, batch.occurrences[child]), out);
  }
  if (field.type == Type::struct_) return;
  Piece piece{Statistics::of(field.type, batch.occurrences[id]), encode_levels(levels),
              encode_plain(field.type, batch.occurrences[id])};
  piece.statistics.entries = piece.levels.entries;
  if (deserves_lone_page(field.type, piece.values)) {
    piece.page = make_page(PageKind::plain, piece.levels, piece.values);
    piece.levels = {};
    piece.values.clear();
  }
  wire::put(out, piece);
}

}  // namespace

void append_pieces(const Schema& schema, const Batch& batch, std::string& out) {
  LevelRuns records;
  records.add(0, 0, batch.rows);
  append_pieces_of(schema, batch, kRecordField, records, out);
}

}  // namespace coppice::table::parquet
