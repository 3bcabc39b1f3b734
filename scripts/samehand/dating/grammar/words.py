"""The words of dates in English, German, French, Italian, Spanish, Dutch and Latin, with reigns and periods.

Each is a regular expression for text in lower case and without accents. A full stop may follow any word.

A period begins and ends at other times in other places, so each has about the widest years that are in use.
"""

from enum import StrEnum


class Kind(StrEnum):
    """What a token is. The letters are those of the patterns in ``points``."""

    NUMBER = "n"
    DOTTED = "d"  # "3." is a day, or a German century.
    ORDINAL = "o"
    ROMAN = "r"
    DECADE = "x"  # Also a year with unknown digits, as 13xx.
    CALENDAR = "i"  # A day or month in digits alone, as 0163-02-17.
    MONTH = "M"
    CENTURY = "C"
    PART = "P"
    FRACTION = "F"
    PERIOD = "T"
    ERA = "E"
    SIGN = "+"
    DASH = "-"
    SLASH = "/"
    OR = "|"
    AND = "&"
    COMMA = ","
    BOUND = ">"
    HEDGE = "?"
    FILLER = "_"
    SHORT = "*"  # An abbreviation whose sense depends on its place.


_CHRIST = r"chr(?:ist(?:us|o|um)?)?"
_JESUS = r"(?:j\.? ?-? ?c|jesus-christ)"
_OUR_ERA = r"(?:n\.? ?e|notre ere)"
BC = (
    rf"b\.? ?c(?:\.? ?e)?|v(?:or)?\.? ?(?:{_CHRIST}|u\.? ?z|d\.? ?z)|av(?:ant)?\.? ?(?:{_JESUS}|{_OUR_ERA})"
    rf"|a(?:nte)?\.? ?{_CHRIST}(?:\.? ?n(?:at(?:um)?)?)?|a\. ?c(?:\. ?n)?|av(?:anti|\.) ?cr(?:isto)?"
    r"|sac|π\.? ?χ"
)
AD = (
    rf"a\.? ?d|c\.? ?e|n(?:ach)?\.? ?{_CHRIST}|(?:n\.? ?)?u\.? ?z|ap(?:r|res)?\.? ?{_JESUS}|de {_OUR_ERA}"
    rf"|p(?:ost)?\.? ?{_CHRIST}(?:\.? ?n(?:at(?:um)?)?)?|[dp]\.? ?c(?:\. ?n)?|dopo cristo|spc|μ\.? ?χ"
    r"|anno d(?:omi)?ni|(?:common|christian) era"
)

MONTHS = (
    r"jan(?:uary?|v|vier)?|janner|genn?(?:aio)?|ian(?:uari\w+)?",
    r"febr?(?:uary?|uari\w+)?|fevr?(?:ier)?|febbr(?:aio)?",
    r"mar(?:ch|z|s|zo|t|ti\w+)?|maerz|mrz",
    r"apr(?:ile?|ili\w*)?|avr(?:il)?",
    r"may|mai(?:o|us|i)?|mag(?:g|gio)?",
    r"jun[ei]?|juin|giu(?:gno)?|[ij]un(?:i\w+)?",
    r"jul[yi]?|juil(?:l|let)?|lug(?:lio)?|[ij]ul(?:i[oi]|ius)?",
    r"aug(?:ust|usto)?|aout|ago?(?:sto)?",
    r"sept?(?:emb(?:er|re|ri\w*))?|sett?(?:embre)?",
    r"o[ck]t(?:ob(?:er|re|ri\w*))?|ott(?:obre)?",
    r"nov(?:emb(?:er|re|ri\w*))?",
    r"de[cz](?:emb(?:er|re|ri\w*))?|dic(?:embre)?",
)

ORDINALS = (
    r"first|erste[nrs]?|premiere?|prim[oa]|primer[oa]?|eerste",
    r"second[eoa]?|zweite[nrs]?|deuxieme|se[cg]und[oa]|tweede",
    r"third|dritte[nrs]?|troisieme|terz[oa]|tercer[oa]?|tertio|derde",
    r"fourth|vierte[nrs]?|quatrieme|vierde",
    *("fifth|cinquieme", "sixth|sixieme", "seventh|septieme", "eighth|huitieme", "ninth|neuvieme"),
    *("tenth|dixieme", "eleventh|onzieme", "twelfth|douzieme", "thirteenth|treizieme"),
    *("fourteenth|quatorzieme", "fifteenth|quinzieme", "sixteenth|seizieme"),
    *("seventeenth", "eighteenth", "nineteenth", "twentieth"),
)
LAST = r"last|final|letzte[nrs]?|derniere?|ultim[oa]|laatste"

#: Into how many pieces a word cuts a century.
FRACTIONS = {
    2: r"half|ha?e?lfte|h|moitie|moit|mitad|helft",
    3: r"drittel|dr|tiers|tercio",
    4: r"quarter|qu|qtr|viertel|quart|quarto|cuarto|kwart",
    10: r"decade|jahrzehnt|decennie|decennio",
}

