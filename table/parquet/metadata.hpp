// Parquet's page headers and footer, in Thrift's compact protocol. The structures and the numbers
// of their members are those of parquet.thrift, in the format's specification.
#pragma once

#include <span>
#include <string>

#include "table/parquet/statistics.hpp"
#include "table/schema.hpp"

namespace coppice::table::parquet {

enum class PageKind : std::uint8_t {
  dictionary,
  codes,  // a data page that refers to the dictionary
  plain,  // a data page that has its values
};

struct PageHeader {
  PageKind kind = PageKind::plain;
  std::uint64_t entries = 0;
  std::uint64_t raw_bytes = 0;
  std::uint64_t compressed_bytes = 0;
};

/// One column of one row group, as it lies in the file. Sizes include the pages' headers.
struct ChunkMetadata {
  FieldId field{};
  std::uint64_t offset = 0;
  std::uint64_t dictionary_bytes = 0;  // of the page that comes first, or 0 if there is none
  std::uint64_t compressed_bytes = 0;
  std::uint64_t raw_bytes = 0;
  Statistics statistics;
};

std::string encode_page_header(const PageHeader& header);

/// A row group's part of the footer. It is encoded at once, since that form is the smallest to
/// keep.
std::string encode_row_group(const Schema& schema, std::uint64_t rows,
                             std::span<const ChunkMetadata> chunks);

/// `row_groups` are results of `encode_row_group`.
std::string encode_footer(const Schema& schema, std::uint64_t rows,
                          std::span<const std::string> row_groups);

/// The fields that hold values, in the order of their column chunks.
std::vector<FieldId> leaves_of(const Schema& schema, FieldId top = kRecordField);

}  // namespace coppice::table::parquet
