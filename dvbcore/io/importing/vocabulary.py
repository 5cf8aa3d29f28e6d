"""What columns are called in English, Italian, French, German, Spanish and a few more languages.

Patterns are searched for as whole words in a header's `words`: lower case, with no accents.
"""

import re
from dataclasses import dataclass
from functools import cache

from dvbcore.io.text import words


@dataclass(frozen=True)
class Field:
    """Something to find in a table. `signs` go from the surest to the weakest.

    `holds` is what most of a column's cells must open with, if it is to be taken for this field.
    """

    name: str
    label: str
    signs: tuple[str, ...]
    never: str = ""
    holds: str = ""

    def rank(self, header: str) -> int | None:
        """0 for the field's own name, more for weaker signs, and None for no sign at all."""
        text = words(header)
        if text == words(self.name):
            return 0
        if self.never and mentions(header, self.never):
            return None
        return next((at for at, sign in enumerate(self.signs, 1) if mentions(header, sign)), None)


def mentions(header: str, pattern: str) -> bool:
    return _whole_words(pattern).search(words(header)) is not None


@cache
def _whole_words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b")


ERP = (
    r"(?:max)?(?:erp|e r p|eirp|e i r p|pire|pra)(?:max|kw|w|dbw|dbm|h|v)?"
    r"|^(?:par|p a r)|par (?:max\w*|k?w|dbw)"
)
RADIATED = r"radiated|irradiata|rayonnee|strahlungsleistung|radiada"
EIRP = "eirp|pire|e i r p"
POWER = (
    r"power|potenza|puissance|\w*leistung|potencia|moc|vykon|vermogen|effekt|teho|^(?:k?w|dbw|dbm)$"
)
MINUTES = r"min|mins|minutes?|minuti|primi|minuten|minutos|^(?:l\w+ )?m$"
SECONDS = r"sec|secs|sek|seg|seconds?|secondi|secondes|sekunden|segundos|^(?:l\w+ )?s$"
_MOST = r"max\w*|massim[ao]|peak|licensed|authori[sz]ed|autoris\w+|autorizza\w+|hochst\w*"
_NOW = r"today\w*|current|present|now|in use|operating|actual|attuale|actuel\w*|aktuell\w*|ist"
_NOT_POWER = (
    r"dir|direction|azimuth?|bearing|unit|unita|unite|einheit|unidad|min|minimum|pattern|diagram\w*"
)
_SITE = (
    r"site|station|transmitter|tx|sito|stazione|impianto|postazione|trasmettitore|emetteur|sender"
    r"|senderstandort|standort|emplazamiento|estacion|emisora?|transmisor|centro emisor|estacao"
)
_PLACE = (
    r"testpoint|test point|place|town|city|village|municipality|settlement|comune|localita|citta"
    r"|commune|ville|gemeinde|ort|stadt|municipio|localidad|ciudad|localidade|cidade"
)
_CODE = (
    r"id|identifier|identifiant|identificativo|identificador|code|codice|cod|codigo|kennung"
    r"|number|^n(?! [nms]\b)|no|nr|num|numero|nummer|ref|reference|\w*schlussel"
)
_NAME = (
    r"name|nome|nom|nombre|denominazione|denominacion|bezeichnung|libelle|label|naam|nazwa"
    r"|nazev|namn|navn|nimi"
)
_HEIGHT = (
    r"height|ht|hgt|h|altezza|alt|hauteur|hohe|hoehe|altura|hoogte|wysokosc|vyska|hojd|hoyde"
    r"|korkeus"
)
AERIAL = r"antenna|antenne|anten[ay]|antenn|ant|ae|aerial|rc|radiation cent(?:er|re)"
_ANTENNA = rf"{AERIAL}|mast|tower|tran|tx|pylone|torre|traliccio"
ABOVE_GROUND = (
    r"(?:rc|h|ant|height)?agl|a g l|above ground|suolo|sol|suelo|solo|grund|boden|maaiveld"
    r"|npt|n p t"
)
_ALTITUDE = r"altitude|altitudine|altitud|elevation|elev|quota|cota"
_GROUND = r"site|sito|standort|emplazamiento|ground(?<!above ground)|terrain|terreno"
_ABOVE_SEA = (
    r"m?asl|a s l|a?msl|m s l|aod|a o d|slm|s l m|u?nn|nhn|m?snm|s n m|ngf|nap|n ?p ?m|moh|m n m"
    r"|(?:m|\w*hohe) u m|above (?:mean )?sea|sea level|de la mer|del mare?|(?:uber|u) meer\w*"
)
LAT = r"lat|latitude|latitudine|latitud|breite|breitengrad|szerokosc|sirka|breedtegraad"
LON = (
    r"lon|long|lng|longitude|longitudine|longitud|lange|laenge|langengrad|laengengrad|dlugosc"
    r"|delka|lengtegraad"
)
_EFFECTIVE = r"eff|effective|efficace|effektive|efectiva|efetiva|haat|average terrain"
_PEOPLE = r"population|pop|popolazione|poblacion|bevolkerung|bevoelkerung"
_CHANNEL = r"channel|chan|ch|canale?|kanal|kanaal|kanava|kanalnummer"
_FIGURE = r".*\d"
PATTERN = r"patterns?|diagram\w*|\w*diagramm|padrao\w*|patron|hrp|charakterystyka"


