# cmake -DPAGE=<folder> -DSTYLES=<names> -DSCRIPTS=<names> -DOUTPUT=<file.cpp> -P embed.cmake
# Puts the style sheets and the scripts into page.html, and that into the strings of assets.hpp.
foreach(kind STYLE SCRIPT)
  foreach(name IN LISTS ${kind}S)
    file(READ ${PAGE}/${name} text)
    string(APPEND ${kind} "${text}\n")
  endforeach()
endforeach()
set(DATA ")page\";\nconstexpr char after[] = R\"page(")

file(READ ${PAGE}/page.html html)
string(CONFIGURE "${html}" html @ONLY)
file(WRITE ${OUTPUT} "#include \"report/assets.hpp\"
namespace phisd::report {
constexpr char before[] = R\"page(${html})page\";
const std::string_view page_before_data(before, sizeof before - 1);
const std::string_view page_after_data(after, sizeof after - 1);
}
")
