// Checks of linear operators that are known only by their products.
#pragma once

#include "check/findings.hpp"
#include "check/vectors.hpp"

namespace phisd::check {

/// Two ways to the same number may differ by this fraction: far above rounding, even after an
/// ill-conditioned solve, and far below a wrong term.
inline constexpr double agreement = 1e-6;
/// Calls that should repeat may differ by this fraction, as sums over threads do.
inline constexpr double repetition = 1e-11;

/// The worst entry, each being allowed `relative` times its own and the typical size.
Mismatch compare(In value, In expected, double relative, double absolute = 0);

using Measure = std::function<Mismatch(In direction)>;

struct Located {
    Mismatch worst;
    std::optional<Index> unknown;  ///< Set if this one direction fails by itself.
};

/// Measures along `weights`, a group of unknowns at a time: singly if they are few. A group that
/// fails is halved down to its worst unknown, so one fault among n takes about 2 log n measures.
Located locate(In weights, const Measure& measure);

/// Judges a measure whose `entry` is a row and whose unknown is a column.
Finding judged_in_matrix(const Located& found, const std::string& value,
                         const std::string& expected);

/// u'Av against v'Au.
Finding check_symmetric(const std::string& call, Index n, const Map& op,
                        double relative = agreement);

/// Conjugate gradients, which seek out a direction of negative curvature where a random one would
/// miss it. With `definite`, no curvature at all fails too.
Finding check_positive(const std::string& call, Index n, const Map& op, bool definite);

using BlockMap = std::function<void(ConstBlock, Block)>;

/// One vector through a block operator.
Map singly(BlockMap op);

/// A block against its vectors one at a time, and a sum of vectors against the sum of their images.
Finding check_block(const std::string& call, Index n, const BlockMap& op);
Finding check_linear(const std::string& call, Index n, const Map& op);
Finding check_block_written(const std::string& call, Index n, const BlockMap& op);

/// The first that fails, or else the last.
Finding first_failure(const std::vector<std::function<Finding()>>& checks);

}  // namespace phisd::check
