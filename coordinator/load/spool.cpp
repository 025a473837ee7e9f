#include "coordinator/load/spool.hpp"

#include <algorithm>

#include "base/bytes.hpp"
#include "base/small_file.hpp"
#include "base/temporary_file.hpp"

namespace coppice::coordinator {
namespace {

constexpr std::size_t kSpooledInMemory = std::size_t{1} << 20;

Error spool_error(const std::filesystem::path& folder) {
  return errno_error("cannot keep the names of the documents in " + folder.string(),
                     "Free some space on that disk.");
}

}  // namespace

void Spool::add(std::uint64_t group, std::string_view bytes) {
  pieces_.push_back({group, file_bytes_ + tail_.size(), bytes.size()});
  tail_ += bytes;
  if (tail_.size() > kSpooledInMemory) write_tail();
}

void Spool::revoke(std::uint64_t group, std::uint64_t count) {
  for (auto piece = pieces_.end(); count > 0;) {
    ByteReader::require(piece != pieces_.begin());
    if ((--piece)->group != group) continue;
    piece = pieces_.erase(piece);
    --count;
  }
}

void Spool::write_tail() {
  if (!file_) {
    if (folder_.empty()) folder_ = std::filesystem::temp_directory_path();
    file_ = open_nameless_file(folder_);
    if (!file_) throw spool_error(folder_);
  }
  if (!write_all(file_.get(), tail_)) throw spool_error(folder_);
  file_bytes_ += tail_.size();
  tail_.clear();
}

std::string Spool::read(const Piece& piece) const {
  if (piece.offset >= file_bytes_) return tail_.substr(piece.offset - file_bytes_, piece.size);
  std::string bytes(piece.size, '\0');
  if (!read_all_at(file_.get(), piece.offset, bytes)) throw spool_error(folder_);
  return bytes;
}

void Spool::for_each(const std::function<void(std::uint64_t group, std::string_view bytes)>& take) {
  std::ranges::stable_sort(pieces_, {}, &Piece::group);
  for (const Piece& piece : pieces_) take(piece.group, read(piece));
}

}  // namespace coppice::coordinator
