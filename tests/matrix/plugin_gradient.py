"""Calls a problem plugin's gradient through the C ABI, with none of the host's code."""

import ctypes as c

import numpy as np

POINTER = c.c_void_p
DOUBLES = c.POINTER(c.c_double)
TASK = c.CFUNCTYPE(None, POINTER, c.c_int64, c.c_int32)
MESSAGE = c.CFUNCTYPE(None, POINTER, c.c_int32, c.c_char_p)
PARAMETER = c.CFUNCTYPE(POINTER, POINTER, c.c_char_p)
PARAMETER_AT = c.CFUNCTYPE(POINTER, POINTER, c.c_int64)
PARALLEL_FOR = c.CFUNCTYPE(None, POINTER, c.c_int64, TASK, POINTER)
EXTENSION = c.CFUNCTYPE(POINTER, POINTER, c.c_char_p, c.c_uint32)


def structure(**fields):
    return type("Structure", (c.Structure,), {"_fields_": [("size", c.c_uint32), *fields.items()]})


Value = structure(
    given=c.c_int32, name=c.c_char_p, text=c.c_char_p, count=c.c_int64, numbers=DOUBLES
)
Host = structure(
    abi_version=c.c_uint32,
    context=POINTER,
    threads=c.c_int64,
    message=MESSAGE,
    parameter=PARAMETER,
    parameter_at=PARAMETER_AT,
    parallel_for=PARALLEL_FOR,
    extension=EXTENSION,
)
Descriptor = structure(
    abi_version=c.c_uint32,
    kind=c.c_int32,
    flags=c.c_uint32,
    name=c.c_char_p,
    summary=c.c_char_p,
    parameter_count=c.c_int64,
    parameters=POINTER,
    create=c.CFUNCTYPE(c.c_int32, c.POINTER(Host), c.POINTER(POINTER)),
    destroy=c.CFUNCTYPE(None, POINTER),
    extension=EXTENSION,
)
ProblemTable = structure(
    unknowns=POINTER, gradient=c.CFUNCTYPE(c.c_int32, POINTER, DOUBLES, DOUBLES)
)


def as_value(name, text, given):
    try:
        numbers = [float({"true": 1, "false": 0}.get(word, word)) for word in text.split(",")]
    except ValueError:
        numbers = []
    array = (c.c_double * len(numbers))(*numbers)
    return Value(c.sizeof(Value), given, name.encode(), text.encode(), len(numbers), array)


class PluginGradient:
    """`plugin` is an entry of `phisd-host list --json`."""

    def __init__(self, plugin, given):
        texts = {p["name"]: p["default"] for p in plugin["parameters"] if p["default"] is not None}
        self.values = [
            as_value(key, str(text), key in given) for key, text in (texts | given).items()
        ]
        places = {value.name: c.addressof(value) for value in self.values}

        def run_tasks(context, count, run, data):
            for task in range(count):
                run(data, task, 0)

        self.host = Host(
            size=c.sizeof(Host),
            abi_version=1,
            threads=1,
            message=MESSAGE(lambda context, level, text: print(text)),
            parameter=PARAMETER(lambda context, name: places.get(name)),
            parameter_at=PARAMETER_AT(lambda context, i: dict(enumerate(places.values())).get(i)),
            parallel_for=PARALLEL_FOR(run_tasks),
            extension=EXTENSION(lambda context, name, revision: None),
        )
        entry = c.CDLL(plugin["file"]).phisd_plugin_entry
        entry.restype = c.POINTER(Descriptor)
        descriptor, self.instance = entry().contents, POINTER()
        assert descriptor.create(self.host, self.instance) == 0
        self.extension = lambda name: descriptor.extension(self.instance, name.encode(), 1)
        self.table = ProblemTable.from_address(self.extension("phisd.problem"))

    def offers(self, extension):
        return self.extension(extension) is not None

    def __call__(self, x):
        x, g = np.ascontiguousarray(x), np.empty_like(x)
        assert (
            self.table.gradient(self.instance, x.ctypes.data_as(DOUBLES), g.ctypes.data_as(DOUBLES))
            == 0
        )
        return g

    def hessian(self, x, step=1e-5):
        h = np.array([self(x + step * e) - self(x - step * e) for e in np.eye(x.size)]) / (2 * step)
        return (h + h.T) / 2
