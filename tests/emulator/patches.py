"""The two places where CuPy and numba-cuda must be met halfway.

A driver sees only cubins, so each compiler is made to leave its PTX on disk under the cubin's hash.
And CuPy links the CUDA runtime statically, so its calls are pointed at the emulated driver. Both
lean on private parts of the libraries; tests/gpu/constraints.txt pins the versions that fit.
"""

import ctypes
import importlib.abc
import importlib.util
import os
import pickle
import re
from ctypes import c_int, c_uint64, c_void_p

from tests.emulator import HERE, TIMED_COMPILES, build, driver, folder, making
from tests.emulator.loading import digest, keep_ptx

HOST_TO_DEVICE, DEVICE_TO_HOST, DEVICE_TO_DEVICE = 1, 2, 3


class ImportPatcher(importlib.abc.MetaPathFinder):
    """Patches each library right after the product imports it, and imports none itself."""

    def __init__(self):
        self.pending = {
            "cupy_backends.cuda.api.runtime": patch_cupy_runtime,
            "cupy.cuda.compiler": patch_cupy_compiler,
            "numba.cuda.cudadrv.driver": patch_numba_linker,
        }

    def find_spec(self, name, path, target=None):
        if (patch := self.pending.pop(name, None)) is None:
            return None
        spec = importlib.util.find_spec(name)
        self.pending[name] = patch
        if spec is not None:
            execute = spec.loader.exec_module
            spec.loader.exec_module = lambda module: (execute(module), patch(module))
        return spec


def patch_numba_linker(module):
    if not hasattr(module, "_Linker"):  # Numba's own module of that name, without numba-cuda
        return
    linker = module._Linker
    complete = linker.complete

    def complete_and_keep(self):
        ptx = self.get_linked_ptx() if self._has_ltoir else self._object_codes[0].code
        cubin = complete(self)
        keep_ptx(cubin.code, ptx)
        return cubin

    linker.complete = complete_and_keep


def patch_cupy_compiler(compiler):
    compile_program = compiler._NVRTCProgram.compile

    def compile_and_keep(self, options=(), log_stream=None):
        is_timed = TIMED_COMPILES in os.environ
        if not is_timed and any(option.startswith("--maxrregcount") for option in options):
            # Only the PTX is run, and the registers are given, so machine code need not be good.
            options = (*options, "--ptxas-options=-O0")
        if self.method != "cubin":
            return compile_program(self, options, log_stream)
        # Tests run side by side, and some with a fresh cache of CuPy's. NVRTC works once for all.
        result = (
            folder() / f"{digest(repr((self.src, options, self.name_expressions)).encode())}.nvrtc"
        )
        if is_timed:
            result.unlink(missing_ok=True)
        with making(result) as draft:
            if draft:
                compiled = compile_program(self, options, log_stream)
                keep_ptx(compiled[0], compiler.nvrtc.getPTX(self.ptr))
                draft.write_bytes(pickle.dumps(compiled))
        return pickle.loads(result.read_bytes())

    compiler._NVRTCProgram.compile = compile_and_keep


def patch_cupy_runtime(runtime):
    """This runs before CuPy's other modules copy the runtime's C entry points."""
    for name, function in runtime_functions(runtime).items():
        if hasattr(runtime, name):
            setattr(runtime, name, function)
        if name in runtime.__pyx_capi__:
            redirect_capsule(runtime.__pyx_capi__[name], function)


def redirect_capsule(capsule, function):
    """Cython exports each function in a capsule whose name is its C signature."""
    library = folder() / "trampolines.so"
    build(HERE / "trampolines.cpp", library)
    trampoline_to, python = ctypes.PyDLL(str(library)).trampoline_to, ctypes.pythonapi
    trampoline_to.restype, python.PyCapsule_GetName.restype = c_void_p, ctypes.c_char_p
    signature = python.PyCapsule_GetName(ctypes.py_object(capsule)).decode()
    result, parameters = re.fullmatch(r"(.*?) ?\((.*)\)", signature).groups()
    kinds = [
        kind.strip() for kind in parameters.split(",") if "__pyx" not in kind and kind != "void"
    ]

    def call(*registers):
        pairs = zip(kinds, registers, strict=False)
        return function(
            *(c_int(bits).value if kind.endswith("int") else bits for kind, bits in pairs)
        )

    python.Py_IncRef(ctypes.py_object(call))
    address = trampoline_to(ctypes.py_object(call), "*" in result, -1 if result == "int" else 0)
    python.PyCapsule_SetPointer(ctypes.py_object(capsule), c_void_p(address))


