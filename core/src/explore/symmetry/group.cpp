#include "explore/symmetry/group.hpp"

#include "linalg/algebra.hpp"

#include <set>

namespace phisd::landscape {

void apply_generator(Problem& problem, const Generator& generator, In x, Out image) {
    if (const auto* map = std::get_if<SignedPermutation>(&generator)) {
        map->apply(x, image);
    } else {
        problem.apply_symmetry(std::get<Index>(generator), x, image);
    }
}

bool Group::add(Problem& problem, Generator generator, In generic) {
    Group larger;
    larger.generators_ = generators_;
    larger.generators_.push_back(std::move(generator));
    if (!larger.enumerate(problem, generic)) {
        return false;
    }
    if (larger.order() > order()) {
        *this = std::move(larger);
    }
    return true;
}

bool Group::contains(Problem& problem, const Generator& generator, In generic) const {
    Vector moved(generic.size());
    apply_generator(problem, generator, generic, moved);
    return prints_.empty() ? std::ranges::equal(moved, generic)
                           : find(fingerprint(moved)).has_value();
}

Group::Fingerprint Group::fingerprint(In image) const {
    const auto v = SmallVector::Map(image.data(), std::ssize(image));
    const SmallVector print =
        Small::Map(projections_.values.data(), projections_.rows, 2).transpose() * v;
    return {print[0], print[1]};
}

std::optional<Element> Group::find(const Fingerprint& print) const {
    // Loose enough for a rotation whose entries have eight digits.
    constexpr double same = 1e-6;
    const auto found = std::ranges::find_if(prints_, [&](const Fingerprint& other) {
        return std::abs(print[0] - other[0]) + std::abs(print[1] - other[1]) <= same;
    });
    return found != prints_.end() ? std::optional(found - prints_.begin()) : std::nullopt;
}

/// Breadth first, so that each element has a shortest word.
bool Group::enumerate(Problem& problem, In generic) {
    Space space(problem);
    projections_ = Columns(space.size(), 2);
    for (Index j = 0; j < 2; ++j) {
        space.randomize(0, j, projections_.col(j));
        space.scale(1 / space.norm(generic), projections_.col(j), projections_.col(j));
    }
    prints_ = {fingerprint(generic)};
    after_.resize(generators_.size());
    Vector next(generic.size());
    for (Element element = 0; element < order(); ++element) {
        const Vector here = image(problem, element, generic);
        for (Index k = 0; k < std::ssize(generators_); ++k) {
            apply_generator(problem, generators_[k], here, next);
            const Fingerprint print = fingerprint(next);
            after_[k].push_back(find(print).value_or(order()));
            if (after_[k].back() == order()) {
                words_.push_back({k, element});
                prints_.push_back(print);
            }
        }
        if (order() > most_elements) {
            return false;
        }
    }
    return true;
}

Element Group::product(Element a, Element b) const {
    return a == 0 ? b : after_[words_[a].generator][product(words_[a].rest, b)];
}

Subgroup Group::generated_by(std::span<const Element> elements) const {
    Subgroup members{0};
    std::vector<bool> member(order());
    member[0] = true;
    std::vector<Element> needed;
    for (const Element element : elements) {
        if (member[element]) {
            continue;
        }
        needed.push_back(element);
        for (std::size_t i = 0; i < members.size(); ++i) {
            for (const Element generator : needed) {
                if (const Element next = product(generator, members[i]); !member[next]) {
                    member[next] = true;
                    members.push_back(next);
                }
            }
        }
    }
    std::ranges::sort(members);
    return members;
}

std::vector<Index> Group::cosets(const Subgroup& subgroup) const {
    std::vector<Index> number(order(), -1);
    for (Index element = 0, count = 0; element < order(); ++element) {
        if (number[element] < 0) {
            for (const Element member : subgroup) {
                number[product(element, member)] = count;
            }
            ++count;
        }
    }
    return number;
}

Vector Group::image(Problem& problem, Element element, In x) const {
    if (element == 0) {
        return {x.begin(), x.end()};
    }
    const auto [generator, rest] = words_[element];
    Vector moved(x.size());
    if (rest == 0) {
        apply_generator(problem, generators_[generator], x, moved);
    } else {
        apply_generator(problem, generators_[generator], image(problem, rest, x), moved);
    }
    return moved;
}

Vector Group::turned(Problem& problem, Element element, In v) const {
    Vector moved = image(problem, element, v);
    // Only declared maps can shift the origin, and those come first.
    if (element != 0 && std::holds_alternative<Index>(generators_.front())) {
        Space(problem).add(1, moved, -1, image(problem, element, Vector(v.size())), moved);
    }
    return moved;
}

/// Along a chain of ever larger subgroups, which takes far fewer images than there are elements.
void Group::symmetrize(Problem& problem, const Subgroup& subgroup, Out x) const {
    Space space(problem);
    Subgroup done{0};
    for (const Element next : subgroup) {
        if (std::ranges::binary_search(done, next)) {
            continue;
        }
        const std::vector<Index> coset = cosets(done);
        done.push_back(next);
        done = generated_by(done);
        std::set<Index> met{0};
        Vector sum(x.begin(), x.end());
        for (const Element element : done) {
            if (met.insert(coset[element]).second) {
                space.add(1, sum, 1, image(problem, element, x), sum);
            }
        }
        space.scale(1 / static_cast<double>(met.size()), sum, x);
    }
}

Confinement Group::confinement(Problem& problem, Subgroup subgroup) const {
    if (subgroup.size() == 1) {
        return {};
    }
    return
        [this, &problem, fixing = std::move(subgroup)](Out x) { symmetrize(problem, fixing, x); };
}

}  // namespace phisd::landscape
