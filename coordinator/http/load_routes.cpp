// Loads: the segments that `coppice load` has made, or plain XML, which is parsed here.

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/size.hpp"
#include "coordinator/http/api.hpp"
#include "coordinator/http/route.hpp"
#include "coordinator/load/direct_load.hpp"
#include "xml/bytes/byte_stream.hpp"

namespace coppice::coordinator::http {
namespace {

constexpr std::size_t kLongestName = 4096;
/// The reader tells compression by content, and these are the codings that it can tell.
constexpr auto kCodings = std::to_array<std::string_view>({"gzip", "x-gzip", "zstd", "identity"});

class BodySource final : public xml::ByteSource {
 public:
  explicit BodySource(Exchange& exchange) : exchange_(exchange) {}
  std::size_t read(std::span<char> buffer) override {
    return exchange_.read(buffer.data(), buffer.size());
  }

 private:
  Exchange& exchange_;
};

void check_media_type(const Head& request) {
  if (request.lists("Content-Type", "multipart/form-data") ||
      request.lists("Content-Type", kJsonType)) {
    throw Refusal(415, ErrorCode::unsupported, "a load's body is the XML itself",
                  "Send it with the Content-Type application/xml.");
  }
  const auto is_used = [&](std::string_view name) {
    return request.lists("Content-Encoding", name);
  };
  if (request.value("Content-Encoding") && std::ranges::none_of(kCodings, is_used)) {
    throw Refusal(415, ErrorCode::unsupported, "that Content-Encoding is not supported",
                  "Use gzip or zstd.");
  }
}

std::string document_name(const Call& call) {
  std::string name = call.required("name");
  if (!is_plain_name(name, kLongestName)) {
    throw Error(ErrorCode::usage, "that is not a valid name for a document",
                fmt::format("Use 1 to {} bytes, with no control characters.", kLongestName));
  }
  return name;
}

LoaderOptions loader_options(const Call& call) {
  LoaderOptions options;
  options.reading.lenient = call.flag("lenient");
  // RFC 7303 ranks the charset above the document's declaration, and below its byte-order mark.
  options.reading.encoding = call.parameter("encoding").value_or(call.exchange.request().charset());
  if (const auto text = call.parameter("segment_size")) {
    const std::optional<std::uint64_t> size = parse_size(*text);
    if (!size) throw Error(ErrorCode::usage, "'segment_size' must be a size, such as 4M");
    options.segment_bytes = *size;
  }
  return options;
}

/// The reader's hints speak of the command line.
Error for_the_api(const Error& error) {
  if (error.hint().find("--") == std::string::npos) return error;
  return {error.code(), error.what(),
          error.hint() +
              " (an option of 'coppice load'; this route has the parameters "
              "lenient=true and encoding=NAME, and opens no file)"};
}

LoadSummary load_xml(const Call& call, const std::string& collection) {
  check_media_type(call.exchange.request());
  BodySource body(call.exchange);
  const xml::Input input{.name = document_name(call), .source = &body};
  DirectLoad done;
  try {
    done = load_directly(call.database, collection, {&input, 1}, loader_options(call));
  } catch (const Refusal&) {
    throw;
  } catch (const Error& error) {
    throw for_the_api(error);
  }
  for (const std::string& line : xml::describe(done.tally)) call.exchange.note(line);
  if (done.summary.documents == 0) {
    throw Error(ErrorCode::bad_input, "there is no XML to load", "Send it as the request's body.");
  }
  return done.summary;
}

/// Workers trust what is inside a segment, so only the database's owner may supply one.
LoadSummary load_segments(const Call& call, const std::string& collection) {
  if (call.exchange.is_from_network()) {
    throw Refusal(415, ErrorCode::unsupported, "segments are taken on the Unix socket alone",
                  "Send XML.");
  }
  return call.database.load(
      collection, [&](char* buffer, std::size_t size) { return call.exchange.read(buffer, size); });
}

void load(const Call& call) {
  const auto collection = call.parameter("collection").value_or(std::string(kDefaultCollection));
  check_collection_name(collection);
  const bool is_parsed = call.exchange.request().lists("Content-Type", kLoadStreamType);
  call.answer(is_parsed ? load_segments(call, collection) : load_xml(call, collection));
}

}  // namespace

std::vector<Route> load_routes() {
  return {{"POST",
           "/v1/load",
           Access::writes,
           load,
           {"name", "collection", "lenient", "encoding", "segment_size"}}};
}

}  // namespace coppice::coordinator::http
