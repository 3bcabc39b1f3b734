"""Reigns and periods, as PHI and the editions name them. Years BC are negative.

A period begins and ends at other times in other places, so each has about the widest years that are in use.
"""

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

_EARLY_OR_LATE = r"(?:fruh|spat|hoch)?"
PERIODS = {
    rf"{_EARLY_OR_LATE}archai(?:c|sch(?:e[rn]?)?|que)|arcaic[ao]": (-800, -479),
    rf"classi(?:cal|que|c[ao])|{_EARLY_OR_LATE}klassisch(?:e[rn]?)?": (-500, -323),
    rf"{_EARLY_OR_LATE}hell(?:enisti(?:c|cae?|sch(?:e[rn]?)?|que))?|ellenistic[ao]": (-336, -27),
    rf"{_EARLY_OR_LATE}ptol(?:emai(?:c|sch(?:e[rn]?)?|que))?|tolemaic[ao]": (-332, -30),
    r"(?:rom(?:an)?\.? )?imp(?:eriale?|eratoria)?": (-31, 476),
    rf"(?:rom(?:ische)?\.? )?{_EARLY_OR_LATE}kaiserzeit(?:lich)?": (-31, 476),
    r"christian|christ(?:lich(?:e[rn]?)?)?|chr": (1, 1453),
    r"late antiqu(?:e|ity)|spatantike?": (235, 750),
    rf"{_EARLY_OR_LATE}rom(?:an[ao]?|aine?|isch(?:e[rn]?)?)?": (-200, 641),
    rf"{_EARLY_OR_LATE}byz(?:antin(?:e|a|isch(?:e[rn]?)?)?)?|bizantin[ao]": (284, 1453),
}

#: Words that only announce a reign or a period.
ANNOUNCING = r"aet(?:ate?|atis|as)?|reign|period|times?|age|era|under|unter|zeit|epoque|eta|epoca"
