#include "worker/protocol.hpp"

#include "base/wire.hpp"

namespace coppice::worker {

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
  throw Error(failure.code, failure.message, std::move(failure.hint));
}

}  // namespace coppice::worker
