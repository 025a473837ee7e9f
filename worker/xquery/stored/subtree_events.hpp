// Sends a stored subtree to a `NodeSink`, as a constructor's copy needs it. The events stand for
// the same XML that `XmlWriter` would write.
#pragma once

#include "worker/steps/node_reader.hpp"
#include "worker/steps/slice.hpp"
#include "xpath/xquery/model/node_source.hpp"

namespace coppice::worker {

inline xquery::NameView view_of(const storage::NodeName& name) {
  return {name.uri, name.prefix(), name.local()};
}

/// For a cut node, the events of the part that lies in this slice.
void send_subtree(const Slice& slice, NodeReader& reader, NodeId top, xquery::NodeSink& sink);

xquery::Namespaces namespaces_in_scope(Tree& tree, NodeId element);

}  // namespace coppice::worker
