// From the words of the command line to `Arguments`.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <phisd/loader/search_path.hpp>

#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <boost/program_options/value_semantic.hpp>

#include "app/config.hpp"
#include "cli/command.hpp"
#include "files/checkpoint.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

namespace po = boost::program_options;

/// Every command's options, each with whether it takes a value. The command is chosen afterwards,
/// since an option, an INI file or a checkpoint can decide it.
std::map<std::string, bool> all_options() {
    std::map<std::string, bool> options{
        {"json", false}, {"quiet", false}, {"help", false}, {"version", false}};
    for (const Command& command : commands()) {
        for (const Option& option : command.options) {
            options[option.name] = !option.value.empty();
        }
    }
    return options;
}

std::string suggest_option(const std::string& name, std::string_view dashes) {
    std::vector<std::string> names;
    for (const auto& [known, takes_value] : all_options()) {
        if (known.size() > 1) {
            names.push_back(known);
        }
    }
    const auto nearest = loader::nearest_name(name, names);
    return nearest ? fmt::format("did you mean {}{}?", dashes, *nearest) : "see phisd-host --help";
}

std::vector<po::option> split_words(const std::vector<std::string>& words) {
    po::options_description description;
    for (const auto& [name, takes_value] : all_options()) {
        const std::string spelling = name.size() == 1 ? ',' + name
                                     : name == "help" ? "help,h"
                                                      : name;
        description.add_options()(spelling.c_str(), new po::untyped_value(!takes_value));
    }
    // An abbreviation that works today would break when an option is added.
    constexpr int style =
        po::command_line_style::unix_style ^ po::command_line_style::allow_guessing;
    try {
        return po::command_line_parser(words).options(description).style(style).run().options;
    } catch (const po::unknown_option& error) {
        const std::string word =
            error.get_option_name().substr(0, error.get_option_name().find('='));
        const std::string name = word.substr(std::min(word.find_first_not_of('-'), word.size()));
        throw BadInput(fmt::format("unknown option {}; {}", word, suggest_option(name, "--")));
    } catch (const po::error& error) {
        throw BadInput(fmt::format("{}; see phisd-host --help", error.what()));
    }
}

void add_parameter(Arguments& arguments, const std::string& flag, std::string_view assignment) {
    const std::size_t equals = assignment.find('=');
    const std::string name(trim(assignment.substr(0, equals)));
    if (equals == std::string::npos || name.empty()) {
        throw BadInput(fmt::format("{} takes KEY=VALUE, not '{}'", flag, excerpt(assignment)));
    }
    arguments.values[(flag == "-P" ? "problem." : "precond.") + name] = {
        std::string(trim(assignment.substr(equals + 1))), flag + ' ' + name, {}, true};
}

/// Returns the words that belong to no option. Of a repeated flag the last counts.
std::vector<std::string> read_flags(const std::vector<std::string>& words, Arguments& arguments) {
    std::vector<std::string> loose;
    for (const po::option& option : split_words(words)) {
        const std::string& name = option.string_key;
        const std::string text = option.value.empty() ? "true" : option.value.front();
        if (name.empty()) {
            loose.push_back(text);
        } else if (name == "-P" || name == "-M") {
            add_parameter(arguments, name, text);
        } else if (text.starts_with("--")) {
            throw BadInput(fmt::format("--{} needs a value before {}", name, text));
        } else {
            arguments.values[name] = {text, "--" + name, {}, true};
        }
    }
    return loose;
}

std::string implied_command(const Arguments& arguments) {
    if (const auto folder = arguments.path("resume"); folder && has_checkpoint(*folder)) {
        return read_checkpoint_texts(*folder / checkpoint_name)["command"];
    }
    return "search";
}

const Command& choose_command(const Arguments& arguments) {
    const std::string name =
        arguments.command.empty() ? implied_command(arguments) : arguments.command;
    for (const Command& command : commands()) {
        if (name == "search" && arguments.has(command.selected_by)) {
            return command;
        }
    }
    return find_command(name);
}

void check_option(const Command& command, const std::string& key, const Argument& argument) {
    const std::string name = key.starts_with("problem.")   ? "P"
                             : key.starts_with("precond.") ? "M"
                             : key.starts_with("stage.")   ? "config"
                                                           : key;
    if (command.option(name) != nullptr || name == "json" || name == "quiet") {
        return;
    }
    std::vector<std::string> owners;
    for (const Command& other : commands()) {
        if (other.option(name) != nullptr) {
            owners.push_back(other.name);
        }
    }
    if (!owners.empty()) {
        throw BadInput(fmt::format("{} is an option of '{}', not of '{}'", argument.origin,
                                   fmt::join(owners, "', '"), command.name));
    }
    throw BadInput(fmt::format("{} is no option; {}", argument.origin, suggest_option(key, "")));
}

void take_operand(const Command& command, std::vector<std::string> loose, Arguments& arguments) {
    if (!command.operand.empty()) {
        if (loose.empty()) {
            throw BadInput(
                fmt::format("{0} is missing: phisd-host {1} {0}", command.operand, command.name));
        }
        arguments.operand = loose.front();
        loose.erase(loose.begin());
    }
    if (!loose.empty()) {
        throw BadInput(fmt::format("'{}' belongs to no option; quote a value that has spaces",
                                   excerpt(loose.front())));
    }
}

}  // namespace

Arguments parse_arguments(const std::vector<std::string>& words) {
    Arguments arguments;
    std::vector<std::string> loose = read_flags(words, arguments);
    const auto is_word = [](const std::string& text) {
        return text.find_first_not_of("abcdefghijklmnopqrstuvwxyz") == std::string::npos;
    };
    if (!loose.empty() && (loose.front() == words.front() || is_word(loose.front()))) {
        arguments.command = loose.front();
        loose.erase(loose.begin());
    }
    if (words.empty() || arguments.command == "help") {
        arguments.command = loose.empty() ? "" : loose.front();
        arguments.values["help"] = {"true"};
    }
    if (arguments.has("help") || arguments.has("version")) {
        arguments.command = choose_command(arguments).name;
        return arguments;
    }
    merge_config(arguments);
    const Command& command = choose_command(arguments);
    arguments.command = command.name;
    take_operand(command, loose, arguments);
    for (const auto& [key, argument] : arguments.values) {
        check_option(command, key, argument);
    }
    return arguments;
}

}  // namespace phisd::host
