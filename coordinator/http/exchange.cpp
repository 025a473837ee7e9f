#include "coordinator/http/exchange.hpp"

#include <fmt/format.h>
#include <poll.h>

#include <utility>

#include "coordinator/http/json_codec.hpp"
#include "coordinator/http/socket.hpp"

namespace coppice::coordinator::http {
namespace {

/// Keeps notes and a late error, even with every byte escaped, within what clients accept.
constexpr std::size_t kFieldTextLimit = 2048;
constexpr std::size_t kNotesLimit = std::size_t{8} << 10;

int status_of(ErrorCode code) {
  switch (code) {
    case ErrorCode::usage:
    case ErrorCode::bad_input:
    case ErrorCode::bad_query: return 400;
    case ErrorCode::not_found: return 404;
    case ErrorCode::limit: return 413;
    case ErrorCode::unsupported: return 501;
    case ErrorCode::unavailable: return 503;
    case ErrorCode::cancelled: return 504;
    case ErrorCode::damaged:
    case ErrorCode::internal: break;
  }
  return 500;
}

std::string_view reason_of(int status) {
  switch (status) {
    case 200: return "OK";
    case 400: return "Bad Request";
    case 404: return "Not Found";
    case 405: return "Method Not Allowed";
    case 413: return "Content Too Large";
    case 415: return "Unsupported Media Type";
    case 501: return "Not Implemented";
    case 503: return "Service Unavailable";
    case 504: return "Gateway Timeout";
    default: return "Internal Server Error";
  }
}

}  // namespace

Exchange::Exchange(int socket, MessageReader& reader, const std::atomic<bool>& stopping)
    : socket_(socket), reader_(reader), stopping_(stopping) {}

std::string_view Exchange::read_piece(std::size_t at_most) {
  if (!std::exchange(body_requested_, true) && request().lists("Expect", "100-continue")) {
    send_all(socket_, {"HTTP/1.1 100 Continue\r\n\r\n"});
  }
  return reader_.read_body(at_most);
}

std::size_t Exchange::read(char* buffer, std::size_t size) {
  return size == 0 ? 0 : read_piece(size).copy(buffer, size);
}

std::string Exchange::read_all(std::size_t limit) {
  std::string body;
  for (std::string_view piece; !(piece = read_piece(limit + 1)).empty();) {
    if (body.size() + piece.size() > limit) {
      throw Error(ErrorCode::limit, fmt::format("the request is longer than {} bytes", limit),
                  "Split it into several.");
    }
    body += piece;
  }
  return body;
}

void Exchange::add_header(std::string_view name, std::string_view value) {
  fields_ += fmt::format("{}: {}\r\n", name, encode_field_value(value));
}

void Exchange::write(std::string_view bytes) {
  if (stopping_) throw ConnectionLost();
  if (buffer_.size() + bytes.size() <= kBufferBytes) {
    buffer_ += bytes;
  } else {
    send_chunk(bytes, {});
  }
}

void Exchange::note(std::string_view text) {
  if (fields_.size() < kNotesLimit) add_header(kNoteField, text.substr(0, kFieldTextLimit));
}

bool Exchange::abandoned() {
  // A client that has only finished sending still wants its answer, so POLLRDHUP is not asked for.
  pollfd watched{.fd = socket_};
  return stopping_ || ::poll(&watched, 1, 0) > 0;
}

void Exchange::fail(const Error& error, int status) {
  if (std::exchange(ended_, true)) return;
  if (!streaming_) {
    content_type_ = kJsonType;
    buffer_ = encode(error);
    send_whole(status != 0 ? status : status_of(error.code()));
  } else if (request().version_1_1 && request().lists("TE", "trailers")) {
    const Error brief(error.code(), std::string(error.what()).substr(0, kFieldTextLimit),
                      error.hint().substr(0, kFieldTextLimit));
    add_header(kErrorField, encode(brief));
    send_chunk({}, "0\r\n" + fields_ + "\r\n");
  } else {
    reusable_ = false;
  }
}

bool Exchange::finish() {
  if (std::exchange(ended_, true)) return reusable_;
  if (streaming_) {
    send_chunk({}, "0\r\n" + fields_ + "\r\n");
  } else {
    send_whole(200);
  }
  return reusable_;
}

std::string Exchange::take_head(int status, std::string_view framing) {
  // What is left of an unread body could be taken for the next request.
  reusable_ = request().version_1_1 && request().keep_alive && reader_.body_done();
  return fmt::format("HTTP/1.1 {} {}\r\nContent-Type: {}\r\n{}\r\n{}{}\r\n", status,
                     reason_of(status), content_type_, framing,
                     reusable_ ? "" : "Connection: close\r\n", std::exchange(fields_, {}));
}

void Exchange::send_whole(int status) {
  const std::string head = take_head(status, fmt::format("Content-Length: {}", buffer_.size()));
  send_all(socket_, {head, request().method == "HEAD" ? std::string_view() : buffer_});
}

void Exchange::send_chunk(std::string_view more, std::string_view ending) {
  std::string opening;
  if (!streaming_) {
    if (!request().version_1_1) {
      throw Error(ErrorCode::unsupported,
                  "this answer is too long for HTTP/1.0, which cannot "
                  "tell a complete stream from a broken one",
                  "Use HTTP/1.1.");
    }
    streaming_ = true;
    opening = take_head(
        200, fmt::format("Transfer-Encoding: chunked\r\nTrailer: {}, {}", kNoteField, kErrorField));
  }
  const std::size_t size = buffer_.size() + more.size();
  if (size > 0) opening += fmt::format("{:x}\r\n", size);
  send_all(socket_, {opening, buffer_, more, size > 0 ? "\r\n" : "", ending});
  buffer_.clear();
}

}  // namespace coppice::coordinator::http
