"""The names that people give to columns, in English, French and Spanish."""

import re
import unicodedata
from collections.abc import Mapping

from workbench._core.errors import show

_WORDS = {
    "year": "yr years yearc yy yyyy annee annees an ano anos anio anyo",
    "month": "months mon mo mm mois mes meses monthstart",
    "month_end": "",
    "quarter": "qtr qq quarters trimestre trim",
    "date": "fecha datetime sampledate samplingdate landingdate catchdate datedechantillonnage "
    "datededebarquement fechademuestreo",
    "day": "jour dia",
    "species": "speciescode speccode sp spp espece especes especie especies",
    "fleet": "fleetcode flag flagcode country flottille flotte pavillon pays flota bandera "
    "pabellon pais",
    "gear": "gearcode geartype gears fishinggear engin engins engindepeche metier arte artes "
    "artedepesca aparejo",
    "square": "cwp cwpcode cwpgrid grid gridcode cell fishinggroundcode carre carrecwp "
    "cuadricula cuadrado",
    "square_size": "squaretype squaretypecode geostrata",
    "lat": "latitude latitud",
    "lon": "long longitude",
    "sample": "sampleid sampleno samplenumber echantillon muestra",
    "length": "len l lengths lengthlow lengthclass lengthbin lengthgroup lngtclass class classlow "
    "lengthmid midlength midlengths lmids classlabel classfrq szclass "
    "size sizeclass fl forklength tl totallength sl standardlength ljfl lf lt longueur "
    "longueurfourche longueuralafourche longueurtotale taille tailles classe classedetaille "
    "classedelongueur talla tallas longitud longitudtotal longitudfurcal longitudhorquilla clase "
    "clasedetalla",
    "length_high": "classhigh lengthupper",
    "width": "classwidth lengthwidth binwidth interval sizeinterval szinterval intervalle intervalo",
    "class_limit": "szclasslimitcode",
    "measure": "measuretype measuretypecode lengthtype freqtypecode mesure medida",
    "unit": "units measureunitcode catchunit lengthunit lengthunits unite unidad",
    "kind": "raising raisecode sizeinfocode",
    "age": "ages agegroup ageclass groupedage classedage edad edades grupodeedad",
    "n": "nr nb num number numbers count counts freq frequency fishcount nfish numberoffish "
    "numbermeasured catchatlength catchn catchnumber catchnumbers nombre nombres nbre "
    "nombredepoissons effectif "
    "effectifs frequence numero numeros numerodepeces frecuencia cantidad individuos ejemplares",
    "weight": "wt wgt landings landed catchweight landedweight poids debarquement debarquements "
    "peso desembarque desembarques desembarco desembarcos",
    "sex": "sexcode sexe sexo",
}
NAMES = tuple(_WORDS)
_KNOWN = {word: name for name, words in _WORDS.items() for word in words.split()}
_KNOWN |= {name.replace("_", ""): name for name in _WORDS}
CATCH_WORDS = ("catch", "catches", "capture", "captures", "captura", "capturas", "prise", "prises")

LENGTH_UNITS = {"cm": 1.0, "mm": 0.1, "m": 100.0, "in": 2.54, "inch": 2.54, "inches": 2.54}
WEIGHT_UNITS = {"kg": 1.0, "g": 0.001, "lb": 0.45359237} | dict.fromkeys(
    ["t", "mt", "tonne", "tonnes", "toneladas"], 1000.0
)
WEIGHT_UNITS |= dict.fromkeys(["kt", "1000t", "000t", "thousandtonnes"], 1e6)
COUNT_UNITS = dict.fromkeys(["000", "000s", "1000", "x1000", "1000s", "thousands"], 1e3)
COUNT_UNITS |= {"thousand": 1e3, "milliers": 1e3, "miles": 1e3}
COUNT_UNITS |= dict.fromkeys(["million", "millions", "millones", "1000000"], 1e6)
SINGLE_UNITS = ("fish", "nr", "no", "n", "number", "numbers", "1", "individuals", "ind", "count")
UNITS = LENGTH_UNITS | WEIGHT_UNITS | COUNT_UNITS

_TOTAL = re.compile(
    r"(grand|gran|sub|sous)?(total|totals|totaux|totale|totales|sum|somme|suma)(general|all)?\d*"
    r"|\d+total|ensemble"
)
_MISSING = {"", "na", "n/a", "nan", "#n/a", "null", "none", "?", ".", "-", "–", "—", "--", "nd"}
_MISSING |= {"n.d.", "n.a.", "missing", "manquant", "<na>", "nat", "s/d", "\\n"}
_MISSING |= {"#n/d", "#nv", "#i/t", "#n/b"}  # #N/A in other languages
UNCALCULATED = "#FORMULA!"  # stands for one that was saved with no result


def text_of(cell: object) -> str:
    """A cell as text, without stray spaces; empty if it is blank."""
    if cell is None or (isinstance(cell, float) and cell != cell):
        return ""
    text = unicodedata.normalize("NFKC", show(cell)).replace("\u200b", "")
    # The apostrophe that keeps a label from running as a formula is no part of it.
    return " ".join(text[text.startswith(("'=", "'+", "'-", "'@")) :].split())


def plain(cell: object) -> str:
    """Lower case, with no accents, spaces or punctuation."""
    text = unicodedata.normalize("NFKD", text_of(cell)).casefold()
    return "".join(letter for letter in text if letter.isalnum())


def is_total(cell: object) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(plain(cell)))


def is_plus_group(cell: object) -> bool:
    """Whether it is the label of a plus group that gives no age."""
    return bool(re.fullmatch(r"(\+|plus)[ _.-]?(gp|gr|grp|group)?", text_of(cell), re.I))


def is_missing(cell: object) -> bool:
    return text_of(cell).casefold() in _MISSING


def is_error(cell: object) -> bool:
    """Whether a spreadsheet left this in place of a result: #REF!, #DIV/0!, #NAME?."""
    return isinstance(cell, str) and bool(re.fullmatch(r"#[¡¿]?[\w/]+[!?]", cell.strip()))


def unit_of(cell: object) -> str:
    """A unit as we list it, with 10^3 and 1e+03 as "1000"."""
    power = re.fullmatch(r"x? ?(?:10\^|10\*\*|1e\+?)0?(\d) ?(t?)", text_of(cell), re.I)
    return f"{10 ** int(power[1])}{power[2]}" if power else plain(cell)


def split_unit(heading: str) -> tuple[str, str | None]:
    """'Length (mm)' and 'length_mm' give ('length', 'mm')."""
    match = re.fullmatch(r"(.+?)\s*[(\[](?:in |en )?(.*)[)\]]", heading, re.I)
    match = match or re.fullmatch(r"(.+?)[\s_.,/-]+(?:in |en )?([^\s_.]+)\.?", heading, re.I)
    if match and unit_of(match[2]) in UNITS:
        return plain(match[1]), unit_of(match[2])
    if match and heading[-1] in ")]" and "%" not in heading:
        return plain(match[1]), None
    return plain(heading) + "%" * ("%" in heading), None


def our_name(heading: str, extra: Mapping[str, str]) -> str | None:
    """Our name for a heading, if it is one that we know."""
    corner = re.fullmatch(r"(\w+) ?[/\\] ?(\w+)", heading)  # "year/age" above a wide table
    if corner and all(plain(word) in _KNOWN for word in corner.groups()):
        heading = corner[1]
    for word in (plain(heading) + "%" * ("%" in heading), split_unit(heading)[0]):
        if name := extra.get(word) or _KNOWN.get(word):
            return name
    return None