def runtime_functions(runtime):
    """The CUDA runtime as CuPy calls it, in terms of the driver."""
    cuda = driver()

    def call(function, *arguments):
        if status := function(*(c_uint64(a) if isinstance(a, int) else a for a in arguments)):
            raise runtime.CUDARuntimeError(status)

    def ask(function, kind, *arguments):
        answer = kind()
        call(function, ctypes.byref(answer), *arguments)
        return answer.value

    def current_device():
        if not ask(cuda.cuCtxGetCurrent, c_uint64):
            set_device(0)
        return ask(cuda.cuCtxGetDevice, c_int)

    def set_device(index):
        """As under CUDA 12, it opens the device."""
        device = ask(cuda.cuDeviceGet, c_int, index)
        call(cuda.cuCtxSetCurrent, ask(cuda.cuDevicePrimaryCtxRetain, c_uint64, device))

    def allocate(size):
        current_device()
        return ask(cuda.cuMemAlloc, c_uint64, size)

    def free_pinned(address):
        current_device()
        call(cuda.cuMemFreeHost, address)

    def owner(address):
        device = c_int(-1)
        cuda.cuPointerGetAttribute(ctypes.byref(device), 9, c_uint64(address))
        return device.value

    def memory_type(address):
        return 2 if owner(address) >= 0 else 0

    def copy(target, source, size, kind, stream=0):
        if kind not in (HOST_TO_DEVICE, DEVICE_TO_HOST, DEVICE_TO_DEVICE):
            kind = HOST_TO_DEVICE * (owner(target) >= 0) + DEVICE_TO_HOST * (owner(source) >= 0)
        name = {HOST_TO_DEVICE: "HtoD", DEVICE_TO_HOST: "DtoH", DEVICE_TO_DEVICE: "DtoD"}[kind]
        call(getattr(cuda, f"cuMemcpy{name}"), target, source, size)

    def fill(address, value, size, stream=0):
        call(cuda.cuMemsetD8, address, value, size)

    def memory_info():
        total = c_uint64()
        return ask(cuda.cuMemGetInfo, c_uint64, ctypes.byref(total)), total.value

    def synchronise(*_):
        call(cuda.cuCtxSynchronize)

    def new_stream(*_):
        return ask(cuda.cuStreamCreate, c_uint64, 0)

    def nothing(*_):
        return None

    return {
        "getDevice": current_device,
        "setDevice": set_device,
        "getDeviceCount": lambda: ask(cuda.cuDeviceGetCount, c_int),
        "_ensure_context": current_device,
        "deviceGetAttribute": lambda *which: ask(cuda.cuDeviceGetAttribute, c_int, *which),
        "malloc": allocate,
        "free": lambda address: call(cuda.cuMemFree, address),
        "hostAlloc": lambda size, flags: ask(cuda.cuMemHostAlloc, c_uint64, size, flags),
        "freeHost": free_pinned,
        "memGetInfo": memory_info,
        "pointerGetMemoryType": memory_type,
        "pointerGetAttributes": lambda at: runtime.PointerAttributes(
            owner(at), at, 0, memory_type(at)
        ),
        "streamIsCapturing": lambda stream: 0,
        "eventCreateWithFlags": lambda flags: ask(cuda.cuEventCreate, c_uint64, flags),
        "eventQuery": lambda event: 0,
        **dict.fromkeys(("memcpy", "memcpyAsync"), copy),
        **dict.fromkeys(("memset", "memsetAsync"), fill),
        **dict.fromkeys(
            ("deviceSynchronize", "streamSynchronize", "eventSynchronize"), synchronise
        ),
        **dict.fromkeys(
            ("streamCreate", "streamCreateWithFlags", "streamCreateWithPriority"), new_stream
        ),
        **dict.fromkeys(
            ("streamDestroy", "streamWaitEvent", "eventRecord", "eventDestroy"), nothing
        ),
    }
