#include "report/file_names.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <functional>

namespace phisd::report {

namespace {

using Rewrite = std::function<std::string(const std::string&)>;

constexpr auto nowhere = std::string_view::npos;
constexpr std::string_view quotes = "'\"`";
/// These end a path that is neither quoted nor known.
constexpr std::string_view path_ends = " \t\r\n'\"`,;:()[]{}<>=*+^|";
/// Linux's PATH_MAX.
constexpr std::size_t longest_path = 4096;

/// Keys too, since a failure's reason is one. Packed numbers are no text.
void rewrite_texts(Json& value, const Rewrite& rewrite) {
    if (value.is_string()) {
        value = rewrite(value.get<std::string>());
    } else if (value.is_array()) {
        for (Json& entry : value) {
            rewrite_texts(entry, rewrite);
        }
    } else if (value.is_object() && !value.contains("base64")) {
        Json rewritten = Json::object();
        for (auto entry = value.begin(); entry != value.end(); ++entry) {
            rewrite_texts(*entry, rewrite);
            std::string key = rewrite(entry.key());
            while (rewritten.contains(key)) {
                key += ' ';
            }
            rewritten[key] = std::move(*entry);
        }
        value = std::move(rewritten);
    }
}

bool is_on_disk(std::string_view path) {
    std::error_code unknown;
    return std::filesystem::exists(path, unknown);
}

/// No formula begins with a slash, but for a comment.
bool begins_with_path(std::string_view text) {
    return text.starts_with('/') && !text.starts_with("/*") && !text.starts_with("// ");
}

/// Not within a word, a relative path, a quotient or a web address; but after an option like -I.
bool may_begin_path(std::string_view before, std::string_view rest) {
    if (before.empty() || before.ends_with("file://")) {
        return true;
    }
    const auto last = static_cast<unsigned char>(before.back());
    if (std::isalpha(last) != 0) {
        before.remove_suffix(1);
        return before == "-" || before.ends_with(" -");
    }
    return std::isdigit(last) == 0 && last < 128 &&
           std::string_view("/._~)]}").find(before.back()) == nowhere &&
           !(last == ':' && rest.starts_with("//"));
}

/// Perhaps of a file that has gone; but no list of paths, and no program with its arguments.
bool is_one_path(std::string_view text) {
    if (!begins_with_path(text) || is_on_disk(text)) {
        return begins_with_path(text);
    }
    for (std::size_t i = 1; i < text.size(); ++i) {
        std::error_code unknown;
        if ((text[i] == '/' && may_begin_path(text.substr(0, i), text.substr(i))) ||
            (text[i] == ' ' && std::filesystem::is_regular_file(text.substr(0, i), unknown))) {
            return false;
        }
    }
    return true;
}

bool has_suffix(std::string_view name) {
    const std::size_t dot = name.rfind('.');
    return dot != nowhere && dot + 1 < name.size() &&
           std::isalpha(static_cast<unsigned char>(name[dot + 1])) != 0;
}

class FolderRemover {
public:
    /// Learns from a setting, whose paths and formulas may come again in messages.
    std::string setting(const std::string& text) {
        if (is_one_path(text)) {
            paths_.push_back(text);
        }
        return kept_.emplace_back(without_folders(text, true));
    }

    [[nodiscard]] std::string message(const std::string& text) const {
        return without_folders(text, false);
    }

private:
    /// The length of the longest folder, on disk or in a setting, with which the text begins.
    [[nodiscard]] std::size_t known_folder(std::string_view text) const {
        std::size_t length = 1;
        for (std::size_t slash = text.find('/', 1); slash != nowhere;
             slash = text.find('/', slash + 1)) {
            const std::string_view folder = text.substr(0, slash + 1);
            const auto holds = [&](const std::string& path) { return path.starts_with(folder); };
            if (!std::ranges::any_of(paths_, holds) && !is_on_disk(folder)) {
                break;
            }
            length = folder.size();
        }
        return length;
    }

    /// The length of the folders with which `rest` begins, or 0 if it is no path.
    [[nodiscard]] std::size_t folders_at(std::string_view before, std::string_view rest,
                                         bool in_setting) const {
        const std::size_t known = known_folder(rest);
        const bool quoted = !before.empty() && quotes.find(before.back()) != nowhere &&
                            rest.find(before.back(), known) != nowhere;
        const std::string_view path = rest.substr(
            0, quoted ? rest.find(before.back(), known) : rest.find_first_of(path_ends, known));
        const std::size_t folders = path.rfind('/') + 1;
        const auto holds = [&](const std::string& text) { return text.find(path) != nowhere; };
        const auto is_start = [&](const std::string& text) { return rest.starts_with(text); };
        const bool is_known = std::ranges::any_of(paths_, is_start) ||
                              (known > 1 && (std::ranges::count(path.substr(0, known), '/') > 2 ||
                                             has_suffix(path.substr(folders)) || is_on_disk(path)));
        // A message may name what is gone, and it may quote a formula.
        const bool is_likely =
            !in_setting && folders > 2 && path[1] != ' ' && std::ranges::none_of(kept_, holds);
        return (is_known || is_likely) && begins_with_path(rest) ? folders : 0;
    }

    [[nodiscard]] std::string without_folders(std::string_view text, bool in_setting) const {
        std::string out;
        for (std::size_t i = 0; i < text.size();) {
            const std::string_view before = text.substr(0, i);
            const std::string_view rest = text.substr(i, longest_path);
            const std::size_t folders = text[i] == '/' && may_begin_path(before, rest)
                                            ? folders_at(before, rest, in_setting)
                                            : 0;
            if (folders > 0) {
                i += folders;
            } else {
                out += text[i++];
            }
        }
        return out;
    }

    std::vector<std::string> paths_;  ///< The settings that are a path and no more.
    std::vector<std::string> kept_;   ///< All settings, as the page shows them.
};

}  // namespace

void keep_only_file_names(Json& data) {
    FolderRemover remover;
    Json settings = std::move(data["settings"]);
    rewrite_texts(settings, [&](const std::string& text) { return remover.setting(text); });
    rewrite_texts(data, [&](const std::string& text) { return remover.message(text); });
    data["settings"] = std::move(settings);
}

}  // namespace phisd::report
