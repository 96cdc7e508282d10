"""The built-in codes, each as a circulant size and a table of shifts, or as two polynomials."""

from pathlib import Path


def _sparse(rows: list[dict[int, int]]) -> list[list[int]]:
    """The table of block rows given as {block column: shift}; the other blocks are zero."""
    width = 1 + max(max(row) for row in rows)
    return [[row.get(column, -1) for column in range(width)] for row in rows]


# The (3,6) and (4,8) codes of length 1296 from the i-RISC project, on which Savin (2021) compares GDBF decoders.
_IRISC3 = [
    {0: 49, 5: 43, 10: 50, 15: 2, 17: 27, 23: 49},
    {3: 10, 4: 41, 9: 52, 12: 32, 18: 50, 20: 50},
    {2: 20, 7: 20, 11: 51, 13: 10, 16: 47, 22: 33},
    {1: 24, 6: 22, 8: 53, 14: 31, 19: 18, 21: 47},
    {0: 10, 4: 15, 10: 2, 15: 50, 17: 13, 23: 53},
    {2: 44, 5: 6, 11: 29, 13: 40, 16: 16, 20: 13},
    {1: 2, 7: 13, 8: 41, 14: 42, 19: 48, 21: 49},
    {3: 36, 6: 24, 9: 50, 12: 12, 18: 10, 22: 48},
    {2: 47, 4: 50, 10: 0, 15: 9, 17: 7, 23: 28},
    {1: 24, 7: 51, 9: 38, 14: 6, 19: 23, 21: 16},
    {0: 6, 6: 5, 11: 13, 13: 3, 16: 29, 20: 16},
    {3: 35, 5: 16, 8: 37, 12: 4, 18: 24, 22: 29},
]
_IRISC4 = [
    {0: 11, 4: 27, 8: 33, 9: 16, 13: 44, 16: 44, 18: 8, 23: 0},
    {1: 25, 5: 31, 6: 29, 10: 29, 14: 36, 17: 34, 19: 15, 22: 17},
    {2: 44, 3: 4, 7: 11, 11: 2, 12: 50, 15: 52, 20: 30, 21: 33},
    {0: 27, 4: 34, 6: 20, 9: 20, 13: 13, 16: 27, 18: 4, 23: 27},
    {1: 42, 3: 22, 7: 11, 11: 44, 14: 4, 15: 14, 20: 45, 21: 17},
    {2: 24, 5: 10, 8: 10, 10: 18, 12: 2, 17: 19, 19: 38, 22: 31},
    {2: 40, 5: 35, 8: 31, 9: 19, 12: 3, 15: 42, 19: 42, 22: 39},
    {1: 29, 3: 0, 7: 29, 10: 5, 14: 47, 17: 28, 20: 28, 21: 41},
    {0: 9, 4: 7, 6: 20, 11: 1, 13: 19, 16: 5, 18: 25, 23: 41},
    {2: 53, 5: 3, 8: 26, 10: 3, 14: 30, 17: 5, 19: 35, 22: 44},
    {1: 4, 4: 4, 7: 5, 11: 13, 12: 42, 15: 50, 20: 36, 21: 38},
    {0: 39, 3: 17, 6: 36, 9: 34, 13: 46, 16: 12, 18: 8, 23: 15},
]

# IEEE Std 802.11n-2009: length 648, rate 1/2.
_WIFI648 = [
    {0: 0, 4: 0, 5: 0, 8: 0, 11: 0, 12: 1, 13: 0},
    {0: 22, 1: 0, 4: 17, 6: 0, 7: 0, 8: 12, 13: 0, 14: 0},
    {0: 6, 2: 0, 4: 10, 8: 24, 10: 0, 14: 0, 15: 0},
    {0: 2, 3: 0, 4: 20, 8: 25, 9: 0, 15: 0, 16: 0},
    {0: 23, 4: 3, 8: 0, 10: 9, 11: 11, 16: 0, 17: 0},
    {0: 24, 2: 23, 3: 1, 4: 17, 6: 3, 8: 10, 17: 0, 18: 0},
    {0: 25, 4: 8, 8: 7, 9: 18, 12: 0, 18: 0, 19: 0},
    {0: 13, 1: 24, 4: 0, 6: 8, 8: 6, 19: 0, 20: 0},
    {0: 7, 1: 20, 3: 16, 4: 22, 5: 10, 8: 23, 20: 0, 21: 0},
    {0: 11, 4: 19, 8: 13, 10: 3, 11: 17, 21: 0, 22: 0},
    {0: 25, 2: 8, 4: 23, 5: 18, 7: 14, 8: 9, 22: 0, 23: 0},
    {0: 3, 4: 16, 7: 2, 8: 25, 9: 5, 12: 1, 23: 0},
]

BUILT_IN = {
    "tanner155": (31, [[1, 2, 4, 8, 16], [5, 10, 20, 9, 18], [25, 19, 7, 14, 28]]),
    "qc768": (
        64,
        [
            [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
            [0, 11, 46, 13, 10, 7, 37, 12, 58, 38, 54, 15],
            [0, 36, 59, 47, 30, 9, 6, 55, 61, 42, 1, 29],
        ],
    ),
    "irisc3": (54, _sparse(_IRISC3)),
    "irisc4": (54, _sparse(_IRISC4)),
    "wifi648": (27, _sparse(_WIFI648)),
}

# Bravyi et al., Nature, 2024: [[72, 12, 6]], [[144, 12, 12]] and [[288, 12, 18]], as arguments of `bicycle_code`.
BICYCLES = {
    "bb72": (6, 6, "x^3 + y + y^2", "y^3 + x + x^2"),
    "bb144": (12, 6, "x^3 + y + y^2", "y^3 + x + x^2"),
    "bb288": (12, 12, "x^3 + y^2 + y^7", "y^3 + x + x^2"),
}

# Their memory experiments: the code, and the rounds, which are as many as its distance.
CIRCUITS = {"bb72-circuit": ("bb72", 6), "bb144-circuit": ("bb144", 12)}
CIRCUIT_NOISE = 0.003

# Our own codes of rate 0.896, in the sizes of flash memories. Each is a .qc file in the folder `tables`.
FLASH_CODES = ("flash9k", "flash36k")
CODE_NAMES = (*BUILT_IN, *FLASH_CODES, *BICYCLES, *CIRCUITS)


def built_in_shifts(name: str) -> tuple[int, list[list[int]]]:
    """The circulant size and the table of shifts of a built-in code that is not a bicycle code."""
    if name in BUILT_IN:
        return BUILT_IN[name]
    text = (Path(__file__).parent / "tables" / f"{name}.qc").read_text(encoding="ascii")
    header, *rows = ([int(word) for word in line.split()] for line in text.splitlines() if line)
    return header[-1], rows
