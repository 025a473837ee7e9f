// Makes the pages of a Parquet file: it lays out levels and values, compresses them with zstd, and
// puts the header in front.
#pragma once

#include <string>
#include <tuple>

#include "table/parquet/metadata.hpp"

namespace coppice::table::parquet {

/// The encoded levels of some entries of a column. An *entry* is a value or a null.
struct Levels {
  std::uint64_t entries = 0;
  std::string repetitions;  // empty for a column that lies in no list
  std::string definitions;

  void append(const Levels& more) {
    entries += more.entries;
    repetitions += more.repetitions;
    definitions += more.definitions;
  }

  static auto fields(auto& self) {
    return std::tie(self.entries, self.repetitions, self.definitions);
  }
};

/// A page as it lies in the file.
struct Page {
  std::string bytes;
  std::uint64_t raw_bytes = 0;  // that it would take without compression

  static auto fields(auto& self) { return std::tie(self.bytes, self.raw_bytes); }
};

/// A dictionary page has no levels, so only their `entries` count.
Page make_page(PageKind kind, const Levels& levels, std::string_view values);

}  // namespace coppice::table::parquet
