"""Tanner graphs, matrix files, constructions and automorphisms."""

from ..core._errors import InputError
from ._code import Code
from ._info import code_info
from ._load import load_code
from ._save import save_code
from .constructions._bicycle import bicycle_code
from .constructions._make import make_code

__all__ = ["Code", "InputError", "bicycle_code", "code_info", "load_code", "make_code", "save_code"]
