#include "worker/xquery/stored/spill_file.hpp"

#include "base/format.hpp"
#include "base/small_file.hpp"
#include "base/temporary_file.hpp"

namespace coppice::worker {

SpillFile::Extent SpillFile::write(const xquery::TupleBatch& batch,
                                   std::span<const xquery::VariableId> variables) {
  std::vector<xquery::Demand> demands(variables.size());
  for (std::size_t i = 0; i < demands.size(); ++i) {
    const auto found = program_->variable_demands.find(variables[i]);
    if (found != program_->variable_demands.end()) demands[i] = found->second;
  }
  std::string bytes;
  ColumnEncoder(program_->module.settings, &held_).put(batch, demands, bytes);
  if (!file_) file_ = open_nameless_file(folder_);
  if (!file_) throw failure("create");
  if (!write_all(file_.get(), bytes)) throw failure("write");
  return {std::exchange(end_, end_ + bytes.size()), bytes.size()};
}

xquery::TupleBatch SpillFile::read(Extent extent) {
  std::string bytes(extent.size, '\0');
  if (!read_all_at(file_.get(), extent.offset, bytes)) throw failure("read");
  const xquery::Item message = xquery::Item::of_text(bytes);
  ByteReader in(message.text());
  return ColumnDecoder(program_->module, message.owner(), homes_, held_).take_batch(in);
}

Error SpillFile::failure(std::string_view action) const {
  return errno_error(formatted("cannot {} a temporary file in {}", action, folder_.string()),
                     "A group or a sort that does not fit in memory needs room there. Free some, "
                     "or raise --memory.");
}

}  // namespace coppice::worker
