#pragma once

#include <toml++/toml.h>

#include <string>
#include <string_view>

namespace coppice::cluster_config {

/// A syntax error is a `usage` error with the file's name, the line and column, and `hint`. It
/// quotes none of the text, which may hold a password.
toml::table parse_toml(std::string_view text, const std::string& file, const std::string& hint);

}  // namespace coppice::cluster_config
