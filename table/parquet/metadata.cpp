#include "table/parquet/metadata.hpp"

#include <thrift/protocol/TCompactProtocol.h>
#include <thrift/transport/TBufferTransports.h>

#include "base/assert.hpp"

namespace coppice::table::parquet {
namespace {

namespace thrift = apache::thrift::protocol;
using apache::thrift::transport::TMemoryBuffer;

// The specification's enumerations, as far as they are used.
enum class Physical : std::uint8_t { boolean = 0, int32 = 1, int64 = 2, double_ = 5, bytes = 6 };
enum class Converted : std::uint8_t { utf8 = 0, list = 3, date = 6, timestamp_micros = 10 };
enum class Logical : std::uint8_t { string = 1, list = 3, date = 6, timestamp = 8 };
enum class Repetition : std::uint8_t { optional = 1, repeated = 2 };
enum class Encoding : std::uint8_t { plain = 0, rle = 3, rle_dictionary = 8 };
enum class PageType : std::uint8_t { data = 0, dictionary = 2 };
enum class Codec : std::uint8_t { zstd = 6 };

/// Writes one outermost struct. The first argument of a method is the number of a member, and the
/// members of a struct must come in ascending order.
class ThriftWriter {
 public:
  void i32(std::int16_t member, auto value) {
    COPPICE_ASSERT(static_cast<std::uint64_t>(value) <= INT32_MAX);
    protocol_.writeFieldBegin("", thrift::T_I32, member);
    protocol_.writeI32(static_cast<std::int32_t>(value));
  }

  void i64(std::int16_t member, std::uint64_t value) {
    protocol_.writeFieldBegin("", thrift::T_I64, member);
    protocol_.writeI64(static_cast<std::int64_t>(value));
  }

  void flag(std::int16_t member, bool value) {
    protocol_.writeFieldBegin("", thrift::T_BOOL, member);
    protocol_.writeBool(value);
  }

  void bytes(std::int16_t member, const std::string& value) {
    protocol_.writeFieldBegin("", thrift::T_STRING, member);
    protocol_.writeBinary(value);
  }

  void structure(std::int16_t member, auto write_members) {
    protocol_.writeFieldBegin("", thrift::T_STRUCT, member);
    item(write_members);
  }

  void empty_structure(std::int16_t member) {
    structure(member, [] {});
  }

  /// `count` calls of `item` must follow.
  void list(std::int16_t member, thrift::TType type, std::size_t count) {
    protocol_.writeFieldBegin("", thrift::T_LIST, member);
    protocol_.writeListBegin(type, static_cast<std::uint32_t>(count));
  }

  void item(Encoding encoding) { protocol_.writeI32(number_of(encoding)); }
  void item(const std::string& text) { protocol_.writeBinary(text); }
  void item(std::invocable auto write_members) {
    protocol_.writeStructBegin("");
    write_members();
    protocol_.writeFieldStop();
    protocol_.writeStructEnd();
  }

  /// An item that another writer has encoded.
  void encoded_item(const std::string& encoded) {
    buffer_->write(reinterpret_cast<const std::uint8_t*>(encoded.data()),
                   static_cast<std::uint32_t>(encoded.size()));
  }

  std::string encode(auto write_members) {
    item(write_members);
    return buffer_->getBufferAsString();
  }

