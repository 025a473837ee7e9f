#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace coppice::coordinator::cli {

/// Reads `700`, `64K`, `1.5G` or `4mb`. K, M and G are powers of 1024.
std::optional<std::uint64_t> parse_size(std::string_view text);

/// `700 B`, `111.1 MiB`.
std::string format_size(std::uint64_t bytes);

/// `1 document`, `2 documents`.
std::string format_count(std::uint64_t count, std::string_view noun);

}  // namespace coppice::coordinator::cli
