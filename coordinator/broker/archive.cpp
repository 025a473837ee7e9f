#include "coordinator/broker/archive.hpp"

#include "coordinator/load/load_stream.hpp"
#include "storage/segment/builder.hpp"
#include "storage/segment/encoder.hpp"
#include "worker/broker/parcel_reader.hpp"

namespace coppice::coordinator::broker {

void archive(std::span<const std::string_view> parcels, const std::string& collection,
             std::string_view origin, Database& database) {
  std::string stream(kLoadStreamHeader);
  storage::BlockPacker packer;
  std::uint64_t segments = 0;
  storage::Builder builder(
      {storage::kDefaultSegmentBytes}, [&] { return storage::SegmentId{++segments}; },
      [&](const storage::Draft& draft) {
        stream +=
            load_record(LoadRecord::segment, encode_segment(draft, packer), draft.source_bytes);
      });
  worker::broker::ParcelReader reader;
  for (const std::string_view parcel : parcels) {
    for (const worker::broker::Message& message : reader.open(parcel)) {
      reader.replay(message, builder);
    }
  }
  stream += documents_record(0, storage::runs_of(builder.finish(), origin));
  stream += commit_record(storage::kDefaultSegmentBytes);

  std::size_t sent = 0;
  database.load(collection, [&](char* buffer, std::size_t size) {
    const std::size_t copied = stream.copy(buffer, size, sent);
    sent += copied;
    return copied;
  });
}

}  // namespace coppice::coordinator::broker
