#include "xml/bytes/container.hpp"

namespace coppice::xml {

InputError damaged_container(const std::string& name, std::string_view detail) {
  return {ErrorCode::bad_input,
          name + ": the compressed file or archive is truncated or damaged (" +
              std::string(detail) + ")",
          "fetch it again, or pass --lenient to keep what can be read"};
}

InputError encrypted_container(const std::string& name) {
  return {ErrorCode::bad_input, name + ": the archive is encrypted",
          "unpack it with its password, and load the files"};
}

InputError unsupported_container(const std::string& name, std::string_view what) {
  return {ErrorCode::bad_input,
          name + ": it is " + std::string(what) + ", which Coppice cannot unpack",
          "unpack it with another program, and load the files"};
}

}  // namespace coppice::xml
