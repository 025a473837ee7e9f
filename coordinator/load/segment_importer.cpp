#include "coordinator/load/segment_importer.hpp"

#include <ctime>

#include "coordinator/load/keyed_changes.hpp"
#include "storage/segment/block.hpp"

namespace coppice::coordinator {

void SegmentImporter::add_segment(storage::StoredSegment segment,
                                  storage::SegmentContents contents) {
  ByteReader::require(!segment.blocks.empty());
  for (const std::string& block : segment.blocks) storage::verify_block(block);
  const storage::Directory directory = storage::read_directory(segment.blocks[0]);
  ByteReader::require(directory.blocks() == segment.blocks.size());
  const storage::SegmentId id = writer_.add(std::move(segment.blocks), std::move(contents));
  placed_.insert_or_assign(segment.id, Placed{id, SegmentShape(directory)});
}

void SegmentImporter::place(storage::PortableRun& portable) const {
  const storage::DocumentRun& run = portable.run;
  ByteReader::require(run.is_well_formed() && is_whole(portable.parts) &&
                      (portable.parts.size() == 1 || (run.count == 1 && !run.is_keyed())));
  for (storage::DocumentPart& part : portable.parts) {
    const auto found = placed_.find(part.segment);
    ByteReader::require(found != placed_.end() && found->second.shape.admits(part, run.count));
    part.segment = found->second.id;
  }
}

RecordCounts SegmentImporter::add_to(DocumentEditor& documents,
                                     const std::optional<std::string>& collection,
                                     const Screen& screen) {
  const auto now = static_cast<std::uint64_t>(std::time(nullptr));
  KeyedChanges changes(folder_);
  const auto add_part = [&](InputPart& part) {
    std::span<const storage::PortableDeletion> deletions = part.deletions;
    const auto add_deletions = [&](std::uint64_t after) {
      for (; !deletions.empty() && deletions[0].after <= after; deletions = deletions.subspan(1)) {
        const auto& keyed =
            documents.collection_named(collection ? *collection : deletions[0].collection);
        ByteReader::require(keyed.record_options.is_keyed());
        changes.add(keyed.id, {deletions[0].key, deletions[0].version});
      }
    };
    std::uint64_t records = 0;
    for (storage::PortableRun& portable : part.runs) {
      place(portable);
      if (collection) portable.collection = *collection;
      if (portable.run.arrived == 0) portable.run.arrived = now;
      const storage::DocumentRun& row = documents.add(portable);
      ByteReader keys(row.records);
      ByteReader sizes(row.sizes);
      for (storage::DocumentId document = row.first; !keys.rest().empty();
           document = document + 1) {
        add_deletions(records++);
        changes.add(row.collection, {keys.string(), keys.string(), document, sizes.varint()});
      }
    }
    add_deletions(UINT64_MAX);
  };
  parts_.for_each([&](std::uint64_t /*share*/, std::string_view bytes) {
    auto parts = wire::decode<std::vector<InputPart>>(bytes);
    if (screen) screen(parts);
    std::ranges::for_each(parts, add_part);
  });
  documents.flush();
  return changes.apply(documents);
}

}  // namespace coppice::coordinator
