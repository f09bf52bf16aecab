/* The phisd plugin ABI, version 1. C99. SPDX-License-Identifier: MIT
 *
 * A plugin is a shared library that exports one function, `phisd_plugin_entry`. It is either a
 * problem (an energy) or a metric (a preconditioner).
 *
 * Growth     Nothing here changes meaning or position. Structs grow at their end, and `size`
 *            (sizeof the struct as its writer compiled it) says how much of one is there. New
 *            abilities arrive as extensions: function tables asked for by name and revision.
 * Ownership  Whoever allocates frees. Arguments are borrowed for the call. Descriptors and tables
 *            live as long as the library. Other memory that a call hands back stays valid until
 *            the same function is next called on that instance, or the instance is destroyed.
 * Arrays     A vector is n doubles. A block of `count` vectors holds them one after another.
 *            Inputs and outputs never overlap, and every entry of an output must be written.
 * Threads    An instance is called by one thread at a time, not always the same one. Instances
 *            share no state, since searches run side by side.
 * Failure    A call returns a status. Before any other than PHISD_OK it should give the reason
 *            through `phisd_host.message`. No exception or longjmp may cross a call.
 * Text       Strings are UTF-8 and end in a zero byte.
 */
#ifndef PHISD_PLUGIN_H
#define PHISD_PLUGIN_H

/* NOLINTBEGIN(modernize-*): this is C. */
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PHISD_ABI_VERSION 1
#define PHISD_EXPORT __attribute__((visibility("default")))

typedef int32_t phisd_status;
#define PHISD_OK 0
#define PHISD_OUTSIDE_DOMAIN 1 /* The energy is not defined at x: the driver shortens its step. */
#define PHISD_BAD_INPUT 2      /* The user's parameters or choice of plugins cannot work. */
#define PHISD_UNAVAILABLE 3    /* From the host only: it has no answer to this question now. */
#define PHISD_FAILED 4         /* Anything else. The search ends. */

/* ---- Parameters ---------------------------------------------------------------------------- */

#define PHISD_TYPE_INTEGER 1
#define PHISD_TYPE_REAL 2
#define PHISD_TYPE_BOOLEAN 3
#define PHISD_TYPE_TEXT 4
#define PHISD_TYPE_CHOICE 5   /* One of the words in `choices`. */
#define PHISD_TYPE_INTEGERS 6 /* One or more, separated by commas. */
#define PHISD_TYPE_REALS 7
#define PHISD_TYPE_PATH 8 /* A file's name; the host makes it absolute. */

#define PHISD_PARAMETER_REQUIRED 1U      /* The user must give it. */
#define PHISD_PARAMETER_ABOVE_MINIMUM 2U /* `minimum` itself is out of range. */
#define PHISD_PARAMETER_BELOW_MAXIMUM 4U /* `maximum` itself is out of range. */
/* A path that receives the user's start file when that ends in one of `choices`. The problem then
 * reads the file itself and offers its contents through PHISD_START. A choice such as "/poscar" is
 * a whole name, and "*" takes any other file that the host cannot read as a state. */
#define PHISD_PARAMETER_START_FILE 8U

/* The host checks values against this before it creates an instance. */
typedef struct phisd_parameter {
    uint32_t size; /* Also the stride of the array. */
    int32_t type;
    const char* name;
    const char* help;
    const char* default_text; /* As a user would type it. Null: absent unless given. */
    double minimum;           /* The range of a number. Equal bounds mean no limit. */
    double maximum;
    const char* choices; /* Words separated by '|', or null. */
    uint64_t flags;
} phisd_parameter;

/* A parameter's value, valid until the instance is destroyed. */
typedef struct phisd_value {
    uint32_t size;
    int32_t given; /* 1 if the user set it, 0 if it is the default. */
    const char* name;
    const char* text;
    int64_t count;         /* Entries in `numbers`; 0 for text, choices and paths. */
    const double* numbers; /* Integers are exact; a boolean is 0 or 1. */
} phisd_value;

/* ---- The host ------------------------------------------------------------------------------ */

#define PHISD_MESSAGE_REASON 0 /* Why the current call is about to fail. */
#define PHISD_MESSAGE_NOTICE 1 /* Something the user should know, such as a choice made. */

typedef void (*phisd_task)(void* data, int64_t task, int32_t worker);

/* Given to `create`, and valid until `destroy` returns. Call it only from within a call that the
 * host made, and on that thread. The first argument of each function is `context`. */