 private:
  std::shared_ptr<TMemoryBuffer> buffer_ = std::make_shared<TMemoryBuffer>();
  thrift::TCompactProtocolT<TMemoryBuffer> protocol_{buffer_};
};

Physical physical_type(Type type) {
  switch (type) {
    case Type::boolean: return Physical::boolean;
    case Type::double_: return Physical::double_;
    case Type::date: return Physical::int32;
    case Type::string: return Physical::bytes;
    default: return Physical::int64;
  }
}

/// Writes the members `converted_type` and `logicalType` of a `SchemaElement`.
void annotate(ThriftWriter& out, Converted converted, Logical logical) {
  out.i32(6, converted);
  out.structure(10, [&] { out.empty_structure(number_of(logical)); });
}

void annotate_timestamp(ThriftWriter& out, bool is_utc) {
  // Readers that know only the converted type would take a local time for UTC.
  if (is_utc) out.i32(6, Converted::timestamp_micros);
  out.structure(10, [&] {
    out.structure(number_of(Logical::timestamp), [&] {
      out.flag(1, is_utc);
      out.structure(2, [&] { out.empty_structure(2); });  // the unit is microseconds
    });
  });
}

/// Writes the members `repetition_type`, `name` and `num_children` of a `SchemaElement`.
void name_element(ThriftWriter& out, Repetition repetition, const std::string& name,
                  std::size_t children) {
  out.i32(3, repetition);
  out.bytes(4, name);
  if (children > 0) out.i32(5, children);
}

/// A list has the standard three levels: its name, then `list`, and then `element`.
void write_schema_elements(ThriftWriter& out, const Schema& schema, FieldId id) {
  const Field& field = schema[id];
  if (field.is_list) {
    out.item([&] {
      name_element(out, Repetition::optional, field.name, 1);
      annotate(out, Converted::list, Logical::list);
    });
    out.item([&] { name_element(out, Repetition::repeated, "list", 1); });
  }
  out.item([&] {
    if (field.type != Type::struct_) out.i32(1, physical_type(field.type));
    name_element(out, Repetition::optional, field.is_list ? "element" : field.name,
                 field.children.size());
    if (field.type == Type::string) annotate(out, Converted::utf8, Logical::string);
    if (field.type == Type::date) annotate(out, Converted::date, Logical::date);
    if (field.type == Type::timestamp || field.type == Type::timestamp_utc) {
      annotate_timestamp(out, field.type == Type::timestamp_utc);
    }
  });
  for (const FieldId child : field.children) write_schema_elements(out, schema, child);
}

std::vector<std::string> path_in_schema(const Schema& schema, FieldId id) {
  if (id == kRecordField) return {};
  std::vector<std::string> path = path_in_schema(schema, schema[id].parent);
  path.push_back(schema[id].name);
  if (schema[id].is_list) path.insert(path.end(), {"list", "element"});
  return path;
}

void write_statistics(ThriftWriter& out, const Statistics& statistics) {
  out.i64(3, statistics.entries - statistics.values);  // null_count
  if (statistics.values == 0) return;
  out.bytes(5, statistics.greatest.value);
  out.bytes(6, statistics.least.value);
  out.flag(7, statistics.greatest.is_exact);
  out.flag(8, statistics.least.is_exact);
}

void write_column_metadata(ThriftWriter& out, const Schema& schema, const ChunkMetadata& chunk) {
  const bool has_dictionary = chunk.dictionary_bytes > 0;
  out.i32(1, physical_type(schema[chunk.field].type));
  out.list(2, thrift::T_I32, has_dictionary ? 3 : 2);
  out.item(Encoding::plain);
  out.item(Encoding::rle);
  if (has_dictionary) out.item(Encoding::rle_dictionary);
  const std::vector<std::string> path = path_in_schema(schema, chunk.field);
  out.list(3, thrift::T_STRING, path.size());
  for (const std::string& name : path) out.item(name);
  out.i32(4, Codec::zstd);
  out.i64(5, chunk.statistics.entries);
  out.i64(6, chunk.raw_bytes);
  out.i64(7, chunk.compressed_bytes);
  out.i64(9, chunk.offset + chunk.dictionary_bytes);  // data_page_offset
  if (has_dictionary) out.i64(11, chunk.offset);      // dictionary_page_offset
  out.structure(12, [&] { write_statistics(out, chunk.statistics); });
}

}  // namespace

std::string encode_page_header(const PageHeader& header) {
  ThriftWriter out;
  return out.encode([&] {
    const bool is_data = header.kind != PageKind::dictionary;
    out.i32(1, is_data ? PageType::data : PageType::dictionary);
    out.i32(2, header.raw_bytes);
    out.i32(3, header.compressed_bytes);
    // A `DataPageHeader` or a `DictionaryPageHeader`, which start alike.
    out.structure(is_data ? 5 : 7, [&] {
      out.i32(1, header.entries);
      out.i32(2, header.kind == PageKind::codes ? Encoding::rle_dictionary : Encoding::plain);
      if (!is_data) return;
      out.i32(3, Encoding::rle);  // of the definition levels
      out.i32(4, Encoding::rle);  // of the repetition levels
    });
  });
}

std::string encode_row_group(const Schema& schema, std::uint64_t rows,
                             std::span<const ChunkMetadata> chunks) {
  ThriftWriter out;
  return out.encode([&] {
    std::uint64_t raw_bytes = 0;
    std::uint64_t compressed_bytes = 0;
    out.list(1, thrift::T_STRUCT, chunks.size());
    for (const ChunkMetadata& chunk : chunks) {
      raw_bytes += chunk.raw_bytes;
      compressed_bytes += chunk.compressed_bytes;
      out.item([&] {
        out.i64(2, 0);  // file_offset, which is required but out of use
        out.structure(3, [&] { write_column_metadata(out, schema, chunk); });
      });
    }
    out.i64(2, raw_bytes);
    out.i64(3, rows);
    out.i64(5, chunks.front().offset);
    out.i64(6, compressed_bytes);
  });
}

std::string encode_footer(const Schema& schema, std::uint64_t rows,
                          std::span<const std::string> row_groups) {
  ThriftWriter out;
  return out.encode([&] {
    out.i32(1, 1);  // version
    const auto lists =
        static_cast<std::size_t>(std::ranges::count_if(schema.tree, &Field::is_list));
    out.list(2, thrift::T_STRUCT, schema.tree.size() + 2 * lists);
    out.item([&] {
      out.bytes(4, "schema");
      out.i32(5, schema.columns().size());
    });
    for (const FieldId column : schema.columns()) write_schema_elements(out, schema, column);
    out.i64(3, rows);
    out.list(4, thrift::T_STRUCT, row_groups.size());
    for (const std::string& row_group : row_groups) out.encoded_item(row_group);
    out.bytes(6, "coppice version " COPPICE_VERSION " (build release)");  // created_by
    // `column_orders` says that the bounds follow each type's own order.
    const std::size_t leaves = leaves_of(schema).size();
    out.list(7, thrift::T_STRUCT, leaves);
    for (std::size_t i = 0; i < leaves; ++i) out.item([&] { out.empty_structure(1); });
  });
}

std::vector<FieldId> leaves_of(const Schema& schema, FieldId top) {
  if (schema[top].type != Type::struct_) return {top};
  std::vector<FieldId> leaves;
  for (const FieldId child : schema[top].children) {
    std::ranges::copy(leaves_of(schema, child), std::back_inserter(leaves));
  }
  return leaves;
}

}  // namespace coppice::table::parquet
