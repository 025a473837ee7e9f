// The one interface to compressed files and archives, and their errors. The unpacker opens one
// container inside another, until it reaches plain files.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "xml/bytes/byte_stream.hpp"
#include "xml/bytes/packing.hpp"
#include "xml/input_error.hpp"

namespace coppice::xml {

/// A compressed stream or an archive. `read` gives the current member's bytes. A damaged or
/// truncated container throws an `InputError`.
class Container : public ByteSource {
 public:
  struct Entry {
    enum class Kind : std::uint8_t {
      file,
      older_version,  // of a file that comes again
      hard_link,
      symbolic_link,
    };
    /// Empty for the one member of a compressed stream.
    std::string path;
    Kind kind = Kind::file;
    std::string target;  // the path of the earlier member that a hard link stands for
  };

  /// Moves to the next member that is a file or a link.
  virtual std::optional<Entry> next_member() = 0;
  /// Whether the next member can still be read after a fault in one.
  virtual bool survives_faults() const { return false; }
  /// Whether bytes that belong to no stream were found at the end.
  virtual bool has_foreign_tail() const { return false; }
};

InputError damaged_container(const std::string& name, std::string_view detail);
inline constexpr const char* kUnexpectedEnd = "unexpected end of data";

InputError encrypted_container(const std::string& name);
/// For a sound file. `what` says how it is packed, as in "a RAR archive".
InputError unsupported_container(const std::string& name, std::string_view what);

}  // namespace coppice::xml
