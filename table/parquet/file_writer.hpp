// Writes a Parquet file from the pieces of its rows, in one pass and with no seek, so the file can
// be a pipe or the body of a response. It holds one row group, whose memory has a bound.
#pragma once

#include <string>
#include <vector>

#include "table/parquet/chunk_writer.hpp"

namespace coppice::table::parquet {

class FileWriter {
 public:
  /// `schema` must outlive the writer. Nothing is written until a row group ends.
  FileWriter(const Schema& schema, ChunkWriter::Write write);

  /// Takes the next rows, as `append_pieces` has written them.
  void add(std::uint64_t rows, std::string_view pieces);

  /// Writes the last row group and the footer.
  void finish();

 private:
  void begin_row_group();
  void end_row_group();
  void write(std::string_view bytes);

  const Schema* schema_;
  ChunkWriter::Write write_;
  std::vector<FieldId> leaves_;
  std::vector<ChunkWriter> chunks_;  // for each leaf
  std::vector<std::string> row_groups_;
  std::uint64_t offset_;
  std::uint64_t rows_ = 0;
  std::uint64_t group_rows_ = 0;
  std::uint64_t group_bytes_ = 0;  // of its pieces, with their pages uncompressed
};

}  // namespace coppice::table::parquet
