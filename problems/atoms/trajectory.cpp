#include "trajectory.hpp"

#include "unknowns.hpp"

#include <fmt/format.h>

#include <deque>
#include <fstream>

namespace phisd::atoms {

Frame read_last_frame(const std::string& path) {
    Frame last;
    Index frames = 0;
    std::ifstream stream(path, std::ios::binary);
    read_frames(stream, path, [&](Frame frame) {
        last = std::move(frame);
        ++frames;
    });
    if (frames > 1) {
        last.notices.push_back(fmt::format("{} holds {} frames; using the last", path, frames));
    }
    return last;
}

std::vector<double> read_states(const std::string& path, const Structure& structure,
                                double tolerance, Index most) {
    struct State {
        Index line = 0;
        std::optional<std::string> difference;
        std::vector<double> x;
    };
    const Unknowns unknowns(structure);
    std::deque<State> states;
    std::ifstream stream(path, std::ios::binary);
    read_frames(stream, path, [&](const Frame& frame) {
        State state{frame.lines[0], unlike_structures(structure, frame.structure, tolerance)};
        if (!state.difference) {
            state.x.resize(unknowns.size());
            unknowns.gather(frame.structure.positions, state.x);
        }
        states.push_back(std::move(state));
        if (std::ssize(states) > most) {
            states.pop_front();
        }
    });
    std::vector<double> block;
    for (const State& state : states) {
        if (state.difference) {
            throw plugin::BadInput(
                fmt::format("{}, line {}: this frame does not match the problem's atoms: it has {}",
                            path, state.line, *state.difference));
        }
        block.insert(block.end(), state.x.begin(), state.x.end());
    }
    return block;
}

}  // namespace phisd::atoms
