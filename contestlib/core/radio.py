"""Bands, modes and the spelling of calls."""

# Edges in kHz, wide enough for every IARU region.
BANDS: dict[str, tuple[int, int]] = {
    "160M": (1800, 2000),
    "80M": (3500, 4000),
    "60M": (5250, 5450),
    "40M": (7000, 7300),
    "30M": (10100, 10150),
    "20M": (14000, 14350),
    "17M": (18068, 18168),
    "15M": (21000, 21450),
    "12M": (24890, 24990),
    "10M": (28000, 29700),
    "6M": (50000, 54000),
    "4M": (70000, 71000),
    "2M": (144000, 148000),
    "70CM": (420000, 450000),
    "23CM": (1240000, 1300000),
    "13CM": (2300000, 2450000),
    "9CM": (3300000, 3500000),
    "6CM": (5650000, 5925000),
    "3CM": (10000000, 10500000),
    "1.2CM": (24000000, 24250000),
    "6MM": (47000000, 47200000),
    "4MM": (75000000, 81000000),
    "2.5MM": (119980000, 123000000),
    "2MM": (134000000, 149000000),
    "1MM": (241000000, 250000000),
}

# The modes of a family are one mode, unless a regulation lists several of them. PH is phone of any kind.
MODE_FAMILIES = {
    "CW": "CW",
    "PH": "PH",
    "SSB": "PH",
    "FM": "PH",
    "AM": "PH",
    "RY": "RY",
    "DG": "DG",
    "PSK": "DG",
    "TV": "TV",
}

# A column of bands or modes holds positions in these lists; 0 is "not stated".
BAND_NAMES = ["", *BANDS]
MODE_NAMES = ["", *MODE_FAMILIES]

_LOOK_ALIKES = str.maketrans("АВЕКМНОРСТУХІØ", "ABEKMHOPCTYXI0")


def latin(text: str) -> str:
    """Upper case, with Cyrillic look-alikes and the slashed zero turned into Latin."""
    return text.upper() if text.isascii() else text.upper().translate(_LOOK_ALIKES)


def base_call(call: str) -> str:
    """The call without `/P`, `/3` or a country's prefix."""
    return max(call.split("/"), key=len)


def band_of(khz: float) -> str:
    """The band that holds a frequency, or an empty string."""
    return next((band for band, (low, high) in BANDS.items() if low <= khz <= high), "")
