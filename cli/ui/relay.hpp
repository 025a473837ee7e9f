// Passes the explorer's requests on to the cluster's API, whose Unix socket a browser cannot open.
// It knows only the routes that the page uses, so the page's token can remove nothing.
#pragma once

#include "api/http/exchange.hpp"
#include "cluster-config/database_folder.hpp"

namespace coppice::cli {

/// Sends the request to the cluster, and streams its answer back. The cluster's work ends when the
/// browser leaves.
///
/// A browser cannot read trailers. So if the request has the header `Coppice-Trailers: body`, the
/// body ends with the byte 0x1E and a JSON object, which has no newline. That holds the answer's
/// `notes` and any `failure`, which is what an error's response would be.
void relay(const cluster_config::DatabaseFolder& folder, api::Target target,
           api::Exchange& exchange);

}  // namespace coppice::cli
