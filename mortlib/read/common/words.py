"""The words of headers and labels: English, Portuguese, Spanish, French and German.

All are kept folded: in small letters and without accents.
"""

import re
import unicodedata
from functools import lru_cache


def _set(text: str) -> frozenset[str]:
    return frozenset(word.replace("_", " ") for word in text.split())


AGE = _set("""age ages aged agegroup agegroups agegrp agegp ageband agecat ageclass
    idade idades etaria etario etarias etarios faixaetaria fxetaria edad edades
    agerev alter altersgruppe altersgruppen altersjahr altersjahre altersklasse
    altersklassen lebensalter eta alder ika aldur leeftijd""")
SHORT_UNITS = _set("days weeks months dias semanas meses jours mois tagen monaten")
FROM = _set("lower low lo start from min begin inicio inicial desde debut von inferior")
TO = _set("upper up high hi end to max stop fim final hasta fin bis superior")
SEX = _set("""sex sexes gender sexo sexe genero genre geschlecht geslacht sesso kon køn
    kjønn""")
DEATHS = _set("""deaths death died dead dth dths obitos obito mortes mortos falecidos
    defunciones defuncion muertes fallecidos fallecimientos decesos deces morts
    decedes gestorbene gestorbenen sterbefalle sterbefaelle todesfalle todesfaelle
    verstorbene tote decessi morti døde doda overledenen""")
PERSON_YEARS = _set("""exposure exposures expo exposicao exposicion exposition
    personyears pyears pyrs py personenjahre""")
POPULATION = _set("""population populations pop pops popn populacao poblacion pob
    habitantes habitants inhabitants residents bevolkerung bevoelkerung einwohner
    einwohnerzahl bevolkerungsstand bevoelkerungsstand popolazione befolkning folkmangd
    bevolking""")
VALUE = _set("""value values obs_value observation count counts n number freq valor
    valeur wert anzahl nombre numero effectif quantidade cantidad""")
RATES = _set("""rate rates probability probabilities taxa taxas tasa tasas taux quotient
    quotients sterberate sterberaten sterbeziffer sterbeziffern""")
# Columns that are neither counts nor keys.
DERIVED = RATES | _set("""ratio percent percentage pct proportion share anteil prozent
    porcentaje percentual pourcentage ci confidence error se sd variance
    density densidade densidad standard standardized standardised adjusted expected
    fitted predicted expectancy log per mx nmx qx nqx lx nlx ax nax tx ex px npx dx
    ndx births nascimentos nacimientos naissances geburten width span ageint growth""")
NOTES = _set("""note notes nota notas comment comments remark remarks flag flags
    footnote footnotes obs observacao observacoes observaciones remarque remarques
    commentaire anmerkung anmerkungen bemerkung bemerkungen kommentar reliability""")
METADATA = _set("""dataflow structure structure_id structure_name last_update freq unit
    time_frequency unit_of_measure conf_status source_year record_type index
    openinterval open_interval""")
YEAR = _set("""year yr ano anio annee jahr anno time time_period period periodo periode
    periods perioden zeit calendar_year tid aar jaar vuosi""")
PLACE = _set("""area areas county state region district country province municipality
    city town tract place location geo geography nation zone village municipio uf
    estado regiao pais provincia comuna departamento departement commune pays kreis
    land bundesland gemeinde""")
CODE = _set("""code codes cod codigo id fips geoid iso schlussel ags ibge nuts zip zcta
    postcode dguid mnemonic""")
BY = _set("by etter efter")
LABELS = _set("labels codes")
NAME = _set("name names nome nom")
BIRTH = _set("birth cohort nascimento nacimiento naissance")
GROUP = _set("group groups grp agegrp agegroup agecat band grupo groupe faixa classe")
CAUSE = _set("""cause causes causa causas icd icd10 cid todesursache todesursachen
    dodsorsak dødsarsak dødsarsag doodsoorzaak doodsoorzaken kuolemansyy""")
# Keys that divide the deaths, but not the population.
KINDS = re.compile(
    rf"\b({'|'.join(sorted(CAUSE))}|injury|autopsy|(place|manner) of death)\b"
)
DISEASE = r"(covid(.?19)?|cancer|suicide|overdose|(drug|alcohol).(related|specific))"
ONE_CAUSE = re.compile(
    rf"(?<!non.){DISEASE}.deaths|deaths.(from.)?{DISEASE}"
    r"|deaths (due to|involving|caused by) (?!all)"
)
ALL_CAUSES = re.compile(
    r"\ball[ _-]?causes?\b|todas (as |las )?causas|toutes (les )?causes|insgesamt"
    r"|^(samtliga|alle|totaal)\b|\bi alt$"
    r"|^\W*(all|total)( deaths)?\W*$|^a00-[yz][89]\d|^a-r_v-y$|^$"
)
SEASONS = re.compile(
    r"\b(months?|weeks?|weekday|quarter|semest(er|re)|mes|mois|\w*monate?|semana"
    r"|man[ae]d|maand)\b"
)
PARTIAL = r"partial|parcial|to date|\d ?-?([qk][1-4]|[mw]\d\d)\b"
# Keys that say what was counted, and how.
ABOUT = _set("""indicator variable measure measures statistic series concept contents
    dataset table source uom estimate method value statistik statistikkvariabel""")
