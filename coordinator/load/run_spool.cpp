#include "coordinator/load/run_spool.hpp"

#include <algorithm>

#include "base/small_file.hpp"
#include "base/temporary_file.hpp"
#include "base/wire.hpp"

namespace coppice::coordinator {
namespace {

constexpr std::size_t kSpooledInMemory = std::size_t{1} << 20;

Error spool_error(const std::filesystem::path& folder) {
  return errno_error("cannot keep the names of the documents in " + folder.string(),
                     "Free some space on that disk.");
}

}  // namespace

void RunSpool::add(std::uint64_t share, std::string_view runs) {
  batches_.push_back({share, file_bytes_ + tail_.size(), runs.size()});
  tail_ += runs;
  if (tail_.size() > kSpooledInMemory) write_tail();
}

void RunSpool::write_tail() {
  if (!file_) {
    if (folder_.empty()) folder_ = std::filesystem::temp_directory_path();
    file_ = open_nameless_file(folder_);
    if (!file_) throw spool_error(folder_);
  }
  if (!write_all(file_.get(), tail_)) throw spool_error(folder_);
  file_bytes_ += tail_.size();
  tail_.clear();
}

std::string RunSpool::read(const Batch& batch) const {
  if (batch.offset >= file_bytes_) return tail_.substr(batch.offset - file_bytes_, batch.size);
  std::string bytes(batch.size, '\0');
  if (!read_all_at(file_.get(), batch.offset, bytes)) throw spool_error(folder_);
  return bytes;
}

void RunSpool::for_each(const std::function<void(storage::PortableRun&)>& take) {
  std::ranges::stable_sort(batches_, {}, &Batch::share);
  for (const Batch& batch : batches_) {
    for (auto& run : wire::decode<std::vector<storage::PortableRun>>(read(batch))) take(run);
  }
}

}  // namespace coppice::coordinator
