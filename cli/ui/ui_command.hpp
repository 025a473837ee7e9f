// The command `ui`, which serves the explorer. It runs inside the `coppice` program, and is one
// more client of the cluster's API.
#pragma once

#include "cli/command_line/command.hpp"

namespace coppice::cli {

Command ui_command();

}  // namespace coppice::cli
