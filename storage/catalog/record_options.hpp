// The options by which a load splits files into records, and tells each record's key and version.
// A collection remembers them, and docs/records.md describes them.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <tuple>

namespace coppice::storage {

/// Each is the text of an XPath, or empty.
struct RecordOptions {
  std::string record;
  std::string key;
  std::string version;
  std::string deletion;
  std::string deletion_key;

  bool empty() const { return *this == RecordOptions(); }
  bool is_keyed() const { return !key.empty(); }
  bool operator==(const RecordOptions&) const = default;
  static auto fields(auto& self) {
    return std::tie(self.record, self.key, self.version, self.deletion, self.deletion_key);
  }
};

/// One of the options, with its names on the command line and in the API.
struct RecordOption {
  std::string RecordOptions::*member;
  const char* option;
  const char* parameter;
};

constexpr std::array<RecordOption, 5> kRecordOptions = {{
    {&RecordOptions::record, "record", "record"},
    {&RecordOptions::key, "key", "key"},
    {&RecordOptions::version, "version", "version"},
    {&RecordOptions::deletion, "delete", "delete"},
    {&RecordOptions::deletion_key, "delete-key", "delete_key"},
}};

/// As they would be typed in a shell.
std::string to_string(const RecordOptions& options);

/// Whether a load that was read with `used` may go into a collection that remembers `remembered`.
/// They must be the same, but that `used` may add deletions, and that documents with no keys may
/// join others with no keys.
bool agree(const RecordOptions& remembered, const RecordOptions& used);

/// Throws `usage`, and shows both.
[[noreturn]] void refuse_options(std::string_view collection, const RecordOptions& remembered,
                                 const RecordOptions& given);

}  // namespace coppice::storage
