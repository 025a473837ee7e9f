#include "xml/dtd/archived_dtds.hpp"

#include <filesystem>
#include <utility>

#include "xml/bytes/file_source.hpp"
#include "xml/input_error.hpp"
#include "xml/markup/sniff.hpp"

namespace coppice::xml {
namespace {

constexpr std::size_t kMostBytes = std::size_t{64} << 20;

}  // namespace

bool ArchivedDtds::offer(const Member& member) {
  if (!member.in_archive || !is_named_as_dtd(member.name)) return false;
  std::string name = std::filesystem::path(member.name).lexically_normal();
  if (members_.contains(name)) return true;
  std::string bytes = member.bytes.take_all(kMostBytes - bytes_);
  if (bytes_ + bytes.size() <= kMostBytes) {
    bytes_ += bytes.size();
    members_.emplace(std::move(name), std::move(bytes));
  }
  return true;
}

const std::string* ArchivedDtds::find(const std::string& name) {
  if (!members_.contains(name) && rereadable_ != nullptr && is_named_as_dtd(name)) {
    const Input& input = *std::exchange(rereadable_, nullptr);
    FileSource file(input.path, input.name);
    Unpacker unpacker(limits_, false, 1,
                      {.packed_bytes = [&file] { return file.bytes_read(); },
                       .visit = [this](const Member& member) { offer(member); },
                       .skip = [](const InputError& /*error*/) {}});
    try {
      unpacker.unpack(input.name, file);
    } catch (const InputError& error) {
      // Damage is reported when the reading of documents gets that far.
      if (error.code() == ErrorCode::limit) throw;
    }
  }
  const auto found = members_.find(name);
  return found == members_.end() ? nullptr : &found->second;
}

}  // namespace coppice::xml
