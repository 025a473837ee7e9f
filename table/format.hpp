// The file formats that `export` writes. It is apart from the rest of table/ so that a client,
// which only passes a format on, needs nothing else.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace coppice::table {

enum class Format : std::uint8_t { parquet, jsonl, csv };

/// In the order of `Format`. Each is also its format's extension.
constexpr std::array<std::string_view, 3> kFormatNames = {"parquet", "jsonl", "csv"};

}  // namespace coppice::table
