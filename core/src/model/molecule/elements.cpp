#include "model/molecule/elements.hpp"

#include <array>
#include <string>

namespace phisd::molecule {

namespace {

/// Each takes three characters.
constexpr std::string_view symbols =
    "H  He Li Be B  C  N  O  F  Ne Na Mg Al Si P  S  Cl Ar K  Ca Sc Ti V  Cr "
    "Mn Fe Co Ni Cu Zn Ga Ge As Se Br Kr Rb Sr Y  Zr Nb Mo Tc Ru Rh Pd Ag Cd "
    "In Sn Sb Te I  Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf "
    "Ta W  Re Os Ir Pt Au Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U  Np Pu Am Cm ";
constexpr std::string_view nonmetals =
    "H  He B  C  N  O  F  Ne Si P  S  Cl Ar Ge As Se Br Kr Te I  Xe Rn ";

/// In pm, from Cordero et al., Dalton Trans. (2008) 2832.
constexpr std::array<int, symbols.size() / 3> radii{
    31,  28,  128, 96,  84,  76,  71,  66,  57,  58,  166, 141, 121, 111, 107, 105,
    102, 106, 203, 176, 170, 160, 153, 139, 139, 132, 126, 124, 132, 122, 122, 120,
    119, 120, 120, 116, 220, 195, 190, 175, 164, 154, 147, 146, 142, 139, 145, 144,
    142, 139, 139, 138, 139, 140, 244, 215, 207, 204, 203, 201, 199, 198, 198, 196,
    194, 192, 192, 189, 190, 187, 187, 175, 170, 162, 151, 144, 141, 136, 136, 132,
    145, 146, 148, 140, 150, 150, 260, 221, 215, 206, 200, 196, 190, 187, 180, 169};

}  // namespace

std::optional<Element> find_element(std::string_view symbol) {
    std::string entry(symbol);
    entry.resize(3, ' ');
    const std::size_t place = symbols.find(entry);
    if (symbol.size() > 2 || place == std::string_view::npos || place % 3 != 0) {
        return std::nullopt;
    }
    return Element{radii.at(place / 3) / 100.0, nonmetals.find(entry) == std::string_view::npos};
}

}  // namespace phisd::molecule