#: The years of a century that a word covers, counted from 0. The German nouns are HGV's, with its years.
THIRDS = (0, 32), (33, 66), (67, 99)
PARTS = {
    THIRDS[0]: r"earl(?:y|ier)|beg(?:in|inn|inning)?|start|fruhe[nrs]?|debut|deb|inizio?|init(?:io|ium)?"
    r"|ineunt(?:e|is)|iniens|princ(?:ipios?)?|inicios?|comienzos"
    r"|in(?=\.| s\b| [ivx]+[ap]?\b| ?(?:$|[-/?,;()\]])| (?:or|to|[ab]\.? ?[cd]|ce)\b)",
    THIRDS[1]: r"mid(?:dle|den)?|milieu|mil|mi|med(?:io|ium|ii|iados)?",
    THIRDS[2]: r"later?|end|spate[nrs]?|fine?|finem|fin(?:al)?es|einde?|ex(?:eunte|euntis|iens|tr)?",
    (0, 49): r"par(?:s|te) priore?|priore? par(?:s|te)",
    (50, 99): r"par(?:s|te) (?:posteriore?|altera)|(?:posteriore?|altera) par(?:s|te)",
    (0, 24): r"anf(?:ang)?",
    (25, 74): r"mitte",
    (75, 99): r"ende",
}

CENTURY = r"centur(?:y|ies)|cent|jh(?:\.?s|dt?s?|ts?)?|jahrh(?:underts?)?|siecles?|sec(?:ol[oi]|c)?"
CENTURY += r"|siglos?|eeuw"
LATIN_CENTURY = r"saec(?:ul[oi]|ulum)?|ss?"

_LITTLE = r"(?:(?:sh|shortly|slightly|soon|just|(?:a )?little|somewhat|kurz|bald|wenig|etwas|(?:un )?peu"
_LITTLE += r"|poco|paull?o|p|not long|non multo|nicht lange)\.? ?)?"
_OR = r"or|oder|od|ou|o|oppure|vel|aut|sive|bzw"
_AND = r"and|und|et|ed?|but|aber|mais|ma|sed"
_LATER = r"lat(?:er)?|aft(?:er)?|spater|danach|plus tard|apres|dopo|post(?:ea)?"
_EARLIER = r"earlier|bef(?:ore)?|fruher|davor|vorher|plus tot|avant|prima|ante[a]?"
_AFTER = r"after|aft|later than|nach|apres|dopo|post|despues de"
_BEFORE = r"before|bef|earlier than|prior to|vor|avant|prima d(?:i|el|ell)|ante|antes de"
_NOT = r"(?:not?|nicht|pas|non) "
_AT_END = r"(?=\.? ?(?:$|[()\]?,;]))"

#: "Later" and "earlier" follow a whole range. The others stand before one end.
BOUNDS = {
    "later": rf"(?:{_OR}|{_AND})\.? {_LITTLE}(?:{_LATER}){_AT_END}|onwards?|at the earliest|au plus tot",
    "earlier": rf"(?:{_OR}|{_AND})\.? {_LITTLE}(?:{_EARLIER}){_AT_END}|at the latest|au plus tard",
    "after": rf"{_NOT}(?:{_BEFORE})|{_LITTLE}(?:{_AFTER})|fruhestens|terminus post quem|t\.?p\.?q",
    "before": rf"{_NOT}(?:{_AFTER})|{_LITTLE}(?:{_BEFORE})|spatestens|terminus ante quem|t\.?a\.?q|pre|by",
    "from": r"from|since|ab|seit|depuis|dal?|dall",
}

_UNIT = r"(?:jahr|monat|tag)"
_DAY_OR_MONTH = r"(?:monat|tag)"
_SEASONS = r"spring|summer|autumn|fall|winter|fruhjahr|fruhling|sommer|herbst|printemps|ete|automne|hiver"
_SEASONS += r"|primavera|estate|autunno|inverno|vere|aestate|autumno|hieme"

#: Words that only lead up to a date or a part of it.
LEADING = r"of|the|between|betw|des|der|dem|im|von|vom|zwischen|zw|du|de|la|le|l|en|entre|van"
LEADING += r"|del|dell[ao]?|di|il|nel|tra|fra|inter|ann(?:o|um|os|is?)|years?|jahre?"

