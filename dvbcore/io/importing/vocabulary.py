"""What columns are called in English, Italian, French, German and Spanish.

Patterns are searched for as whole words in a header's `words`: lower case, with no accents.
"""

import re
from dataclasses import dataclass

from dvbcore.io.text import words


@dataclass(frozen=True)
class Field:
    """Something to find in a table. `signs` go from the surest to the weakest."""

    name: str
    label: str
    signs: tuple[str, ...]
    never: str = ""

    def rank(self, header: str) -> int | None:
        """0 for the field's own name, more for weaker signs, and None for no sign at all."""
        text = words(header)
        if text == words(self.name):
            return 0
        if self.never and mentions(header, self.never):
            return None
        return next((at for at, sign in enumerate(self.signs, 1) if mentions(header, sign)), None)


def mentions(header: str, pattern: str) -> bool:
    return re.search(rf"\b(?:{pattern})\b", words(header)) is not None


ERP = (
    r"(?:max)?(?:erp|e r p|eirp|e i r p|pire|pra)(?:max|kw|w|dbw|dbm|h|v)?"
    r"|^(?:par|p a r)|par (?:max\w*|k?w|dbw)"
)
RADIATED = r"radiated|irradiata|rayonnee|strahlungsleistung|radiada"
EIRP = "eirp|pire|e i r p"
POWER = r"power|potenza|puissance|\w*leistung|potencia|^(?:k?w|dbw|dbm)$"
MINUTES = r"min|mins|minutes?|minuti|primi|minuten|minutos|^(?:l\w+ )?m$"
SECONDS = r"sec|secs|sek|seg|seconds?|secondi|secondes|sekunden|segundos|^(?:l\w+ )?s$"
_MOST = r"max\w*|massim[ao]|peak|licensed|authori[sz]ed|autoris\w+|autorizza\w+|hochst\w*"
_NOW = r"today\w*|current|present|now|in use|operating|actual|attuale|actuel\w*|aktuell\w*|ist"
_NOT_POWER = r"dir|direction|azimuth?|bearing|unit|unita|unite|einheit|unidad|min|minimum"
_SITE = (
    r"site|station|transmitter|tx|sito|stazione|impianto|postazione|trasmettitore|emetteur|sender"
    r"|senderstandort|standort|emplazamiento|estacion|emisora?|transmisor|centro emisor"
)
_PLACE = (
    r"testpoint|test point|place|town|city|village|municipality|settlement|comune|localita|citta"
    r"|commune|ville|gemeinde|ort|stadt|municipio|localidad|ciudad"
)
_CODE = (
    r"id|identifier|identifiant|identificativo|identificador|code|codice|cod|codigo|kennung"
    r"|number|^n(?! [nm]\b)|no|nr|num|numero|nummer|ref|reference|\w*schlussel"
)
_NAME = r"name|nome|nom|nombre|denominazione|denominacion|bezeichnung|libelle|label"
_HEIGHT = r"height|ht|hgt|h|altezza|alt|hauteur|hohe|hoehe|altura"
_ANTENNA = r"antenna|antenne|antena|ant|ae|aerial|mast|tower|tran|tx|pylone|torre|traliccio"
_GROUND = r"site|sito|standort|emplazamiento|ground(?<!above ground)|terrain|terreno"
_ABOVE_SEA = r"asl|amsl|aod|slm|s l m|nn|nhn|msnm|snm|sea level|ngf"
_LAT = r"lat|latitude|latitudine|latitud|breite|breitengrad"
_LON = r"lon|long|lng|longitude|longitudine|longitud|lange|laenge|langengrad|laengengrad"
_PEOPLE = r"population|pop|popolazione|poblacion|bevolkerung|bevoelkerung"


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
        never=r"hex|tii|main|sub|mux|multiplex|channel|canale?|kanal|postal|post|zip|region\w*"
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
            f"^(?:{_PLACE}|location|ubicacion)$|^commune d implantation",
            _NAME,
        ),
        never=r"serv|mux|multiplex|region\w*|provinc\w+|operator|country",
    )


_POSITIONS = (
    Field(
        "lat",
        "Latitude or northing",
        (
            "^geometry latitude",
            _LAT,
            r"northings?|hochwert|nordwert|(?:gb)?ngr ?y|(?:gb)?ngr ?x 2",
            r"^(?:y|north|nord|norte)|y$|coord\w* (?:y|nord|norte)|utm ?(?:y|n)|ycoord\w*",
        ),
        never=_LON,
    ),
    Field(
        "lon",
        "Longitude or easting",
        (
            "^geometry longitude",
            _LON,
            r"eastings?|rechtswert|ostwert|(?:gb)?ngr ?x$",
            r"^(?:x|east|est|ost|este)|x$|coord\w* (?:x|est|este)|utm ?(?:x|e)|xcoord\w*",
        ),
        never=f"{_LAT}|name",
    ),
    Field(
        "position",
        "Position in one cell",
        (
            _both(_LAT, _LON) + "|latlong?|latlng|lonlat",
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
            _both(f"{_ANTENNA}|transmitter|above ground|suolo|sol|suelo|grund", _HEIGHT)
            + r"|antennenh\w+|masth\w+|agl|hant",
            f"^(?:{_HEIGHT})(?: m| ft)?$(?<!alt)(?<!alt m)",
        ),
        never=f"{_ABOVE_SEA}|eff|effective|efficace|effektive|efectiva|haat|erp|pol\\w*",
    ),
    Field(
        "site_height_m",
        "Site height",
        (
            _both(_GROUND, _HEIGHT) + r"|(?:standort|gelande|gelaende)h\w+",
            f"altitude|altitudine|altitud|elevation|elev|quota|cota|^alt(?: m)?$|{_ABOVE_SEA}",
        ),
        never=f"{_ANTENNA}|angle",
    ),
    Field("erp_kw", "Today's ERP", (_both(_NOW, f"{ERP}|par|{POWER}"),), never=_NOT_POWER),
    Field(
        "delay_us",
        "Today's delay",
        (r"delay|ritardo|retard|retardo|\w*verzo\w+|laufzeit",),
        never=f"{_MOST}|min",
    ),
    Field("frequency_mhz", "Frequency", (r"freq|frequen\w+|frecuencia|mhz",), never="offset"),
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
            r"|einwohner\w*|habitantes|persons",
        ),
        never=r"densi\w+|\w*dichte|km2|percent|share|change|growth",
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
