// All that the program prints. Results go to stdout, the rest to stderr. Any thread may call.
#pragma once

#include <string>
#include <string_view>

namespace phisd::host::console {

/// Whether --json was given. What plugins write to stdout then goes to stderr.
bool json();

/// Writes to stdout. A failure is reported when the program ends.
void print(std::string_view text);

/// One line on stderr. A notice that has been given before is not repeated.
void notice(const std::string& text);
/// Keeps its line breaks, since a plugin may point at a mistake with a caret.
void error(const std::string& text);

/// On a terminal, replaces the live line by `row`. Elsewhere prints it as a row of a table under
/// `heading` if it is a `milestone`, or if nothing has been shown for some seconds.
void progress(const std::string& heading, const std::string& row, bool milestone);

/// Whether `count` is 0, 1, 2, 5, 10, 20, 50 and so on.
bool is_milestone(long long count);

/// Bad input gets one line. So while a run is being set up, notices and progress are held back:
/// until `release`, `print` or `error`, or until the first of them that comes after a moment.
void hold();
void release();
void drop_held();

// For the program's entry point.
void open();
void configure(bool json, bool quiet);
/// Of several ranks, all but one print nothing.
void mute(bool muted);
/// False if stdout could not be written.
bool close();

}  // namespace phisd::host::console
