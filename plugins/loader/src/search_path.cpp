#include <phisd/loader/search_path.hpp>

#include <phisd/core/status.hpp>
#include <phisd/text/suggestion.hpp>

#include "library.hpp"
#include "text.hpp"

#include <cstdlib>
#include <map>

namespace phisd::loader {

namespace {

namespace fs = std::filesystem;

bool is_file(const fs::path& path) {
    std::error_code ignored;
    return fs::is_regular_file(path, ignored);
}

std::string way_out(const std::string& name, const SearchPath& folders) {
    const std::string stem = name.ends_with(".so") ? name.substr(0, name.size() - 3) : name;
    if (is_file(stem + ".so")) {
        return "for the one in this folder, write " + in_quotes("./" + stem + ".so");
    }
    std::vector<std::string> known;
    for (const fs::path& file : list_plugins(folders)) {
        known.push_back(file.stem().string());
    }
    if (const auto nearest = nearest_name(stem, known)) {
        return "did you mean " + in_quotes(*nearest) + "?";
    }
    return "see `phisd-host list`, give its path, or add its folder to PHISD_PLUGIN_PATH";
}

}  // namespace

SearchPath search_path(const std::optional<fs::path>& bundled) {
    SearchPath folders;
    if (const char* variable = std::getenv("PHISD_PLUGIN_PATH")) {
        for (const std::string_view folder : split(variable, ':')) {
            if (!folder.empty()) {
                folders.emplace_back(folder);
            }
        }
    }
    if (bundled) {
        folders.push_back(*bundled);
    } else if (const fs::path program = program_file(); !program.empty()) {
        folders.push_back(program.parent_path().parent_path() / "lib" / "phisd");
    }
    return folders;
}

fs::path find_plugin(const std::string& name, const SearchPath& folders) {
    const std::string file = name.ends_with(".so") ? name : name + ".so";
    if (name.find('/') != std::string::npos) {
        for (const std::string& path : {name, file}) {
            if (is_file(path)) {
                return fs::absolute(path);
            }
        }
        throw BadInput("there is no plugin file " + in_quotes(name) +
                       "; check the path, or give a name from `phisd-host list`");
    }
    for (const fs::path& folder : folders) {
        if (is_file(folder / file)) {
            return fs::absolute(folder / file);
        }
    }
    if (name == file && is_file(file)) {
        return fs::absolute(file);
    }
    throw BadInput("there is no plugin " + in_quotes(name) + "; " + way_out(name, folders));
}

std::vector<fs::path> list_plugins(const SearchPath& folders) {
    std::map<std::string, fs::path> by_name;
    for (const fs::path& folder : folders) {
        std::error_code ignored;
        for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
            if (entry.path().extension() == ".so" && is_file(entry.path())) {
                by_name.try_emplace(entry.path().stem().string(), fs::absolute(entry.path()));
            }
        }
    }
    std::vector<fs::path> files;
    files.reserve(by_name.size());
    for (const auto& [name, file] : by_name) {
        files.push_back(file);
    }
    return files;
}

std::optional<std::string> nearest_name(const std::string& word,
                                        const std::vector<std::string>& candidates) {
    return nearest_word(word, candidates);
}

}  // namespace phisd::loader
