#include "cli/ui/page_access.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>

#include "api/http/status.hpp"
#include "base/format.hpp"

namespace coppice::cli {
namespace {

/// 256 random bits, in hexadecimal.
std::string new_secret() {
  std::array<std::uint64_t, 4> bits{};
  if (::getentropy(bits.data(), sizeof bits) != 0) throw errno_error("cannot make a token");
  return formatted("{:016x}{:016x}{:016x}{:016x}", bits[0], bits[1], bits[2], bits[3]);
}

/// Compares in a time that does not tell how much of `given` is right.
bool is_secret(std::string_view given, std::string_view secret) {
  if (given.size() != secret.size()) return false;
  volatile int difference = 0;
  for (std::size_t at = 0; at < secret.size(); ++at) {
    difference = difference | (given[at] ^ secret[at]);
  }
  return difference == 0;
}

bool has_secret_parameter(const api::Target& target, const char* name, std::string_view secret) {
  const auto found = target.parameters.find(name);
  return found != target.parameters.end() && is_secret(found->second, secret);
}

}  // namespace

PageAccess::PageAccess(std::string port)
    : port_(std::move(port)),
      token_(new_secret()),
      cookie_(formatted("coppice-{}={}", port_, new_secret())),
      ticket_(new_secret()) {}

std::string PageAccess::address_with_token() const {
  return formatted("http://127.0.0.1:{}/?token={}", port_, token_);
}

std::string PageAccess::address_with_ticket() const {
  return formatted("http://127.0.0.1:{}/?ticket={}", port_, ticket_);
}

void PageAccess::check_origin(const api::Head& request) const {
  // A site whose own name has been made to resolve to this machine still sends that name.
  const std::string host{request.value("Host").value_or("")};
  const std::string port = port_ == "80" ? "" : ":" + port_;
  if (host != "127.0.0.1" + port && host != "localhost" + port) {
    throw api::StatusError(403, ErrorCode::usage, "the request names another host",
                           formatted("Use http://127.0.0.1:{}.", port_));
  }
  const std::optional<std::string_view> origin = request.value("Origin");
  if (origin && *origin != "http://" + host) {
    throw api::StatusError(403, ErrorCode::usage, "the request comes from another site");
  }
}

bool PageAccess::redeem_ticket(const api::Target& target, api::Exchange& exchange) {
  if (!has_secret_parameter(target, "ticket", ticket_) || is_ticket_used_.exchange(true)) {
    return false;
  }
  exchange.set_content_type("text/plain");
  exchange.add_header("Refresh", "0; url=/?token=" + token_);
  return true;
}

void PageAccess::require_token(const api::Target& target, api::Exchange& exchange) const {
  if (is_secret(exchange.request().value("Authorization").value_or(""), "Bearer " + token_) ||
      has_secret_parameter(target, "token", token_)) {
    return;
  }
  exchange.add_header("WWW-Authenticate", R"(Bearer realm="coppice ui")");
  throw api::StatusError(401, ErrorCode::usage, "the request has no valid token",
                         "Open the address that 'coppice ui' printed when it started.");
}

void PageAccess::require_token_or_cookie(const api::Target& target, api::Exchange& exchange) const {
  if (!target.parameters.contains("token") && has_cookie(exchange.request())) return;
  require_token(target, exchange);
  exchange.add_header("Set-Cookie", cookie_ + "; Path=/; HttpOnly; SameSite=Strict");
}

bool PageAccess::has_cookie(const api::Head& request) const {
  for (std::string_view rest = request.value("Cookie").value_or(""); !rest.empty();) {
    const std::size_t end = std::min(rest.find("; "), rest.size());
    if (is_secret(rest.substr(0, end), cookie_)) return true;
    rest.remove_prefix(std::min(end + 2, rest.size()));
  }
  return false;
}

}  // namespace coppice::cli