typedef struct phisd_host {
    uint32_t size;
    uint32_t abi_version;
    void* context;
    int64_t threads; /* The most threads that this instance may keep busy; at least 1. */

    /* The text is copied. */
    void (*message)(void* context, int32_t level, const char* text);
    /* Null if the parameter has neither a value nor a default. */
    const phisd_value* (*parameter)(void* context, const char* name);
    /* Lists the values, undeclared ones included; null past the last. */
    const phisd_value* (*parameter_at)(void* context, int64_t position);
    /* Runs tasks 0 to count - 1 on the host's threads and waits for them. Tasks that run at the
     * same time have different values of `worker`, which is below `threads`. */
    void (*parallel_for)(void* context, int64_t count, phisd_task run, void* data);
    /* A table of the host's, or null. Its functions take `context` as `self`. A metric finds its
     * problem here, as PHISD_PROBLEM and the problem's extensions, and may call those during
     * `create` and `update`. The host stands in for a missing Hessian product, sparse Hessian or
     * stiffness operator. */
    const void* (*extension)(void* context, const char* name, uint32_t revision);
} phisd_host;

/* ---- The plugin ---------------------------------------------------------------------------- */

#define PHISD_KIND_PROBLEM 1
#define PHISD_KIND_METRIC 2

#define PHISD_PLUGIN_OPEN_PARAMETERS 1U /* Undeclared parameters are passed on, as text. */
#define PHISD_PLUGIN_DISTRIBUTED 2U     /* It can work on a state spread over processes. */

typedef struct phisd_plugin {
    uint32_t size;
    uint32_t abi_version; /* PHISD_ABI_VERSION. A host refuses a later one than its own. */
    int32_t kind;
    uint32_t flags;
    const char* name;
    const char* summary; /* One line. */
    int64_t parameter_count;
    const phisd_parameter* parameters;

    /* `*self` is passed to every later call and may be null. After a failure there is nothing
     * to destroy. */
    phisd_status (*create)(const phisd_host* host, void** self);
    void (*destroy)(void* self);
    /* The table of that name, or null if the instance lacks it or that revision of it. The answer
     * never changes for an instance. One of PHISD_PROBLEM, PHISD_NON_GRADIENT and PHISD_METRIC is
     * required; the rest is not. */
    const void* (*extension)(void* self, const char* name, uint32_t revision);
} phisd_plugin;

/* The one exported symbol. It does no work and may be called from any thread. */
PHISD_EXPORT const phisd_plugin* phisd_plugin_entry(void);

/* Every table below is at revision 1. Its functions are required unless they say otherwise. */

/* ---- Problems ------------------------------------------------------------------------------ */

#define PHISD_PROBLEM "phisd.problem"
typedef struct phisd_problem {
    uint32_t size;
    /* n, fixed for the instance. With PHISD_PARTITION, the unknowns that this process holds. */
    phisd_status (*unknowns)(void* self, int64_t* n);
    phisd_status (*gradient)(void* self, const double* x, double* gradient);
} phisd_problem;

/* The table phisd_problem, offered under this name in place of PHISD_PROBLEM, flags a system
 * dx/dt = -g(x) that has no energy. `gradient` gives g, which is minus the right-hand side. The
 * "Hessian" is the Jacobian of g: entry (i, j) is the derivative of g[i] by x[j], and neither its
 * product nor its matrix need be symmetric. The index counts its eigenvalues of negative real part.
 * A host that does not know this name finds no PHISD_PROBLEM, and refuses the instance. */
#define PHISD_NON_GRADIENT "phisd.non_gradient"

#define PHISD_ENERGY "phisd.energy"
typedef struct phisd_energy {
    uint32_t size;
    /* The function whose derivative is exactly the gradient. */
    phisd_status (*energy)(void* self, const double* x, double* energy);
} phisd_energy;

#define PHISD_START "phisd.start"
typedef struct phisd_start {
    uint32_t size;
    /* The same seed gives the same start. */
    phisd_status (*start)(void* self, uint64_t seed, double* x);
} phisd_start;

/* Saving gradient calls matters more than anything else. */
#define PHISD_TRAIT_COSTLY_GRADIENT 1U

/* The caller fills this with the defaults; the callee changes what it knows. */
typedef struct phisd_traits_info {
    uint32_t size;
    uint32_t flags;
    int64_t index;          /* The Morse index usually sought. Default 1. */
    int64_t block_size;     /* Neighbouring unknowns that belong together. Default 0: unknown. */
    double residual_weight; /* The residual is this times the gradient's 2-norm. Default 1. */
    double length;          /* A large change in one unknown. Default 0: judged from the start. */
} phisd_traits_info;

