# cmake -DPAGE=<folder> -DSCRIPTS=<names> -DOUTPUT=<file.cpp> -P embed.cmake
# Puts the style sheet and the scripts into page.html, and that into the strings of assets.hpp.
file(READ ${PAGE}/page.css STYLE)
foreach(name IN LISTS SCRIPTS)
  file(READ ${PAGE}/${name} text)
  string(APPEND SCRIPT "${text}\n")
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
