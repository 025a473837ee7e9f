// The file to which one query's large groups and sorts go. It has no name, so it vanishes with the
// query, and it is made only when first needed.
#pragma once

#include <filesystem>

#include "base/file_descriptor.hpp"
#include "worker/xquery/stored/column_encoding.hpp"

namespace coppice::worker {

class SpillFile final : public xquery::Spill {
 public:
  /// Tuples go to `folder` once the query holds `memory_bytes`. The references must outlive this.
  SpillFile(std::filesystem::path folder, std::uint64_t memory_bytes,
            const xquery::Program& program, SegmentOpener& homes)
      : folder_(std::move(folder)),
        memory_bytes_(memory_bytes),
        program_(&program),
        homes_(&homes) {}

  std::uint64_t bytes_written() const { return end_; }

  bool is_due() const override { return meter.held > memory_bytes_; }
  Extent write(const xquery::TupleBatch& batch,
               std::span<const xquery::VariableId> variables) override;
  xquery::TupleBatch read(Extent extent) override;

 private:
  Error failure(std::string_view action) const;

  std::filesystem::path folder_;
  std::uint64_t memory_bytes_;
  const xquery::Program* program_;
  SegmentOpener* homes_;
  FileDescriptor file_;
  std::uint64_t end_ = 0;
  xquery::Items held_;  // constructed nodes, maps, arrays and functions
};

}  // namespace coppice::worker