#define PHISD_TRAITS "phisd.traits"
typedef struct phisd_traits {
    uint32_t size;
    phisd_status (*traits)(void* self, phisd_traits_info* info);
} phisd_traits;

#define PHISD_HESSIAN_PRODUCT "phisd.hessian_product"
typedef struct phisd_hessian_product {
    uint32_t size;
    /* May be null. Announces the point of the products that follow, so that work can be kept for
     * them. Other calls, at other points, may come in between. */
    phisd_status (*linearize)(void* self, const double* x);
    /* out = H(x) v for a block. x has the values last given to `linearize`. */
    phisd_status (*product)(void* self, const double* x, int64_t count, const double* v,
                            double* out);
} phisd_hessian_product;

/* A symmetric matrix in compressed rows, counted from 0, with both triangles stored and the columns
 * of each row strictly ascending. With PHISD_PARTITION: this process's rows, with global columns.
 * The caller sets `size`; the callee sets the rest and owns the arrays. */
typedef struct phisd_csr {
    uint32_t size;
    int64_t rows;
    int64_t entries;
    const int64_t* row_start; /* rows + 1 offsets, from 0 to `entries`. */
    const int64_t* column;
    const double* value;
} phisd_csr;

#define PHISD_SPARSE_HESSIAN "phisd.sparse_hessian"
/* The operator A that makes the problem stiff, such as the negative Laplacian; positive
 * semidefinite. A problem's own does not depend on x. The host's stand-in, the graph Laplacian of
 * the Hessian's off-diagonal magnitudes, does. */
#define PHISD_STIFFNESS "phisd.stiffness"
/* The table of both. The pattern may differ from one call to the next. */
typedef struct phisd_matrix {
    uint32_t size;
    phisd_status (*matrix)(void* self, const double* x, phisd_csr* out);
} phisd_matrix;

#define PHISD_BOUNDARY_DIRICHLET 1 /* The value one spacing beyond each end is 0. */
#define PHISD_BOUNDARY_NEUMANN 2   /* It equals the value at that end. */
#define PHISD_BOUNDARY_PERIODIC 3

/* The state is one value per point of a box. Axis 0 is x and varies fastest, so the state is a
 * C-order array of shape (nz, ny, nx). The caller sets `size`. */
typedef struct phisd_grid_info {
    uint32_t size;
    int32_t dimensions; /* 1 to 3; entries for further axes are ignored. */
    int64_t points[3];
    double spacing[3];
    double origin[3]; /* The coordinates of the first point. */
    int64_t boundary[3];
    double diffusion; /* The stiffness operator is this times the 3-, 5- or 7-point -Laplacian. */
} phisd_grid_info;

#define PHISD_GRID "phisd.grid"
typedef struct phisd_grid {
    uint32_t size;
    phisd_status (*grid)(void* self, phisd_grid_info* info);
} phisd_grid;

#define PHISD_FIELD_BOUNDARY_DATA 1U /* The values beyond Dirichlet ends need not be 0. */
#define PHISD_FIELD_SYMBOL 2U        /* `symbol` below gives a further operator. */
#define PHISD_FIELD_LATTICE 4U       /* The points are sites, and stand for no continuum. */

/* What a state on a box has beyond one value at every point. The components of a point lie
 * together, so the whole box is a C-order array of shape (nz, ny, nx, components). The state is
 * that without the points that are not inside. The caller sets `size`, and zeros in the rest. */
typedef struct phisd_field_info {
    uint32_t size;
    uint32_t flags;
    int64_t components;       /* 0 means 1. */
    const char* const* names; /* One per component, or null. */
    const double* diffusion;  /* One per component; null if the grid's serves all. */
    /* The kind of each axis's upper end, if it differs from the lower and neither is periodic. */
    int64_t upper_boundary[3];
    const uint8_t* inside; /* One per point, not 0 for an unknown; null if all are. */
    const double* outside; /* The whole box, for the values that the others hold; null if 0. */
} phisd_field_info;

/* In place of PHISD_GRID, for a state that it cannot describe. */
#define PHISD_FIELD "phisd.field"
typedef struct phisd_field {
    uint32_t size;
    phisd_status (*grid)(void* self, phisd_grid_info* info);
    phisd_status (*field)(void* self, phisd_field_info* info);
    /* May be null without PHISD_FIELD_SYMBOL. The Hessian multiplies a wave in that component by a
     * further function of its wave number. This writes it, finite, for `count` wave numbers. */
    phisd_status (*symbol)(void* self, int64_t component, int64_t count, const double* k,
                           double* values);
} phisd_field;

