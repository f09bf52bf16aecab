/* A descriptor is read before any parameter, so DESCRIPTOR_FAULT in the environment breaks it. */
#include "faulty.h"

static phisd_status create(const phisd_host* host, void** self) {
    (void)self;
    return fail(host, PHISD_FAILED, "it is only a descriptor");
}

static const void* extension(void* self, const char* name, uint32_t revision) {
    (void)self, (void)name, (void)revision;
    return NULL;
}

static int has(const char* fault) {
    const char* chosen = getenv("DESCRIPTOR_FAULT");
    return chosen != NULL && same(chosen, fault);
}

const phisd_plugin* phisd_plugin_entry(void) {
    /* Both structs have grown, as a later header might make them. */
    static struct {
        phisd_parameter known;
        double later[3];
    } parameters[] = {{PARAMETER(PHISD_TYPE_REAL, "first", "1", "")},
                      {PARAMETER(PHISD_TYPE_INTEGER, "second", "2", "")}};
    static struct {
        phisd_plugin known;
        double later[3];
    } plugin;
    if (has("crash")) {
        crash();
    }
    phisd_parameter* second = &parameters[1].known;
    parameters[0].known.size = second->size = has("short_parameter") ? 16 : sizeof parameters[0];
    second->name = has("unnamed_parameter") ? NULL : has("repeated_parameter") ? "first" : "second";
    second->type = has("unknown_type") ? 99 : PHISD_TYPE_INTEGER;
    second->default_text = has("bad_default") ? "2.5" : "2";
    plugin.known = (phisd_plugin){
        .size = has("short") ? 40 : sizeof plugin,
        .abi_version = has("too_new") ? 99 : PHISD_ABI_VERSION,
        .kind = has("unknown_kind") ? 9 : PHISD_KIND_PROBLEM,
        .name = has("unnamed") ? NULL : "faulty_descriptor",
        .parameter_count = 2,
        .parameters = has("null_parameters") ? NULL : &parameters[0].known,
        .create = has("null_create") ? NULL : create,
        .destroy = has("null_destroy") ? NULL : free,
        .extension = has("null_extension") ? NULL : extension,
    };
    return has("null") ? NULL : &plugin.known;
}