UNITS = _set("unit units uom scalar measure measures indicator characteristics")
TRAITS = _set("""race raca raza cor ethnicity origin nationality nacionalidad citizen
    citizenship education isced11 marital marsta status""")
FILLER = _set("""of the de da do dos des du la le l d der number no n num nb nr numero
    nombre anzahl zahl count counts observed registered resident residente mid year
    midyear at risk all sex sexes sexos""")
THOUSANDS = re.compile(
    r"thousands|\bin thousand\b|milhares|\b(en|x) (miles|mil)\b|\(miles\)|milliers"
    r"|tausend|\btsd\b|^ths$|(\bin|\bx|\() ?'?1?[ ,.]?000s?\b|\b000s\b"
)

FEMALE = _set("""female females woman women girls fem feminino feminina mulher mulheres
    femenino femenina mujer mujeres femme femmes feminin weiblich weibliche frau frauen
    femmine kvinnor kvinder kvinner naiset konur vrouwen""")
MALE = _set("""male males man men boys masc masculino masculina homem homens hombre
    hombres varon varones homme hommes masculin mannlich maennlich mannliche mann
    manner maenner maschi mænd menn miehet karlar mannen""")
BOTH = _set("""total totals totale both all persons people ambos todos ensemble
    insgesamt gesamt zusammen tot totalt alt begge bada yhteensa alls totaal""")
TOTAL = re.compile(
    r"(grand |column |sub ?)?(totals?|totale|totaux|sum|soma|suma|summe|somme)"
    r"( geral| general)?|all|overall|tod[oa]s|tous|ensemble|insgesamt|gesamt|zusammen"
    r"|totalt|i alt|yhteensa|alls|totaal"
)
UNKNOWN = re.compile(
    r"\b(unknown|unk|ns|not (stated|known|reported|specified|available)|unspecified"
    r"|unstated|missing|ign|ignorad[oa]s?|desconhecid[oa]|desconocid[oa]|no consta"
    r"|(nao|no) (informad|declarad|especificad)[oa]|sem (informacao|declaracao)"
    r"|sin (especificar|informacion|dato)|inconnue?|non (declare|precise|renseigne)e?"
    r"|indetermin\w+|unbekannt\w*|ohne angabe)\b|^(na|n/a|nan|\?)$"
)

DASHES = str.maketrans(dict.fromkeys("‐‑‒–—―−", "-") | {"’": "'", "\xad": ""})
PIECE = re.compile("females?|males?|total|tot|deaths?|population|pop|exposure|num|n")
GLUED = re.compile(f"(?<![a-z])(?:{PIECE.pattern}){{2,3}}(?![a-z])")  # POPMALE
SYMBOL = re.compile(r"^([nN5]?[A-Za-z][xX])(?![a-z])")


@lru_cache(maxsize=1 << 14)
def fold(text: str | float) -> str:
    """Drop case, accents and spare spaces, and make every dash a hyphen."""
    text = re.sub(r"(?<=\d)\xad(?=\d)", "-", str(text))  # a soft hyphen
    plain = _unaccented(text).casefold().translate(DASHES)
    return " ".join(plain.split())


@lru_cache(maxsize=1 << 14)
def tokens(text: str) -> tuple[str, ...]:
    """Split a header into folded words: 'popMale 2020' is pop, male and 2020."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", SYMBOL.sub(_symbol, _unaccented(text)))
    text = re.sub(r"person[ _.-]?years?|pessoas.anos?|anos.persona", "py", fold(text))
    text = re.sub(r"\b(per year|per annum|por ano|par an|pro jahr)\b", "", text)
    text = GLUED.sub(lambda glued: " ".join(PIECE.findall(glued[0])), text)
    return tuple(re.findall(r"[^\W\d_]+|\d+", text))


def snake(text: str) -> str:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", _unaccented(text))
    return "_".join(re.findall(r"[^\W_]+", text.lower()))


def has(text: str, words: frozenset[str]) -> bool:
    return not words.isdisjoint(tokens(text))


def is_one_of(text: str, words: frozenset[str]) -> bool:
    return " ".join(tokens(text)) in words


def is_total(text: str | float) -> bool:
    return TOTAL.fullmatch(fold(text).rstrip(":")) is not None


def is_all(text: str) -> bool:
    """Whether a key's value, after any code, stands for all of its values."""
    text = fold(re.sub(r"^[A-Z\d_]+: ", "", text))
    return is_total(text) or ALL_CAUSES.search(text) is not None


def in_thousands(text: str | float) -> bool:
    return THOUSANDS.search(fold(text)) is not None


def _symbol(match: re.Match[str]) -> str:
    return match[1].lower().replace("5", "n") + " "


def _unaccented(text: str) -> str:
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text)
    plain = "".join(c for c in letters if not "\u0300" <= c <= "\u036f")
    return unicodedata.normalize("NFC", plain)
