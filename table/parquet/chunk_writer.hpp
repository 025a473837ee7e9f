// Builds one column chunk, which is one column of one row group. It joins small pieces into pages,
// and codes their values by a dictionary for as long as that pays.
#pragma once

#include <functional>
#include <vector>

#include "table/parquet/dictionary.hpp"
#include "table/parquet/pieces.hpp"

namespace coppice::table::parquet {

class ChunkWriter {
 public:
  using Write = std::function<void(std::string_view)>;

  explicit ChunkWriter(Type type) : type_(type), uses_dictionary_(type != Type::boolean) {}

  void add(Piece piece);

  std::size_t memory_bytes() const;

  /// Writes the pages. The result lacks its `field` and its `offset`.
  ChunkMetadata finish(const Write& write);

 private:
  bool dictionary_pays() const;
  unsigned code_width() const;
  /// Makes a page of what is pending. If that would be the first, and the dictionary has not paid,
  /// the chunk does without one.
  void end_page();
  void keep(Page page);

  Type type_;
  bool uses_dictionary_;  // for the values that are pending and to come
  Dictionary dictionary_;
  Statistics statistics_;
  std::vector<Page> pages_;
  std::size_t page_bytes_ = 0;

  // What is pending.
  Levels levels_;
  std::vector<std::uint32_t> codes_;
  std::size_t coded_bytes_ = 0;  // that the values of `codes_` would take
  std::string values_;
};

}  // namespace coppice::table::parquet
