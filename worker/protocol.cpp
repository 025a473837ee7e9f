#include "worker/protocol.hpp"

#include "base/wire.hpp"
#include "storage/segment/fault.hpp"

namespace coppice::worker {

Failure Failure::of(const std::exception& exception) {
  const Error error = as_error(exception);
  const auto* fault = dynamic_cast<const storage::SegmentFault*>(&exception);
  return {error.code(), error.what(), error.hint(),
          fault != nullptr ? fault->segment() : storage::SegmentId{}};
}

std::uint64_t call_of(std::string_view message) {
  ByteReader in(message);
  wire::take<Verb>(in);
  return in.varint();
}

std::string_view result_of(std::string_view reply) {
  ByteReader in(reply);
  const auto verb = wire::take<Verb>(in);
  in.varint();
  if (verb == Verb::result) return in.rest();
  auto failure = wire::take<Failure>(in);
  if (failure.segment != storage::SegmentId{}) {
    throw storage::SegmentFault(failure.segment, {failure.code, failure.message, failure.hint});
  }
  throw Error(failure.code, failure.message, std::move(failure.hint));
}

}  // namespace coppice::worker