/* For a problem with PHISD_GRID or PHISD_FIELD, so that a search can begin on a coarser grid. */
#define PHISD_COARSE_GRID "phisd.coarse_grid"
typedef struct phisd_coarse_grid {
    uint32_t size;
    /* The parameter to change, and its value as a user would type it, for `create` to give the same
     * continuous problem with about `points[a]` points along each axis. It may refuse that value.
     */
    phisd_status (*setting)(void* self, const int64_t* points, const char** name,
                            const char** text);
} phisd_coarse_grid;

/* Directions along which the energy does not change. The search never moves along them, and they
 * do not count towards the index. */
#define PHISD_ZERO_MODES "phisd.zero_modes"
typedef struct phisd_zero_modes {
    uint32_t size;
    /* `most` bounds the count below. The first `constraints` modes are not symmetries but
     * directions forbidden to the state, which the problem has projected out of its derivatives. */
    phisd_status (*limits)(void* self, int64_t* most, int64_t* constraints);
    /* Writes `*count` vectors into room for `most`. They need not be orthogonal or independent. */
    phisd_status (*modes)(void* self, const double* x, int64_t* count, double* modes);
} phisd_zero_modes;

/* The host keeps each run of `length` unknowns at the norm `radius`. The problem gives its plain
 * derivatives, which may be asked for beside the spheres. */
#define PHISD_SPHERES "phisd.spheres"
typedef struct phisd_spheres {
    uint32_t size;
    phisd_status (*spheres)(void* self, int64_t* length, double* radius);
} phisd_spheres;

/* The positive definite matrix B of the inner product, such as a finite-element mass matrix.
 * Eigenvalues then solve H v = lambda B v, and the gradient's norm is that of inverse(B). */
#define PHISD_MASS "phisd.mass"
typedef struct phisd_mass {
    uint32_t size;
    phisd_status (*mass)(void* self, phisd_csr* out);
} phisd_mass;

#define PHISD_DISTANCE "phisd.distance"
typedef struct phisd_distance {
    uint32_t size;
    /* The least 2-norm of a - b over the symmetric images of b. For states that are far apart an
     * upper bound will do. */
    phisd_status (*distance)(void* self, const double* a, const double* b, double* distance);
} phisd_distance;

/* Generators of a finite group that leaves the energy unchanged. A landscape then searches from one
 * point of each class, and lists its images. Each map keeps lengths, and is linear but for a shift.
 * Leave out what PHISD_DISTANCE already takes as the same. */
#define PHISD_SYMMETRY "phisd.symmetry"
typedef struct phisd_symmetry {
    uint32_t size;
    phisd_status (*generators)(void* self, int64_t* count);
    /* Generators count from 0. x may be any vector, also one outside the domain. */
    phisd_status (*apply)(void* self, int64_t generator, const double* x, double* image);
} phisd_symmetry;

/* The unknowns are x, y and z of each atom that is not fixed, in order. The caller sets `size`. */
typedef struct phisd_atoms_info {
    uint32_t size;
    int32_t periodic[3];
    int64_t count;
    double cell[9];             /* Three lattice vectors, one after another. */
    const double* positions;    /* x, y and z of every atom, fixed or not. */
    const uint8_t* fixed;       /* One per atom, or null if none is fixed. */
    const char* const* species; /* One per atom, or null. */
} phisd_atoms_info;

#define PHISD_ATOMS "phisd.atoms"
typedef struct phisd_atoms {
    uint32_t size;
    phisd_status (*atoms)(void* self, const double* x, phisd_atoms_info* info);
} phisd_atoms;

/* A file format of the problem's field, which the host writes beside its own. */
#define PHISD_STATE_FILE "phisd.state_file"
typedef struct phisd_state_file {
    uint32_t size;
    /* `suffix` is letters and digits, without the dot. */
    phisd_status (*format)(void* self, const double* x, const char** suffix, const char** bytes,
                           int64_t* length);
} phisd_state_file;

/* The table phisd_state_file again, for an instance that has read a file in another format than
 * that of PHISD_STATE_FILE. The host writes both, so their suffixes must differ. */
#define PHISD_INPUT_FORMAT "phisd.input_format"

/* For a problem with a PHISD_PARAMETER_START_FILE whose files may hold several states. */
#define PHISD_STATE_READER "phisd.state_reader"
typedef struct phisd_state_reader {
    uint32_t size;
    /* Hands back the file's last states as a block: at least one, and at most `most`. A file that
     * describes another system than this instance's is PHISD_BAD_INPUT. */
    phisd_status (*read)(void* self, const char* path, int64_t most, int64_t* count,
                         const double** states);
} phisd_state_reader;

