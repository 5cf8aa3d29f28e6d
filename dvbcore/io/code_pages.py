"""Which old code page some bytes are in. It is only ever a guess, so callers say what it was.

Latin code pages are told apart by how their countries spell the towns that we ship.
"""

import math
import re
import unicodedata
from collections import Counter
from functools import cache

from dvbcore.geography.towns import world_towns

WESTERN = "cp1252"
_WEST = "AT BE BR CH DE DK ES FI FR IT LU MX NL NO PT SE"
# A page, countries whose names may share a list, and the odds on it before the file is looked at.
_LATIN = (
    (WESTERN, _WEST, 1.0),
    (WESTERN, "FO IS", 0.01),
    *(("cp1250", countries, 0.003) for countries in ("PL", "CZ SK", "HU", "BA HR RS SI", "RO")),
    ("cp1250", "AL BA CZ HR HU PL RO RS SI SK", 0.003),
    ("cp1257", "EE LT LV", 0.002),
    ("cp1254", "TR", 0.002),
    ("mac_roman", _WEST, 0.001),
    ("cp850", _WEST, 0.001),
)
_CHINESE, _KOREAN = "gb18030", "cp949"
_ALPHABETS = ["cp1251", "cp1253", "cp1255", "cp1256"]
_TWO_BYTE = [_CHINESE, "big5", "cp932", _KOREAN]
_MOST_WORDS, _LONGEST_WORD = 500, 100
# The shares of a country's accented letters that a usual sign, and a stranger, are taken to have.
_SIGN_SHARE, _STRANGER_SHARE = 1e-3, 1e-7
_SIGNS_BESIDE_WORDS, _SIGNS_ANYWHERE = "°ºª²€©®§±×•«»‘“”„—", "µ’´–·\xa0"
# In Korean names a syllable hardly ever opens with a tense consonant, and ends in one of six.
_KOREAN_SYLLABLE = re.compile("[ᄀᄂᄃᄅᄆᄇᄉᄋᄌᄎᄐᄑᄒ].[ᆨᆫᆯᆷᆸᆼ]?")
_COMMON_CHINESE = re.compile(rb"[\xb0-\xd7][\xa1-\xfe]")


def guess_code_page(sample: bytes) -> str:
    found = (word[:_LONGEST_WORD] for word in re.findall(rb"[A-Za-z\x80-\xff]+", sample))
    words = list(dict.fromkeys(word for word in found if not word.isascii()))[:_MOST_WORDS]
    text = b" ".join(words)
    latin, _, _ = max(_LATIN, key=lambda candidate: _log_odds(text, *candidate))
    # Latin words have an accent here and there; other scripts have whole runs of high bytes.
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", text)]
    if sum(run for run in runs if run > 2) < 0.2 * sum(runs):
        return latin
    if all(re.search(b"[a-z]{2}", word.lower()) for word in words):
        return latin
    return _other_script(sample) or latin


def _log_odds(text: bytes, page: str, countries: str, prior: float) -> float:
    """How much the accented letters, each between its neighbours, are like those of towns."""
    seen, decoded = _seen_in_towns(countries), text.decode(page, errors="replace")
    return math.log(prior) + sum(
        math.log(_STRANGER_SHARE + _share(three, seen)) for three in _with_neighbours(decoded)
    )


def _share(three: str, seen: Counter[str]) -> float:
    """About what share of the towns' accented letters are the middle one, with such neighbours."""
    before, sign, after = three[0], three[1], three[2]
    if sign in _SIGNS_ANYWHERE:
        return _SIGN_SHARE
    if sign in _SIGNS_BESIDE_WORDS:
        return 0 if before.isalpha() and after.isalpha() else _SIGN_SHARE
    if (before.islower() and sign.isupper()) or (sign.islower() and after.isupper()):
        return 0
    left, letter, right = (x.lower()[0] if x.isalpha() else " " for x in three)
    if not seen[letter]:
        return 0
    by_pairs = (seen[left + letter] + 1) * (seen[letter + right] + 1) / (seen[letter] + 30)
    return (seen[left + letter + right] + by_pairs) / seen[""]


def _with_neighbours(text: str) -> list[str]:
    return re.findall(r"(?=(.[^\x00-\x7f].))", f" {text} ")


@cache
def _seen_in_towns(countries: str) -> Counter[str]:
    """Counts of each accented letter, with either neighbour and with both; "" counts them all."""
    towns = world_towns()
    regions = [code for code in towns["region"].cat.categories if code[:2] in countries.split()]
    names = " ".join(x for x in towns["name"][towns["region"].isin(regions)] if not x.isascii())
    # GeoNames has Romanian's comma below, where cp1250 has only a cedilla.
    plain = re.sub(r"[\W\d]", " ", names.lower().replace("ș", "ş").replace("ț", "ţ"))
    return Counter(
        part
        for three in _with_neighbours(plain)
        for part in ("", three[1], three[:2], three[1:], three)
    )


def _other_script(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    foreign = b" ".join(re.findall(rb"[^,;\t\r\n]{0,40}[\x80-\xff][^,;\t\r\n]*", sample[:200_000]))
    # An alphabet's small letters are bytes that open only rare characters in a two-byte page.
    small_letters = sum(map(len, re.findall(rb"[\xdc-\xff]{3,}", foreign)))
    is_alphabet = small_letters > 0.6 * len(re.findall(rb"[\x80-\xff]", foreign))
    pages = _ALPHABETS if is_alphabet else _ALPHABETS + _TWO_BYTE
    best = from_bytes(foreign or sample, cp_isolation=pages).best()
    if best is None or best.encoding not in (_CHINESE, "big5", _KOREAN):
        return best.encoding if best else None
    # These three share their bytes, and a few names are too little for the library.
    pairs = re.findall(rb"[\x80-\xff].", foreign)
    korean = (unicodedata.normalize("NFD", pair.decode(_KOREAN, "replace")) for pair in pairs)
    if sum(bool(_KOREAN_SYLLABLE.fullmatch(each)) for each in korean) > 0.8 * len(pairs):
        return _KOREAN
    if sum(bool(_COMMON_CHINESE.fullmatch(pair)) for pair in pairs) > 0.8 * len(pairs):
        return _CHINESE
    return best.encoding
