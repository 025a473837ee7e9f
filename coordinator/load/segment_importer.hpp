// Takes in segments and runs of documents that come from outside the cluster, in a load or a
// backup. It checks them, stores the segments under new ids, and makes the revision that adds them.
#pragma once

#include <map>

#include "coordinator/catalog/consistency.hpp"
#include "coordinator/catalog/segment_writer.hpp"
#include "coordinator/load/load_stream.hpp"
#include "coordinator/load/spool.hpp"
#include "coordinator/reports.hpp"

namespace coppice::coordinator {

/// What fails a check is `damaged`.
class SegmentImporter {
 public:
  /// `folder` is as for `Spool`.
  SegmentImporter(Cluster& cluster, Versions& versions, std::filesystem::path folder)
      : writer_(cluster, versions, SegmentWriter::Needs::any_home),
        folder_(std::move(folder)),
        parts_(folder_) {}

  /// The segment has the sender's id. Of `contents`, only the source and target bytes count.
  void add_segment(storage::StoredSegment segment, storage::SegmentContents contents);
  /// `parts` is an encoded list of `InputPart`s, whose runs have the sender's ids too. The load
  /// order is by share, and then that of the calls.
  void add_parts(std::uint64_t share, std::string_view parts) { parts_.add(share, parts); }
  /// Takes back the share's last few lists.
  void revoke_parts(std::uint64_t share, std::uint64_t lists) { parts_.revoke(share, lists); }
  bool has_parts() const { return !parts_.empty(); }

  /// As `SegmentWriter::finish`.
  std::vector<SegmentPtr> finish_segments() { return writer_.finish(); }
  /// Sees each list of parts before it is applied, and may change it.
  using Screen = std::function<void(std::vector<InputPart>&)>;
  /// Adds the parts to a commit, all in `collection` if one is given. A run that has no time of
  /// arrival gets the present.
  RecordCounts add_to(DocumentEditor& documents, const std::optional<std::string>& collection,
                      const Screen& screen = {});

 private:
  struct Placed {
    storage::SegmentId id{};
    SegmentShape shape;
  };

  /// Checks a run, and gives its parts the ids under which their segments are stored.
  void place(storage::PortableRun& portable) const;

  SegmentWriter writer_;
  std::map<storage::SegmentId, Placed> placed_;  // by the sender's id
  std::filesystem::path folder_;
  Spool parts_;
};

}  // namespace coppice::coordinator
