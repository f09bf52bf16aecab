// Records which plugin a thread is in, for the message after a crash.
#pragma once

namespace phisd::loader {

/// Marks this thread as being inside a call, for as long as it lives. The texts are borrowed.
class ActiveCall {
public:
    ActiveCall(const char* plugin_label, const char* call_name);
    ~ActiveCall();
    ActiveCall(const ActiveCall&) = delete;
    ActiveCall& operator=(const ActiveCall&) = delete;

    /// This thread's innermost, or null.
    static const ActiveCall* current();

    const char* const plugin;
    const char* const call;

private:
    const ActiveCall* outer_;
};

}  // namespace phisd::loader