#: Words of one sense each, in the order in which they are tried.
PLAIN = (
    (Kind.FILLER, rf"{_DAY_OR_MONTH}(?: und {_DAY_OR_MONTH})? unsicher"),
    (Kind.HEDGE, rf"(?:{_UNIT}(?:, | und ))*{_UNIT} unsicher|unsicher|uncertain"),
    (
        Kind.HEDGE,
        r"circa|ca|circ|circiter|fere|about|around|approx(?:imately)?|um|etwa|gegen|vers|env(?:iron)?",
    ),
    (Kind.HEDGE, r"hacia|omstreeks|vers le"),
    (Kind.HEDGE, r"verso|intorno al|prob(?:ably|ablement|abilmente)?|perh(?:aps)?|poss(?:ibly)?|wohl|eher"),
    (Kind.HEDGE, r"vermutlich|wahrscheinlich|vielleicht|peut-etre|forse|fort(?:asse)?|wende|turn|towards?"),
    (Kind.DASH, r"to|until|till|bis|au|al|all|jusqu'(?:a|en|au)|fino al?|usque ad"),
    (Kind.OR, _OR),
    (Kind.AND, _AND),
    (Kind.FILLER, rf"{LEADING}|in|dated|datiert|datee?|datato|d(?=\. ?\d\d?\.)"),
    (Kind.FILLER, _SEASONS),
    (Kind.SHORT, r"ac|av|ap|meta|[acnp]"),
)

#: These show that a date is written as in IG, whose older volumes leave years BC unmarked.
LATIN = r"a|anno|annum|ante|post|init|med|fin|paull?o|non|vel|aut|inter"

SYMBOLS = {"-": Kind.DASH, "/": Kind.SLASH, ";": Kind.OR, "&": Kind.AND, ",": Kind.COMMA, "+": Kind.SIGN}
SYMBOLS |= dict.fromkeys("?~≈", Kind.HEDGE) | dict.fromkeys("()[]'’", Kind.FILLER)


_ADJECTIVE = r"(?:us|i|o|e|ic|ean|ian|an|isch(?:e[rn]?)?)?"

REIGNS = {
    r"august(?:us|i|an|eisch(?:e[rn]?)?)|(?<=aet. )aug|(?<=aet )aug": (-31, 14),
    rf"tib(?:eri{_ADJECTIVE})?": (14, 37),
    r"caligula|gaius": (37, 41),
    rf"claud(?:i{_ADJECTIVE})?": (41, 54),
    rf"nero(?:nis|n{_ADJECTIVE})?": (54, 68),
    rf"vesp?(?:asian{_ADJECTIVE})?": (69, 79),
    r"tit(?:us|i)?": (79, 81),
    rf"dom(?:itian{_ADJECTIVE})?": (81, 96),
    r"nerv(?:ae?)?": (96, 98),
    rf"tra[ij]an{_ADJECTIVE}|(?<=aet )tra": (98, 117),
    rf"hadr?(?:ian{_ADJECTIVE})?": (117, 138),
    r"ant(?:onin(?:us|i))?\.? pi(?:us|i)": (138, 161),
    r"m(?:arc(?:us|i))?\.? aur(?:eli(?:us|i))?": (161, 180),
    r"commod(?:us|i)?": (177, 192),
    r"sept(?:imi(?:us|i))?\.? sever(?:us|i)": (193, 211),
    r"carac(?:allae?)?": (198, 217),
    r"elagabal(?:us|i)?": (218, 222),
    r"severus alexander|alexander severus": (222, 235),
    r"gordian iii": (238, 244),
    r"gallien(?:us|i)": (253, 268),
    rf"dioc(?:letian{_ADJECTIVE})?": (284, 305),
    r"constantine(?: i| the great)?": (306, 337),
    r"justinian(?: i)?": (527, 565),
    r"julio-claudian": (-31, 68),
    r"flav(?:ian|isch(?:e[rn]?)?)?": (69, 96),
    r"antonin(?:e|es|isch(?:e[rn]?)?)": (96, 192),
    r"sever(?:an|isch(?:e[rn]?)?)": (193, 235),
    r"constantinian": (306, 364),
}

PERIODS = {
    r"archai(?:c|sch(?:e[rn]?)?|que)|arcaic[ao]": (-800, -479),
    r"classi(?:cal|que|c[ao])|klassisch(?:e[rn]?)?": (-500, -323),
    r"hell(?:enisti(?:c|cae?|sch(?:e[rn]?)?|que))?|ellenistic[ao]": (-336, -27),
    r"ptol(?:emai(?:c|sch(?:e[rn]?)?|que))?|tolemaic[ao]": (-332, -30),
    r"(?:rom(?:an)?\.? )?imp(?:eriale?|eratoria)?": (-31, 476),
    r"(?:rom(?:ische)?\.? )?kaiserzeit(?:lich)?": (-31, 476),
    r"christian|christ(?:lich(?:e[rn]?)?)?|chr": (1, 1453),
    r"late antiqu(?:e|ity)|spatantike?": (235, 750),
    r"rom(?:an[ao]?|aine?|isch(?:e[rn]?)?)?": (-200, 641),
    r"byz(?:antin(?:e|a|isch(?:e[rn]?)?)?)?|bizantin[ao]": (284, 1453),
}

#: Words that only announce a reign or a period.
ANNOUNCING = r"aet(?:ate?|atis|as)?|reign|period|times?|age|era|under|unter|zeit|epoque|eta|epoca"
