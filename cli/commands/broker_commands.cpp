#include "cli/commands/broker_commands.hpp"

#include "api/client/remote_broker.hpp"
#include "api/protocol/json_codec.hpp"
#include "base/format.hpp"
#include "base/utf8.hpp"
#include "cli/command_line/database_access.hpp"
#include "cli/command_line/item_options.hpp"
#include "cli/command_line/query_lines.hpp"
#include "cli/output/units.hpp"

namespace coppice::cli {
namespace {

using api::RemoteBroker;
using cluster_config::DatabaseFolder;
using coordinator::broker::SubscribeRequest;

RemoteBroker connect_broker(const Arguments& arguments) {
  return RemoteBroker(connector(DatabaseFolder::open(database_path(arguments))));
}

/// What all the subscriptions of one command have in common.
SubscribeRequest read_bindings(const Arguments& arguments) {
  coordinator::Query query;
  read_name_options(arguments, query);
  return {{.namespaces = query.namespaces,
           .variables = query.variables,
           .strict_namespaces = query.strict_namespaces,
           .language = query.language}};
}

RemoteBroker::SubscriptionSource from_file(const std::string& path,
                                           const SubscribeRequest& common) {
  return [file = std::make_shared<QueryLines>(path), common]() -> std::optional<SubscribeRequest> {
    const std::optional<QueryLine> line = file->next();
    if (!line) return std::nullopt;
    SubscribeRequest application = common;
    application.place = formatted("{}:{}", file->name(), line->number);
    if (!is_utf8(line->xpath)) {
      throw Error(ErrorCode::bad_query, *application.place + ": the line is not valid UTF-8",
                  "Save the file as UTF-8.");
    }
    const auto [id, expression] = split_subscription(line->xpath);
    application.id = id.empty() ? std::to_string(line->number) : std::string(id);
    application.expression = expression;
    return application;
  };
}

RemoteBroker::SubscriptionSource from_words(const std::vector<std::string>& expressions,
                                            const SubscribeRequest& common) {
  return [=, given = std::size_t{0}]() mutable -> std::optional<SubscribeRequest> {
    if (given == expressions.size()) return std::nullopt;
    SubscribeRequest application = common;
    application.expression = expressions[given++];
    application.place = expressions.size() > 1 ? formatted("expression {}", given) : "";
    return application;
  };
}

ExitStatus subscribe(const Arguments& arguments, Console& console) {
  std::vector<std::string> expressions = arguments.texts("expression");
  for (const std::string& operand : arguments.operands()) {
    expressions.push_back(require_utf8(operand, "the expression"));
  }
  const std::optional<std::string> file = arguments.path("subscriptions");
  if (expressions.empty() != file.has_value()) {
    throw Error(ErrorCode::usage, "subscribe takes either an expression or --subscriptions FILE");
  }
  SubscribeRequest common = read_bindings(arguments);
  common.id = arguments.text("id");
  if (common.id && expressions.size() != 1) {
    throw Error(ErrorCode::usage, "--id goes with one expression");
  }
  const auto source = file ? from_file(*file, common) : from_words(expressions, common);

  RemoteBroker remote(connector(DatabaseFolder::open_or_create(database_path(arguments))));
  const coordinator::broker::Subscribed done = remote.subscribe(source, arguments.has("replace"));
  if (common.id) console.write(*common.id + '\n');
  for (const std::string& id : done.chosen_ids) console.write(id + '\n');
  std::string summary = "Added " + format_count(done.added, "subscription");
  if (done.replaced > 0) summary += formatted(", replaced {}", done.replaced);
  if (done.unchanged > 0) summary += formatted(", left {} unchanged", done.unchanged);
  console.note(summary + '.');
  return ExitStatus::success;
}

ExitStatus unsubscribe(const Arguments& arguments, Console& console) {
  coordinator::broker::UnsubscribeRequest withdrawal{.all = arguments.has("all")};
  for (const std::string& id : arguments.operands()) {
    withdrawal.ids.push_back(require_utf8(id, "an id"));
  }
  if (withdrawal.ids.empty() != withdrawal.all) {
    throw Error(ErrorCode::usage, "unsubscribe takes either ids or --all");
  }
  const std::uint64_t removed = connect_broker(arguments).unsubscribe(withdrawal);
  console.note("Removed " + format_count(removed, "subscription") + '.');
  return ExitStatus::success;
}

ExitStatus subscriptions(const Arguments& arguments, Console& console) {
  const bool json = wants_json(arguments);
  std::optional<std::string> id;
  if (!arguments.operands().empty()) id = require_utf8(arguments.operands()[0], "the id");
  connect_broker(arguments).subscriptions(id, [&](std::string_view line) {
    if (json) {
      console.write(line);
    } else {
      const auto subscription = api::decode<coordinator::broker::Subscription>(line);
      console.write(*subscription.id + '\t' + one_line(subscription.expression));
    }
    console.write("\n");
  });
  return ExitStatus::success;
}

std::string describe(const coordinator::broker::BrokerStatus& status) {
  const std::string kept =
      status.first_sequence > status.last_sequence
          ? "none"
          : formatted("{} to {}, in {}", status.first_sequence, status.last_sequence,
                      format_size(status.retained_bytes));
  return formatted(
      "subscriptions  {}, in {}\n"
      "deliveries     {}\n"
      "kept           {}\n"
      "retention      {} or {}\n",
      status.subscriptions, format_count(status.shards, "shard"), status.last_sequence, kept,
      format_size(status.retention_bytes), format_count(status.retention_seconds, "second"));
}

ExitStatus show_broker(const Arguments& arguments, Console& console) {
  const bool json = wants_json(arguments);
  const coordinator::broker::RetentionChange change{arguments.size("retain-size", 1),
                                                    arguments.number("retain-seconds", 1)};
  RemoteBroker remote = connect_broker(arguments);
  const coordinator::broker::BrokerStatus status =
      change.bytes || change.seconds ? remote.set_retention(change) : remote.status();
  console.write(json ? api::encode(status) : describe(status));
  return ExitStatus::success;
}

}  // namespace

Command subscribe_command() {
  return {
      .name = "subscribe",
      .operands = "[EXPR]",
      .most_operands = 1,
      .description =
          "Adds standing queries, which are applied to each message published from now on:\n"
          "all of them or none. Prints the id of each expression on the command line. Creates\n"
          "the database if it is new.",
      .options = with_name_options(
          {{"id", "ID", "the expression's id (default: the next number)"},
           {"expression", "EXPR", "an expression; repeats", 'e', true},
           {"subscriptions", "FILE", "a line ID<TAB>EXPR or EXPR for each; - is standard input"},
           {"replace", "", "replace a subscription that has the same id"}}),
      .examples =
          "  coppice subscribe --id large '/order[total > 1000]'\n"
          "  coppice subscribe --subscriptions alerts.tsv --replace\n",
      .run = subscribe};
}

Command unsubscribe_command() {
  return {.name = "unsubscribe",
          .operands = "ID...",
          .most_operands = kAnyNumber,
          .description =
              "Removes subscriptions; none if an id is unknown. What has been delivered to them\n"
              "can still be listened to.",
          .options = {{"all", "", "remove every subscription"}},
          .examples =
              "  coppice unsubscribe large 17\n"
              "  coppice unsubscribe --all\n",
          .run = unsubscribe};
}

Command subscriptions_command() {
  return {.name = "subscriptions",
          .operands = "[ID]",
          .most_operands = 1,
          .description =
              "Prints a line ID<TAB>EXPR for one subscription or for each, oldest first. JSON has\n"
              "their bindings too.",
          .options = {kTextOrJsonOption},
          .examples =
              "  coppice subscriptions > alerts.tsv\n"
              "  coppice subscriptions large --format json\n",
          .run = subscriptions};
}

Command broker_command() {
  return {
      .name = "broker",
      .description =
          "Shows the number of subscriptions and the deliveries that are kept, and sets how\n"
          "long they are kept. A delivery goes once it passes either bound.",
      .options = {{"retain-size", "SIZE", "keep so much of the newest, compressed (at first: 1G)"},
                  {"retain-seconds", "N", "keep each for so long (at first: 604800, a week)"},
                  kTextOrJsonOption},
      .examples =
          "  coppice broker\n"
          "  coppice broker --retain-size 20G --retain-seconds 86400\n",
      .run = show_broker};
}

}  // namespace coppice::cli
