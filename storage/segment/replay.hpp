// Plays a stored document back as parser events. Documents are moved into new segments this way, by
// sending them through a builder again.
#pragma once

#include "storage/segment/tree.hpp"
#include "xml/handler.hpp"

namespace coppice::storage {

/// Sends one whole document of `tree` to `handler`, as a reader would. Name ids are those of the
/// tree's summary plus `first_name_id`.
void replay(Tree& tree, std::uint32_t ordinal, std::uint64_t source_bytes,
            std::uint32_t first_name_id, xml::Handler& handler);

/// Sends the events of one node and of all beneath it. An element also gets the namespace
/// declarations that are in scope for it. `name_ids` has an id for each name of the tree's summary.
void replay_subtree(Tree& tree, NodeId top, std::span<const std::uint32_t> name_ids,
                    xml::Handler& handler);

}  // namespace coppice::storage
