#include <phisd/loader/plugin.hpp>
#include <phisd/loader/search_path.hpp>

#include <doctest/doctest.h>

using namespace phisd;
using namespace phisd::loader;

namespace {

Settings completed(const Settings& given) {
    return Plugin(TEST_PLUGINS "/throwing_metric.so").complete(given);
}

template <class Action>
std::string refusal(const Action& action) {
    try {
        action();
    } catch (const BadInput& error) {
        return error.what();
    }
    return "accepted";
}

void check_refused(const char* name, const char* text, const char* words) {
    const std::string message = refusal([&] { completed({{name, text}}); });
    CHECK_MESSAGE(message.find(words) != std::string::npos, message);
}

}  // namespace

TEST_CASE("settings gain their defaults and one spelling") {
    const Settings all = completed({{"switch", " ON "}, {"ask", "Grid"}, {"file", "a.xyz"}});
    CHECK(all.at("count") == "1");
    CHECK(all.at("switch") == "true");
    CHECK(all.at("ask") == "grid");
    CHECK(all.at("file") == (std::filesystem::current_path() / "a.xyz").string());
    CHECK(!all.contains("weight"));
}

TEST_CASE("numbers are read as people write them") {
    CHECK_NOTHROW(completed({{"weight", "+.5"}, {"count", "3.0"}, {"sizes", "2, 1e3"}}));
    CHECK_NOTHROW(completed({{"weight", "1.0D-3"}}));
}

TEST_CASE("a wrong value is refused with what would do") {
    for (const char* text : {"0", "4", "1.5", "", "2x", "1,2", "0x2"}) {
        check_refused("count", text, "an integer from 1 to 3");
    }
    for (const char* text : {"0", "1", "nan", "inf", "0,5", "+-0.5", "1e-999"}) {
        check_refused("weight", text, "a number above 0 and below 1");
    }
    for (const char* text : {"2,", "2,1", "1e17"}) {
        check_refused("sizes", text, "integers of at least 2");
    }
    check_refused("switch", "maybe", "true or false");
    check_refused("file", "", "a file's name");
    check_refused("ask", "hesian", "did you mean 'hessian'?");
    check_refused("wieght", "1", "did you mean 'weight'?");
}

TEST_CASE("only close names are suggested") {
    const std::vector<std::string> names{"allen_cahn", "cholmod_shift", "n", "xi"};
    CHECK(nearest_name("Allen-Cahn", names) == "allen_cahn");
    CHECK(nearest_name("cholmod", names) == "cholmod_shift");
    CHECK(nearest_name("N", names) == "n");
    CHECK(!nearest_name("q", names));
    CHECK(!nearest_name("multigrid", names));
}

TEST_CASE("plugins are found by name or path, and the first folder wins") {
    const std::filesystem::path folder = TEST_PLUGINS;
    const SearchPath folders{folder / "absent", folder, folder / "."};
    for (const char* name : {"faulty_metric", "faulty_metric.so", TEST_PLUGINS "/faulty_metric"}) {
        CHECK(find_plugin(name, folders) == folder / "faulty_metric.so");
    }
    CHECK(list_plugins(folders) == list_plugins({folder}));
    CHECK(refusal([&] { find_plugin("faulty_metrc", folders); }).ends_with("'faulty_metric'?"));
}

TEST_CASE("a file that is no library, and a plugin of the other kind, are bad input") {
    CHECK(refusal([] {
              const Plugin text(TEST_PLUGINS "/../../CMakeCache.txt");
          }).ends_with("invalid ELF header"));
    CHECK(refusal([] {
              static_cast<void>(Plugin(TEST_PLUGINS "/faulty_metric.so").make_problem());
          }).find("is a metric, not a problem") != std::string::npos);
}