def _both(first: str, second: str) -> str:
    return rf"(?:{first})\b.*\b(?:{second})|(?:{second})\b.*\b(?:{first})"


def _id(of: str) -> Field:
    return Field(
        "id",
        "Id",
        (
            _both(of, _CODE) + f"|(?:{of})(?:id|nummer|kennung)",
            f"^(?:{_CODE})$",
            f"{_CODE}|ags|insee|istat|ine|geonameid",
        ),
        never=r"hex|sfn|tii|main|sub|mux|multiplex|channel|canale?|kanal|postal|post|zip|region\w*"
        rf"|provinc\w+|country|of|{_PEOPLE}",
    )


def _name(of: str) -> Field:
    return Field(
        "name",
        "Name",
        (
            _both(of, _NAME) + f"|(?:{of})s?name",
            f"^(?:{_NAME})$",
            f"^(?:{of})$",
            f"^(?:{_PLACE}|location|ubicacion|ubicazione|lokalizacja|locatie)$"
            r"|^commune d implantation",
            _NAME,
        ),
        never=r"serv|mux\w*|multiplex\w*|sfn|channel|pattern|region\w*|provinc\w+"
        r"|operator|country",
    )


_POSITIONS = (
    Field(
        "lat",
        "Latitude or northing",
        (
            "^geometry latitude",
            LAT,
            r"northings?|hochwert|nordwert|(?:gb)?ngr ?y|(?:gb)?ngr ?x 2",
            r"^(?:y|north|nord|norte)|y$|coord\w* (?:y|nord|norte)|utm ?(?:y|n)|ycoord\w*",
        ),
        never=LON,
        holds=_FIGURE,
    ),
    Field(
        "lon",
        "Longitude or easting",
        (
            "^geometry longitude",
            LON,
            r"eastings?|rechtswert|ostwert|(?:gb)?ngr ?x$",
            r"^(?:x|east|est|ost|este)|x$|coord\w* (?:x|est|este)|utm ?(?:x|e)|xcoord\w*",
        ),
        never=f"{LAT}|name",
        holds=_FIGURE,
    ),
    Field(
        "position",
        "Position in one cell",
        (
            _both(LAT, LON) + "|latlong?|latlng|lonlat",
            r"^(?:coord\w*|koordinaten|position|posizione|posicion|wkt|geom\w*|gps)"
            r"(?: wgs ?84| geo\w+)?$",
        ),
    ),
)

