// The database's commands that run inside the `coppice` program, for the table in main.cpp. Each
// function returns one command's help, options and implementation.
#pragma once

#include "cli/command_line/command.hpp"

namespace coppice::cli {

Command start_command();
Command stop_command();
Command status_command();

Command token_command();
Command workload_command();
Command placement_command();
Command rebalance_command();
Command resize_command();

Command check_command();
Command repair_command();
Command upgrade_command();
Command backup_command();
Command restore_command();

Command query_command();
Command explain_command();

Command list_command();
Command get_command();
Command remove_command();
Command retain_command();
Command collections_command();
Command paths_command();

}  // namespace coppice::cli
