// Decides which requests the explorer's server answers. Other users of the machine can reach its
// port, and any site in the browser can aim requests at it, so each must prove where it is from.
#pragma once

#include <atomic>
#include <string>

#include "api/http/exchange.hpp"

namespace coppice::cli {

/// Holds three secrets, which last as long as the process. Safe for any thread.
///
/// The *token* opens everything. A browser cannot send it when it fetches a script or reloads the
/// page, so a *cookie* that is given for the token opens the page's own files. It opens no data,
/// since browsers send a cookie to every port of a host. The *ticket* is exchanged for the token,
/// once. It is for the command line of the browser, which other users can read.
class PageAccess {
 public:
  /// `port` is the one that the server listens on.
  explicit PageAccess(std::string port);

  std::string address_with_token() const;
  std::string address_with_ticket() const;

  /// Throws unless `Host`, and `Origin` if there is one, name this server.
  void check_origin(const api::Head& request) const;
  /// Whether the request bears the unused ticket. If so, the answer leads on to the token.
  bool redeem_ticket(const api::Target& target, api::Exchange& exchange);
  /// Throws unless the request has the token, as a bearer token or as the parameter `token`.
  void require_token(const api::Target& target, api::Exchange& exchange) const;
  /// Likewise, but the cookie will do, and the answer to the token sets it.
  void require_token_or_cookie(const api::Target& target, api::Exchange& exchange) const;

 private:
  bool has_cookie(const api::Head& request) const;

  std::string port_;
  std::string token_;
  std::string cookie_;  // NAME=VALUE
  std::string ticket_;
  std::atomic<bool> is_ticket_used_ = false;
};

}  // namespace coppice::cli
