#include "table/parquet/file_writer.hpp"

#include "base/supervision.hpp"
#include "base/wire.hpp"

namespace coppice::table::parquet {
namespace {

constexpr std::string_view kParquetMagic = "PAR1";

// A row group ends at the first of these bounds. The first is the writer's memory, and the others
// spare that of a reader, which decodes a whole row group at once.
constexpr std::size_t kRowGroupMemory = std::size_t{48} << 20;
constexpr std::uint64_t kRowGroupBytes = std::uint64_t{256} << 20;
constexpr std::uint64_t kRowGroupRows = std::uint64_t{1} << 20;

}  // namespace

FileWriter::FileWriter(const Schema& schema, ChunkWriter::Write write)
    : schema_(&schema),
      write_(std::move(write)),
      leaves_(leaves_of(schema)),
      offset_(kParquetMagic.size()) {
  begin_row_group();
}

void FileWriter::add(std::uint64_t rows, std::string_view pieces) {
  ByteReader in(pieces);
  std::size_t memory = 0;
  for (ChunkWriter& chunk : chunks_) {
    auto piece = wire::take<Piece>(in);
    checkpoint_after(piece.values.size());
    group_bytes_ += piece.values.size() + piece.page.raw_bytes;
    chunk.add(std::move(piece));
    memory += chunk.memory_bytes();
  }
  group_rows_ += rows;
  if (memory >= kRowGroupMemory || group_bytes_ >= kRowGroupBytes || group_rows_ >= kRowGroupRows) {
    end_row_group();
    begin_row_group();
  }
}

void FileWriter::finish() {
  if (group_rows_ > 0) end_row_group();
  std::string footer = encode_footer(*schema_, rows_, row_groups_);
  put_fixed(footer, static_cast<std::uint32_t>(footer.size()));
  write(footer += kParquetMagic);
}

void FileWriter::begin_row_group() {
  chunks_.clear();
  chunks_.reserve(leaves_.size());
  for (const FieldId leaf : leaves_) chunks_.emplace_back((*schema_)[leaf].type);
}

void FileWriter::end_row_group() {
  std::vector<ChunkMetadata> written(leaves_.size());
  for (std::size_t i = 0; i < leaves_.size(); ++i) {
    const std::uint64_t start = offset_;
    written[i] = chunks_[i].finish([this](std::string_view bytes) { write(bytes); });
    written[i].field = leaves_[i];
    written[i].offset = start;
  }
  row_groups_.push_back(encode_row_group(*schema_, group_rows_, written));
  rows_ += std::exchange(group_rows_, 0);
  group_bytes_ = 0;
}

void FileWriter::write(std::string_view bytes) {
  if (offset_ == kParquetMagic.size()) write_(kParquetMagic);
  write_(bytes);
  offset_ += bytes.size();
}

}  // namespace coppice::table::parquet
