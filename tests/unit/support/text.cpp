#include <doctest/doctest.h>
#include <phisd/text/numbers.hpp>
#include <phisd/text/suggestion.hpp>

#include <cstdint>

TEST_CASE("numbers are read as C, Python and Fortran write them") {
    using phisd::parse_number;
    CHECK(parse_number("+1.5e3") == 1500);
    CHECK(parse_number("-2.5D-1") == -0.25);
    CHECK(parse_number("1q2") == 100);
    CHECK(parse_number("0.1-100") == 1e-101);
    CHECK(parse_number("1.5e-999") == 0);
    CHECK(parse_number("-1.5e999") == -HUGE_VAL);
    CHECK_FALSE(phisd::parse_finite("1.5e999"));
    CHECK_FALSE(phisd::parse_finite("nan"));
    for (const char* wrong : {"", "+-1", "1,5", "1e", "1d", "1e2d3", "1-100", "1.0-2.5", "0x10"}) {
        CAPTURE(wrong);
        CHECK_FALSE(parse_number(wrong));
    }
    CHECK(phisd::parse_integer<std::uint64_t>("18446744073709551615") == UINT64_MAX);
    CHECK_FALSE(phisd::parse_integer<std::uint64_t>("18446744073709551616"));
    CHECK_FALSE(phisd::parse_integer<int>("3.5"));
}

TEST_CASE("a slip or an abbreviation gets a suggestion, and another word none") {
    const std::vector<std::string> names{"kappa", "boundary", "n"};
    CHECK(phisd::nearest_word("kpapa", names) == "kappa");
    CHECK(phisd::nearest_word("bound", names) == "boundary");
    CHECK(phisd::suggestion("N", names) == "; did you mean 'n'?");
    CHECK(phisd::suggestion("m", names).empty());
    CHECK_FALSE(phisd::nearest_word("length", names));
}
