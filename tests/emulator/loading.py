"""From a cubin to its PTX, and from a kernel of that to code that the driver can run.

A kernel is compiled only when somebody asks for it, since a module may hold many.
"""

import ctypes
import hashlib
import os
import sys
from collections import Counter
from ctypes import POINTER, c_bool, c_char_p, c_int, c_int64, c_void_p
from dataclasses import dataclass, field
from functools import cached_property

from tests.emulator import build, cubin, folder
from tests.emulator.ptx import Translation
from tests.emulator.syntax import NoSuchKernelError

SUCCESS, INVALID_IMAGE, NOT_FOUND = 0, 200, 500
FLAGS = ("-Og", "-w", "-fno-strict-aliasing")  # the code runs as fast as with -O1

images = []
"""The cubins that the driver has loaded. It knows each by its index."""
kernels = {}
"""By the index of the cubin, and the name."""


def digest(content):
    return hashlib.sha256(content).hexdigest()[:24]


def ptx_path(image):
    return folder().with_name(f"{digest(image)}.ptx")


def keep_ptx(compiled, ptx):
    padded = ctypes.create_string_buffer(bytes(compiled) + b"\0" * 64)
    draft = folder().with_name(f"{os.getpid()}.draft")
    draft.write_bytes(ptx.rstrip(b"\0"))
    draft.replace(ptx_path(cubin.image_at(ctypes.addressof(padded))))


class BasicBlock(ctypes.Structure):
    """Mirrors `BasicBlock` in machine.h."""

    _fields_ = (
        ("run", c_void_p),
        ("instructions", c_int),
        ("warps", c_int64),
        ("lanes", c_int64),
        ("arrivals", c_int64),
        ("ignores_barrier", c_bool),
    )


class Kernel(ctypes.Structure):
    """Mirrors the start of `Kernel` in machine.h."""

    _fields_ = (("code", POINTER(BasicBlock)), ("block_count", c_int), ("gpu_registers", c_int))


@dataclass(frozen=True, order=True)
class BarrierSite:
    """One `bar.warp.sync`. Inlining and unrolling may make several of one `__syncwarp`."""

    kernel: str
    number: int  # in the order of the kernel's PTX
    frames: tuple  # as in a profile
    module: str = field(repr=False)  # kernels of two modules may have one name
    block: BasicBlock = field(repr=False, compare=False)


class LoadedKernel:
    def __init__(self, image, name):
        self.name, self.ptx = name, ptx_path(image)
        library = folder() / f"{digest(image + name.encode())}.so"
        if not library.exists():
            source = library.with_suffix(f".{os.getpid()}.cpp")
            source.write_text(self.translation.source())
            build(source, library, *FLAGS)
            source.unlink()
        kernel = Kernel.in_dll(ctypes.CDLL(str(library)), "kernel")
        kernel.gpu_registers = cubin.register_count(image, name)
        self.address, self.blocks = ctypes.addressof(kernel), kernel.code[: kernel.block_count]

    @cached_property
    def translation(self):
        """A kernel that is already compiled needs it only to name places in the source."""
        return Translation(self.ptx.read_text(), self.name)

    def profile(self, counter):
        """Its instructions so far, by their frames, for each of its "warps" or "lanes"."""
        counts = Counter()
        for index, block in enumerate(self.blocks):
            if runs := getattr(block, counter):
                for frames in self.translation.block_at(index).instructions:
                    counts[frames] += runs
        return counts

    def barrier_arrivals(self):
        """At the barriers of a warp. A library's own kernels wait at others too."""
        translation = self.translation
        return {
            self.site(at): one.arrivals
            for at, one in enumerate(self.blocks)
            if one.arrivals and translation.block_at(at) in translation.warp_barriers
        }

    def site(self, index):
        translated = self.translation.block_at(index)
        number, frames = (
            self.translation.warp_barriers.index(translated),
            translated.instructions[-1],
        )
        return BarrierSite(self.name, number, frames, self.ptx.stem, self.blocks[index])


@ctypes.CFUNCTYPE(c_int, c_void_p)
def load_image(address):
    image = cubin.image_at(address)
    if image not in images:
        images.append(image)
    return images.index(image)


@ctypes.CFUNCTYPE(c_int, c_int, c_char_p, POINTER(c_void_p))
def load_kernel(image, name, address):
    try:
        if (image, name) not in kernels:
            kernels[image, name] = LoadedKernel(images[image], name.decode())
    except NoSuchKernelError:
        return NOT_FOUND
    except Exception as error:  # nothing may be raised through the C caller
        print(f"emulator: {error}", file=sys.stderr)
        return INVALID_IMAGE
    address[0] = kernels[image, name].address
    return SUCCESS


@ctypes.CFUNCTYPE(None, c_void_p, c_int)
def report_site(address, site):
    kernel = next(one for one in kernels.values() if one.address == address)
    text, frames = kernel.translation.accesses[site - 1]
    print(f"  at `{text}` of {kernel.name}", file=sys.stderr)
    for function, file, line in frames:
        print(f"  in {function}, {file}:{line}", file=sys.stderr)
