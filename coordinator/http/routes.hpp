#pragma once

#include "coordinator/http/route.hpp"

namespace coppice::coordinator::http {

/// Answers one request of the API. No route opens a file.
void route(const Service& service, Exchange& exchange);

}  // namespace coppice::coordinator::http
