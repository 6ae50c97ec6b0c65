"""`kernels/decode.cu`, behind the constants and the structs that it shares with Python."""

from importlib import resources

import numpy as np

from gpu_fjsp.devices.gpu.kernels import STAGE_PITCH
from gpu_fjsp.model.measures import ALL_MEASURES, MEASURES, PAPER_MEASURES
from gpu_fjsp.routines import records

_CONSTANTS = {
    **{name: getattr(records, name) for name in ("WARP", "NO_TIMES", "SETUP_STARTS", "STARTS")},
    **{name.upper(): index for index, name in enumerate(MEASURES)},
    "ALL_MEASURES": ALL_MEASURES,
    "PAPER_MEASURES": PAPER_MEASURES,
    "STAGE_PITCH": STAGE_PITCH,
}
ORDER = records.layout(**dict.fromkeys(records.DecodeOrder._fields, "i4"))
_RECORDS = {
    "Shop": records.SHOP,
    "Job": records.JOB,
    "Machine": records.MACHINE,
    "Operation": records.OPERATION,
    "Option": records.OPTION,
    "Tile": records.TILE,
    "DecodeOrder": ORDER,
}
_C_TYPES = {"i8": "long long", "i4": "int", "u4": "unsigned", "u2": "unsigned short"}
_POINTEES = {
    "shops": "const Shop",
    "jobs": "const Job",
    "machines": "const Machine",
    "operations": "const Operation",
    "options": "const Option",
    "option_operations": "const unsigned",
    "setups": "const int",
    "extras": "const long long",
    "tiles": "const Tile",
    "offsets": "const long long",
    "genes": "const unsigned",
    "measures": "long long",
    "malformed": "int",
    "times": "int",
}
_WIDEST_LOAD = 16


def cuda_source() -> str:
    code = resources.files("gpu_fjsp.kernels").joinpath("decode.cu").read_text(encoding="utf-8")
    constants = [f"constexpr int {name} = {value};" for name, value in _CONSTANTS.items()]
    structs = [_struct(name, dtype) for name, dtype in _RECORDS.items()]
    views = [_struct_of_pointers(view) for view in (records.Tables, records.Decoding)]
    return "\n".join([*constants, *structs, *views, '#line 1 "decode.cu"', code])


def _struct(name: str, dtype: np.dtype) -> str:
    """A record that fills one load is aligned for it."""
    members = (f"{_C_TYPES[dtype[field].str[1:]]} {field};" for field in dtype.names or ())
    is_one_load = dtype.itemsize == _WIDEST_LOAD and dtype is not ORDER
    alignment = _WIDEST_LOAD if is_one_load else dtype.alignment
    return f"struct alignas({alignment}) {name} {{ {' '.join(members)} }};"


def _struct_of_pointers(view: type[records.Tables | records.Decoding]) -> str:
    members = (f"{_POINTEES[field]}* {field};" for field in view._fields)
    return f"struct {view.__name__} {{ {' '.join(members)} }};"