STATION_FIELDS = (
    _id(_SITE),
    _name(_SITE),
    *_POSITIONS,
    Field(
        "max_erp_kw",
        "Greatest ERP",
        (_both(_MOST, ERP) + "|maxerp|erpmax", ERP, _both(_MOST, POWER), POWER),
        never=_NOT_POWER,
    ),
    Field(
        "antenna_height_m",
        "Antenna height",
        (
            _both(AERIAL, ABOVE_GROUND) + "|rcagl",
            _both(f"{_ANTENNA}|transmitter|{ABOVE_GROUND}", _HEIGHT)
            + r"|antennen?h\w+|masth\w+|(?:h|ant|height)?agl|a g l|hant|hanten\w+|antheight|antht",
            f"^(?:{_HEIGHT})(?: m| ft)?$(?<!alt)(?<!alt m)",
        ),
        never=f"{_ABOVE_SEA}|{_EFFECTIVE}|erp|pol\\w*",
    ),
    Field(
        "antenna_above_sea_m",
        "Antenna height above sea",
        (
            _both(rf"{AERIAL}|antennen?h\w+", _ABOVE_SEA) + "|rca?msl",
            _both(AERIAL, _ALTITUDE),
            _both("mast|tower", _ABOVE_SEA),
        ),
        never=f"{_GROUND}|{ABOVE_GROUND}|{_EFFECTIVE}|{PATTERN}|base|angle|tilt|deg\\w*|gain",
        holds=_FIGURE,
    ),
    Field(
        "site_height_m",
        "Site height",
        (
            _both(_GROUND, _HEIGHT) + r"|(?:standort|gelande|gelaende)h\w+",
            f"{_ALTITUDE}|^alt(?: m)?$|{_ABOVE_SEA}",
            "^(?:ground|terrain)(?: level)?(?: m| ft)?$",
        ),
        never=rf"^(?!.*\b(?:base|site|{_GROUND})\b).*\b(?:{_ANTENNA})|{AERIAL}|angle|{_EFFECTIVE}",
        holds=_FIGURE,
    ),
    Field("erp_kw", "Today's ERP", (_both(_NOW, f"{ERP}|par|{POWER}"),), never=_NOT_POWER),
    Field(
        "delay_us",
        "Today's delay",
        (r"delay|ritardo|retard|retardo|\w*verzo\w+|laufzeit",),
        never=f"{_MOST}|min",
    ),
    Field(
        "frequency_mhz",
        "Frequency",
        (r"freq|fre[qk]\w+|frecuencia|\w+frequenz|czestotliwosc|kmitocet|taajuus", "mhz|fmhz"),
        never=r"offset|\w*width|bw|\w*breite|larghezza|largeur|ancho|largura|input|ingresso",
        holds=r"\d\d|\d[.,]\d",
    ),
    Field(
        "channel",
        "Channel",
        (
            _both("rf|physical|fisico|output|tx", _CHANNEL),
            _CHANNEL,
            "block|bloc|blocco|bloque|blok",
        ),
        never=r"virtual|virtuale|virtuel|logical|lcn|psip|offset|\w*width|bw|\w*breite|input|mhz",
        holds=r"[A-Za-z]{0,2}[ .-]?\d{1,2}(?!\d)",
    ),
    Field(
        "sfn",
        "Network (SFN)",
        (r"sfn\w*|single frequency network|gleichwelle\w*|isofre\w+|rfu",),
        never="delay|offset|us|gain|ritardo|retard|retardo",
    ),
    Field("polarisation", "Polarisation", (r"pol|polar\w*",), holds=r"[A-Za-z]"),
    Field(
        "pattern_db",
        "Pattern in one cell",
        (PATTERN,),
        never=r"vertical\w*|vert|elevation|vrp|pilots?",
        holds=r"\W*(?:[\d.]+[^\d.a-zA-Z]+){3}",
    ),
    Field(
        "azimuth",
        "Antenna's bearing",
        (r"rotation|azimuth?|azimute|bearing|\w*strahlrichtung",),
        holds=_FIGURE,
    ),
)

PLACE_FIELDS = (
    _id(_PLACE),
    _name(_PLACE),
    *_POSITIONS,
    Field(
        "population",
        "People",
        (
            rf"{_PEOPLE}|pop\d+|inhabitants|people|residents|abitanti|residenti|habitants"
            r"|einwohner\w*|habitantes|persons|populacao|inwoners|ludnosc|befolkning|obyvatel\w*",
            r"^(?:tot p(?: \d{4})?|t|ind|obs value|b\d*btot|beftotalt|total|tot)$",
        ),
        never=r"densi\w+|\w*dichte|km2|percent|share|change|growth",
    ),
    Field(
        "region",
        "Region",
        (r"^(?:region|regione|regiao|bundesland)(?: name)?$", r"^(?:county|provinc\w+|state)$"),
        holds=r"\D",
    ),
    Field("noise_dbuvm", "Noise", ("noise|rumore|bruit|rauschen|ruido",)),
)

FIELD_STRENGTH = r"field|dbuv|dbuvm|campo|champ|feldst\w+"
LOSS = (
    r"loss|pathloss|attenuation|attenuazione|perdita"
    r"|affaiblissement|\w*dampfung|perdidas?|atenuacion"
)
LINEAR = r"coefficients?|coefficiente|coeficiente|koeffizient|fading|linear|^a(?: ts)?$"

PREDICTION_FIELDS = (
    Field("station", "Station", (f"^(?:{_SITE}|s)(?: (?:{_CODE}|{_NAME}))?$", _SITE)),
    Field(
        "testpoint",
        "Testpoint",
        (f"{_PLACE}|tp|point|punto|punkt|messpunkt|receiver|rx|cell|pixel", "^(?:id|t)$"),
    ),
    Field(
        "value", "Value", (f"{FIELD_STRENGTH}|{LOSS}|{LINEAR}", "value|valore|valeur|wert|valor")
    ),
)

FIELDS = {"stations": STATION_FIELDS, "population": PLACE_FIELDS, "predictions": PREDICTION_FIELDS}
