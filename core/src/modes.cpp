// Modes: moving the block, sizing it, and the dense path. The iteration is in lobpcg.cpp.
#include "modes.hpp"

#include "snapshot.hpp"

#include <algorithm>

namespace phisd {

namespace {

/// A product or a decomposition is good to this many roundings of the Hessian's norm.
constexpr double product_roundings = 8;

/// A metric near |H| damps strongly negative modes, so random vectors first take this many
/// iterations without it.
constexpr Index cold_plain_iterations = 2;

}  // namespace

Modes::Modes(Problem& problem, std::uint64_t seed)
    : problem_(problem), space_(problem), locked_(problem), seed_(seed) {}

void Modes::reserve(Index count) {
    for (Basis* basis : {&ritz_, &momentum_, &fresh_}) {
        for (Columns* columns : {&basis->vectors, &basis->images}) {
            columns->rows = space_.size();
            columns->values.resize(std::max(columns->cols(), count) * columns->rows);
        }
    }
}

void Modes::multiply(ConstBlock v, Block out) {
    problem_.hessian_product(v, out);
    project_out(space_, locked_.basis(), out);
}

void Modes::move_to(In x) {
    point_ = x;
    problem_.linearize(x);
    locked_.declare(x, symmetry_limit_);
    whole_ = {};
    momentum_count_ = 0;
}

void Modes::select(Index count, Index dense_size) {
    dense_size_ = dense_size;
    measure_hessian();
    const Index guesses = std::min({count_, count, room()});
    count_ = 0;
    values_ = residuals_ = SmallVector();
    if (guesses > 0 && space_.total() > std::max(dense_size_, 3 * count)) {
        std::swap(ritz_.vectors, fresh_.vectors);
        absorb(guesses, guesses, {});
    }
    widen(count);
}

void Modes::widen(Index count, In guess) {
    count = std::min(count, room());
    reserve(count);
    const bool one_process = space_.total() == space_.size();
    if (one_process && space_.total() <= std::max(dense_size_, 3 * count)) {
        take_from_whole(count);
        return;
    }
    if (!guess.empty() && count_ < count) {
        space_.copy(guess, fresh_.vectors.col(0));
        absorb(1, count_ + 1, {});
    }
    fill(count);
}

void Modes::fill(Index count) {
    constexpr int most_tries = 8;  // Random vectors are independent, unless products overflow.
    for (int attempt = 0; count_ < count; ++attempt) {
        if (attempt == most_tries) {
            throw Error(Status::diverged, "the Hessian is too large for floating point");
        }
        const Index missing = count - count_;
        for (Index j = 0; j < missing; ++j) {
            randomize(fresh_.vectors.col(j));
        }
        absorb(missing, count, {});
        plain_iterations_ = cold_plain_iterations;
    }
}

void Modes::measure_hessian() {
    reserve(1);
    const Out probe = momentum_.vectors.col(0);
    const Out image = momentum_.images.col(0);
    randomize(probe);
    multiply(probe, image);
    const double length = space_.norm(probe);
    hessian_norm_ = space_.norm(image) / length;
    noise_ = product_roundings * epsilon * hessian_norm_ +
             difference_error(probe, image, fresh_.images.col(0)) / length;
    // Each unknown is off by a random part of its last place.
    std::transform(probe.begin(), probe.end(), point_.begin(), probe.begin(), std::multiplies());
    multiply(probe, image);
    gradient_floor_ = epsilon * space_.norm(image);
}

/// Halving the difference step changes a product by most of its truncation error and by more than
/// its noise.
double Modes::difference_error(In v, In image, Out scratch) {
    if (!problem_.differenced()) {
        return 0;
    }
    const double length = problem_.length();
    problem_.set_length(length / 2);
    multiply(v, scratch);
    problem_.set_length(length);
    return 2 * space_.distance(image, scratch);
}

double Modes::product_error(Index i) {
    const double rounding = product_roundings * epsilon * hessian_norm_;
    return rounding + difference_error(vectors().col(i), images().col(i), fresh_.vectors.col(0));
}

void Modes::decompose_whole() {
    const Index n = space_.size();
    const ConstBlock locked = locked_.basis();
    const Small free = locked.cols == 0
                           ? Small(Small::Identity(n, n))
                           : orthogonal_complement(Small::Map(locked.data, n, locked.cols));
    Small images(n, free.cols());
    problem_.hessian_product({free.data(), n, free.cols()}, {images.data(), n, free.cols()});
    whole_ = decompose(free.transpose() * images);
    whole_.vectors = free * whole_.vectors;
    hessian_norm_ = whole_.values.cwiseAbs().maxCoeff();
    noise_ = std::max(noise_, product_roundings * epsilon * hessian_norm_);
}

void Modes::take_from_whole(Index count) {
    if (count > 0 && !exact()) {
        decompose_whole();
    }
    count_ = count;
    values_ = whole_.values.head(count);
    residuals_ = SmallVector::Zero(count);
    for (Index j = 0; j < count; ++j) {
        const In vector(whole_.vectors.col(j).data(), space_.size());
        space_.copy(vector, ritz_.vectors.col(j));
        space_.scale(values_[j], vector, ritz_.images.col(j));
    }
}

void Modes::save(Snapshot& snapshot) const {
    snapshot.vectors["modes"] = Columns(vectors());
    put(snapshot, "modes.draws", draws_);
    put(snapshot, "modes.symmetry_limit", symmetry_limit_);
    put(snapshot, "modes.plain_iterations", plain_iterations_);
}

void Modes::load(const Snapshot& snapshot) {
    ritz_.vectors = stored_block(snapshot, "modes", space_.size());
    count_ = ritz_.vectors.cols();
    reserve(count_);
    take(snapshot, "modes.draws", draws_);
    take(snapshot, "modes.symmetry_limit", symmetry_limit_);
    take(snapshot, "modes.plain_iterations", plain_iterations_);
}

}  // namespace phisd