/* This process holds unknowns `offset` to `offset + n - 1`. The caller sets `size`. */
typedef struct phisd_partition_info {
    uint32_t size;
    int64_t rank;
    int64_t ranks;
    int64_t offset;
    int64_t total;
} phisd_partition_info;

/* A state spread over processes. All of them make the same calls in the same order. Vectors hold
 * the local unknowns; scalars, such as the energy, are global. */
#define PHISD_PARTITION "phisd.partition"
typedef struct phisd_partition {
    uint32_t size;
    phisd_status (*partition)(void* self, phisd_partition_info* info);
    /* Replaces each value by its sum over the processes, the same to the bit on all. */
    phisd_status (*sum)(void* self, int64_t count, double* values);
} phisd_partition;

/* ---- Metrics ------------------------------------------------------------------------------- */

#define PHISD_METRIC "phisd.metric"
typedef struct phisd_metric {
    uint32_t size;
    /* Builds a symmetric positive definite M at x; it comes before the first `solve`. Without
     * PHISD_MEMORY, M must not depend on earlier updates. */
    phisd_status (*update)(void* self, const double* x);
    /* out = inverse(M) b for a block. */
    phisd_status (*solve)(void* self, int64_t count, const double* b, double* out);
} phisd_metric;

#define PHISD_APPLY "phisd.apply"
typedef struct phisd_apply {
    uint32_t size;
    /* out = M v for a block. */
    phisd_status (*apply)(void* self, int64_t count, const double* v, double* out);
} phisd_apply;

#define PHISD_UPDATE_COST "phisd.update_cost"
typedef struct phisd_update_cost {
    uint32_t size;
    /* Called after `update`: how many solves cost as much as another one, from counted work and
     * not from a clock. Infinity says that another update would change nothing. */
    phisd_status (*update_cost)(void* self, double* solves);
} phisd_update_cost;

/* What a metric remembers from one update to the next, for checkpoints. */
#define PHISD_MEMORY "phisd.memory"
typedef struct phisd_memory {
    uint32_t size;
    phisd_status (*save)(void* self, int64_t* count, const double** values);
    /* Follows an `update` at the point of the last one before `save`, and makes M what it was
     * then. A count of 0 may come at any time and means: forget, a new search begins. */
    phisd_status (*restore)(void* self, int64_t count, const double* values);
} phisd_memory;

/* ---- Tables that only the host has --------------------------------------------------------- */

/* For metrics. Eigenvalues are those of H outside the declared zero modes. */
#define PHISD_ANALYSIS "phisd.analysis"
typedef struct phisd_analysis {
    uint32_t size;
    /* The Morse index k of the current search. Call it during `update`. */
    phisd_status (*index)(void* self, int64_t* index);
    /* 1 if the problem itself has that extension; 0 if it is missing or the host stands in. */
    int32_t (*is_native)(void* self, const char* name);
    /* The driver's rough values for eigenvalues 1 and k + 1 near the point of this `update`. They
     * cost nothing, and are PHISD_UNAVAILABLE until the driver has some. */
    phisd_status (*estimates)(void* self, double* lowest, double* guard);
    /* The `count` lowest eigenvalues at x, ascending, to about that relative tolerance, and their
     * orthonormal vectors unless `vectors` is null. This can cost more than a search. */
    phisd_status (*eigenpairs)(void* self, const double* x, int64_t count, double tolerance,
                               double* values, double* vectors);
    /* Only if `size` reaches past it. PHISD_UNAVAILABLE unless the search has found the unknowns
     * to be in unlike units, or their masses are. Then it writes a scale d for each, and
     * `estimates` are of D H D. */
    phisd_status (*scales)(void* self, double* scales);
} phisd_analysis;

/* For a problem whose default for one parameter depends on another. */
#define PHISD_DEFAULTS "phisd.defaults"
typedef struct phisd_defaults {
    uint32_t size;
    /* Says what the instance takes in place of the declared default, so that results record it. */
    phisd_status (*replace)(void* self, const char* name, const char* text);
} phisd_defaults;

/* Present when the host runs under MPI, which it has initialised. */
#define PHISD_MPI "phisd.mpi"
typedef struct phisd_mpi {
    uint32_t size;
    /* The processes that share this instance's state, as a handle for MPI_Comm_f2c. */
    phisd_status (*communicator)(void* self, int64_t* handle);
} phisd_mpi;

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*) */

#endif
