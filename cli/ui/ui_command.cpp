// ui: serves the explorer's page on the loopback address, and relays its requests to the cluster.

#include <sys/signalfd.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>

#include "api/http/server.hpp"
#include "base/format.hpp"
#include "base/subprocess.hpp"
#include "cli/command_line/database_access.hpp"
#include "cli/ui/page_access.hpp"
#include "cli/ui/page_files.hpp"
#include "cli/ui/relay.hpp"
#include "cli/ui/ui_command.hpp"

namespace coppice::cli {
namespace {

/// A browser keeps the page's history by its port, so the same one is taken while it is free.
constexpr std::uint64_t kUsualPort = 8471;

using Pair = std::pair<std::string_view, std::string_view>;

/// Every response has these. The policy lets the page load only its own files and reach only this
/// server, and has the browser refuse any script's attempt to make markup of a string.
constexpr auto kProtectiveHeaders = std::to_array<Pair>({
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
     "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
     "require-trusted-types-for 'script'; trusted-types 'none'"},
    {"X-Content-Type-Options", "nosniff"},
    {"Referrer-Policy", "no-referrer"},
    {"Cross-Origin-Opener-Policy", "same-origin"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"Cache-Control", "no-store"},
});

constexpr auto kPageTypes = std::to_array<Pair>({{".html", "text/html; charset=utf-8"},
                                                 {".js", "text/javascript; charset=utf-8"},
                                                 {".css", "text/css; charset=utf-8"},
                                                 {".svg", "image/svg+xml"}});

void send_page_file(std::string_view path, api::Exchange& exchange) {
  if (path == "/") path = "/index.html";
  const auto file = std::ranges::find(page_files(), path, &PageFile::path);
  const std::string& method = exchange.request().method;
  if (file == page_files().end() || (method != "GET" && method != "HEAD")) {
    throw Error(ErrorCode::not_found, "the explorer has no such page");
  }
  for (const auto& [ending, type] : kPageTypes) {
    if (path.ends_with(ending)) exchange.set_content_type(type);
  }
  exchange.write(file->bytes);
}

void answer_browser(const cluster_config::DatabaseFolder& folder, PageAccess& access,
                    api::Exchange& exchange) {
  for (const auto& [name, value] : kProtectiveHeaders) exchange.add_header(name, value);
  const api::Target target = api::parse_target(exchange.request().target);
  const bool is_for_api = target.path.starts_with("/v1/");
  try {
    access.check_origin(exchange.request());
    if (is_for_api) {
      access.require_token(target, exchange);
    } else if (access.redeem_ticket(target, exchange)) {
      return;
    } else {
      access.require_token_or_cookie(target, exchange);
    }
  } catch (const Error&) {
    // A client that is refused may not hold on to one of the limited connections.
    exchange.close_afterwards();
    throw;
  }
  if (is_for_api) {
    relay(folder, target, exchange);
  } else {
    send_page_file(target.path, exchange);
  }
}

api::Network listen_for_browser(std::optional<std::uint64_t> port) {
  const auto listen = [](std::uint64_t number) {
    return api::listen_on({.listen = formatted("127.0.0.1:{}", number), .max_body = UINT64_MAX});
  };
  try {
    return listen(port.value_or(kUsualPort));
  } catch (const Error& error) {
    if (port) throw Error(error.code(), error.what(), "Give --port a free port, or 0 for any.");
  }
  return listen(0);
}

/// Returns whether there is a desktop, and its `xdg-open` has been started.
bool open_browser(const std::string& address) {
  const char* search_path = std::getenv("PATH");
  if (search_path == nullptr ||
      (std::getenv("DISPLAY") == nullptr && std::getenv("WAYLAND_DISPLAY") == nullptr)) {
    return false;
  }
  for (std::string_view rest = search_path; !rest.empty();) {
    const std::size_t end = std::min(rest.find(':'), rest.size());
    const std::filesystem::path program = std::filesystem::path(rest.substr(0, end)) / "xdg-open";
    rest.remove_prefix(std::min(end + 1, rest.size()));
    if (!program.is_absolute() || ::access(program.c_str(), X_OK) != 0) continue;
    spawn({.program = program, .arguments = {address}, .environment = current_environment()});
    return true;
  }
  return false;
}

/// A descriptor that is readable once the user has asked the command to end.
FileDescriptor watch_for_end() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGINT, SIGTERM}) sigaddset(&signals, number);
  ::pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  FileDescriptor descriptor(::signalfd(-1, &signals, SFD_CLOEXEC));
  if (!descriptor) throw errno_error("cannot watch for signals");
  return descriptor;
}

ExitStatus serve_explorer(const Arguments& arguments, Console& console) {
  api::Network network = listen_for_browser(arguments.number("port", 0, UINT16_MAX));
  const auto folder = cluster_config::DatabaseFolder::open_or_create(database_path(arguments));
  connector(folder)();  // so that a cluster which cannot start is reported here

  const FileDescriptor end = watch_for_end();
  PageAccess access(network.options.listen.substr(network.options.listen.rfind(':') + 1));
  api::Server server(
      FileDescriptor(), [&](api::Exchange& exchange) { answer_browser(folder, access, exchange); },
      std::move(network));
  console.write(access.address_with_token() + '\n');
  console.flush();
  const bool has_opened =
      !arguments.has("no-browser") && open_browser(access.address_with_ticket());
  console.note(has_opened ? "The explorer is opening in your browser. Ctrl-C ends it."
                          : "Open that address in a browser. Ctrl-C ends the explorer.");
  server.run(end.get(), std::nullopt);
  return ExitStatus::success;
}

}  // namespace

Command ui_command() {
  return {.name = "ui",
          .description =
              "Serves the explorer, a page that shows what the documents hold, runs queries,\n"
              "and charts or downloads their results. It listens on 127.0.0.1 until Ctrl-C. The\n"
              "first line of its output is the address, with a token that lasts for this run.\n"
              "Add &q=QUERY to it, and the page opens with that query's results.",
          .options = {{"port", "N", "listen there; 0 is any (default: 8471 if free, else any)"},
                      {"no-browser", "", "only print the address"}},
          .examples =
              "  coppice ui\n"
              "  coppice ui --port 9000 --no-browser\n",
          .run = serve_explorer};
}

}  // namespace coppice::cli
