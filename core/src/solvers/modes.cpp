// Modes: sizing the block, and the dense path. The iteration is in lobpcg.cpp.
#include "solvers/modes.hpp"

#include <algorithm>

namespace phisd {

namespace {

/// A metric near |H| damps strongly negative modes, so random vectors first take this many
/// iterations without it.
constexpr Index cold_plain_iterations = 2;

}  // namespace

void Modes::reserve(Index count) {
    for (Columns* columns : {&vectors_, &images_}) {
        columns->rows = space_.size();
        columns->values.resize(std::max(columns->cols(), count) * columns->rows);
    }
}

void Modes::seed(Columns guesses) {
    vectors_ = std::move(guesses);
    count_ = vectors_.cols();
    reserve(count_);
}

void Modes::measure() {
    const Scratch work(space_, 3);
    randomize(work.col(0));
    a_.measure(work.col(0), work.col(1), work.col(2));
}

void Modes::select(Index count, Index dense_size) {
    dense_size_ = dense_size;
    whole_ = {};
    measure();
    const Index guesses = std::min({count_, count, a_.room()});
    count_ = 0;
    values_ = residuals_ = SmallVector();
    if (guesses > 0 && space_.total() > std::max(dense_size_, 3 * count)) {
        Work work(space_, guesses);
        absorb(work, vectors_.view().columns(0, guesses), guesses, {});
    }
    widen(count);
}

void Modes::widen(Index count, In guess) {
    count = std::min(count, a_.room());
    reserve(count);
    const bool one_process = space_.total() == space_.size();
    if (one_process && space_.total() <= std::max(dense_size_, 3 * count)) {
        take_from_whole(count);
        return;
    }
    if (!guess.empty() && count_ < count) {
        Work work(space_, count_ + 1);
        space_.copy(guess, vectors_.col(count_));
        absorb(work, vectors_.view().columns(count_, 1), count_ + 1, {});
    }
    fill(count);
}

void Modes::fill(Index count) {
    constexpr int most_tries = 8;  // Random vectors are independent, unless products overflow.
    for (int attempt = 0; count_ < count; ++attempt) {
        if (attempt == most_tries) {
            throw Error(Status::diverged, "the Hessian is too large for floating point");
        }
        const Block missing = vectors_.view().columns(count_, count - count_);
        for (Index j = 0; j < missing.cols; ++j) {
            randomize(missing.col(j));
        }
        Work work(space_, count);
        absorb(work, missing, count, {});
        plain_iterations_ = cold_plain_iterations;
    }
}

double Modes::product_error(Index i) {
    const Scratch work(space_, 2);
    if (exact() && a_.inexact()) {
        // The decomposition has the errors of products with the axes.
        const Out image = work.col(1);
        a_.apply_projected(vectors().col(i), image);
        return a_.rounding() + space_.distance(image, images().col(i)) +
               a_.product_error(vectors().col(i), image, work.col(0));
    }
    return a_.rounding() + a_.product_error(vectors().col(i), images().col(i), work.col(0));
}

void Modes::take_from_whole(Index count) {
    if (count > 0 && !exact()) {
        whole_ = a_.decompose_whole();
        a_.norm = whole_.values.cwiseAbs().maxCoeff();
        a_.noise = std::max(a_.noise, a_.rounding());
    }
    count_ = count;
    values_ = whole_.values.head(count);
    residuals_ = SmallVector::Zero(count);
    for (Index j = 0; j < count; ++j) {
        const In vector(whole_.vectors.col(j).data(), space_.size());
        space_.copy(vector, vectors_.col(j));
        space_.scale(values_[j], vector, images_.col(j));
    }
}

void Modes::archive(Archive& archive) {
    Columns kept(vectors());
    archive.block("modes", kept);
    archive("modes.draws", random_.draws);
    archive("modes.plain_iterations", plain_iterations_);
    if (archive.loading()) {
        seed(std::move(kept));
    }
}

}  // namespace phisd
