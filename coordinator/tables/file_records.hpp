// The records of files, with no database. It runs a plan's rounds and tasks over the spooled drafts
// on this machine's cores, as the coordinator runs them over segments on its workers.
#pragma once

#include "coordinator/tables/record_source.hpp"
#include "coordinator/tables/spooled_files.hpp"

namespace coppice::coordinator {

class FileRecords final : public RecordSource {
 public:
  /// Is told of each further share of a stage's work, from any thread. It is destroyed when the
  /// stage ends.
  using Progress = std::function<void(std::uint64_t)>;

  struct Options {
    SpoolOptions spooling;
    std::filesystem::path spool_folder;
    /// Is called with the name of each stage and its work in bytes, which is 0 if unknown.
    std::function<Progress(std::string_view, std::uint64_t)> begin_stage;
  };

  /// Reads all the inputs.
  FileRecords(std::span<const xml::Input> inputs, Options options);

  const xml::ReadTally& tally() const { return files_.tally; }

  table::Census census() override { return files_.census; }
  void scan(const Query& query, FrameReader& reader) override;

 private:
  Options options_;
  DraftSpool spool_;
  SpooledFiles files_;
};

}  // namespace coppice::coordinator
