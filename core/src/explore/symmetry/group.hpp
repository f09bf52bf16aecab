// A finite group of isometries of a problem's states.
#pragma once

#include "explore/symmetry/signed_permutations.hpp"

#include <functional>
#include <variant>

namespace phisd::landscape {

/// A place in the group's list. The identity is 0.
using Element = Index;
using Subgroup = std::vector<Element>;  ///< Ascending.

/// One of the problem's own, by its number, or one that was found.
using Generator = std::variant<Index, SignedPermutation>;
void apply_generator(Problem& problem, const Generator& generator, In x, Out image);

/// Moves a state into a subspace. Empty for the whole space.
using Confinement = std::function<void(Out x)>;

/// Any thread may use it, each with its own instance of the problem.
class Group {
public:
    /// Every image of a point is looked at, so a larger group would cost more than it saves.
    static constexpr Index most_elements = 1024;

    /// Extends the group, unless it has this map already or would grow beyond `most_elements`.
    /// False in the last case. `generic` is a state that no map leaves in place.
    bool add(Problem& problem, Generator generator, In generic);
    [[nodiscard]] bool contains(Problem& problem, const Generator& generator, In generic) const;

    [[nodiscard]] Index order() const { return std::ssize(words_); }
    /// The map a after the map b.
    [[nodiscard]] Element product(Element a, Element b) const;
    [[nodiscard]] Subgroup generated_by(std::span<const Element> elements) const;
    /// For each element, the number of its left coset, in the order in which they first occur.
    [[nodiscard]] std::vector<Index> cosets(const Subgroup& subgroup) const;

    [[nodiscard]] Vector image(Problem& problem, Element element, In x) const;
    /// Of a direction.
    [[nodiscard]] Vector turned(Problem& problem, Element element, In v) const;
    /// Moves x to the nearest state that the subgroup leaves in place.
    void symmetrize(Problem& problem, const Subgroup& subgroup, Out x) const;
    [[nodiscard]] Confinement confinement(Problem& problem, Subgroup subgroup) const;

private:
    /// A generator after an earlier element.
    struct Word {
        Index generator = 0;
        Element rest = 0;
    };
    /// Two random projections of an element's image of the generic state.
    using Fingerprint = std::array<double, 2>;

    [[nodiscard]] std::optional<Element> find(const Fingerprint& print) const;
    [[nodiscard]] Fingerprint fingerprint(In image) const;
    bool enumerate(Problem& problem, In generic);

    std::vector<Generator> generators_;
    std::vector<Word> words_{{}};
    std::vector<std::vector<Element>> after_;  ///< By generator, its product with each element.
    std::vector<Fingerprint> prints_;
    Columns projections_;
};

}  // namespace phisd::landscape
