"""What the names of a log's columns mean, and the words for what became of a customer."""

import re

from queuecli.files.tables.headers import JOINED_UNIT, simplified, unit_of, words_of
from queuecli.files.tables.patterns import UNIT_SECONDS
from queuecli.logs.records import Fate

EXACT, LOOSE, VAGUE, FAINT = range(4)  # how surely a name gives a role

_SERVICE = "(?:service|serv|svc|srv|ser|processing|process|handling|handle|bedien|bedienung)"
_START = "(?:start(?:ed|s)?|begin(?:s|n|ning)?|began|debut|inicio)"
_END = (
    "(?:end(?:ed|s|e)?|finish(?:ed|es)?|complet(?:ion|ed|e)|depart(?:ures?|ed|s)?|exit|leave|left"
    "|done|stop|checkout|timeout|fin|salida)"
)
_ARRIVAL = "(?:arriv(?:als?|ed|es?|ee)|arr|checkin|timein|ankunfts?|llegada)"
_GAP = (
    "(?:(?:inter|between|since(?:last|previous))arr(?:ivals?)?(?:gaps?)?|iat|headways?"
    "|(?:arrival)?(?:gaps?|intervals?)|zwischenankunfts?)"
)
_BEFORE = (
    "(?:customer|cust|client|patient|job|call|request|transaction|consultation"
    "|time|hora|heure|tiempo|tempo|temps|t)?(?:of|de|d)?"
)
_AFTER = "(?:date(?=time)|times?|stamps?|ts|at|clock|utc|local|epoch|unix|zeit)*"
_LINE = "(?:queue|q|line)"
_JOINING = f"{_LINE}(?:start|entry|enter(?:ed)?|join(?:ed)?|in)|(?:enter|join)(?:ed)?{_LINE}"
_GIVING_UP = "(?:abandon(?:ed|ment)?|h[au]ngup|reneg(?:ed?|ing))"
_OF_SERVICE = f"(?:(?:of)?{_SERVICE})?"
_EXACT_NAMES = {
    "gap": _GAP,
    "arrival": _ARRIVAL,
    "start": f"{_SERVICE}?(?:time)?{_START}{_OF_SERVICE}",
    "end": f"{_SERVICE}?(?:time)?{_END}{_OF_SERVICE}",
    "service": f"(?:durationof|in)?{_SERVICE}s?(?:duration|length|dauer)?|"
    "(?:tiempo|tempo|duree)de(?:service|servicio|atencion|atendimento)|totalhandle",
    "wait": f"wait(?:ing|ed|s)?(?:in{_LINE})?(?:duration|length)?|speedofanswer|"
    f"in{_LINE}|{_LINE}(?:wait|time|delay|duration)|"
    "queue?ing(?:delay)?|warte|attente|espera|attesa|wachttijd",
    "exit": f"{_LINE}(?:exit|end|out|left)|(?:exit|left|leave){_LINE}|dequeued?|"
    f"{_GIVING_UP}(?=at|ts|timestamp)",
    "date": f"(?:{_ARRIVAL}|{_SERVICE}|visit)?(?:date|datum|fecha)(?:of{_ARRIVAL})?",
    "start date": f"{_SERVICE}?{_START}date",
    "end date": f"{_SERVICE}?{_END}date",
}
_ANY_TIME = "(?:date)?time(?:s|stamp|local|iso)?|ts|clock|uhrzeit|zeit"
_VAGUE_NAMES = {
    "arrival": f"{_ANY_TIME}|"
    f"(?:created|received|submit(?:ted)?|enter(?:ed)?|entry|joined|queued|enqueued?){_AFTER}|"
    f"(?:{_JOINING}){_AFTER}",
    "service": "durations?|dauer|duree|durata|duracion|duracao|runtime|callduration",
    "outcome": "(?:call)?(?:outcome|status|result|disposition)|"
    f"(?:is|was)?(?:{_GIVING_UP}|answered|served)(?:yn)?",
    "date": f"(?:{_ARRIVAL}|call|visit)?day|jour",
}
_TALK = (
    "(?:avg|total)?talk(?:ing)?(?:time|duration)?|billsec|timewith[a-z]+|"
    "(?:gesprachs|bearbeitungs|behandlungs)(?:dauer|zeit)|(?:duree|temps)detraitement"
)
# These often mean something else, so they count only if the numbers under them could be such.
_FAINT_NAMES = {
    "service": "elapsed(?:time|raw)?|latency|timetaken|(?:request|response)(?:time|duration)|"
    "exec(?:ution)?(?:time|duration)?",
    "wait": "delay|ring(?:ing)?(?:time|duration)?|timetoanswer|"
    "total(?:wait(?:ing)?|queue)(?:time|duration)?",
    "lost wait": "timetoabandon",
    "stay": "time(?:[a-z]*spen[dt]s?)?in(?:the)?system|total(?:time|duration)|lengthofstay|"
    "(?:sojourn|flow|turnaround|system)time|sojourn",
}
_LOOSE_NAMES = {
    "gap": "interarriv|betweenarriv",
    "arrival": "arriv",
    "start": "serv.*(?:start|begin)|(?:start|begin).*serv",
    "end": "serv.*(?:end|finish)|depart(?!ment)",
    "service": "service.*(?:time|duration|minutes|seconds)",
}
_NOT_TIMES = {"id", "no", "nr", "number", "count", "rate", "type", "code", "name", "order", "mode"}
_NOT_TIMES |= {"mean", "avg", "average", "total", "wait", "waiting", "delay", "date", "day", "per"}


_GAVE_UP = re.compile(
    rf"(?:call|caller|customer)?{_GIVING_UP}\w*|h[au]ng|aban|gaveup|lwbs|leftwithout\w*|"
    "missed|unanswered|noanswer|notanswered|aufgelegt|verpasst"
)
_TURNED_AWAY = re.compile(r"bau?lk(?:ed)?|reject(?:ed|ion)|blocked|turnedaway")
_YES, _NO = ("yes", "y", "true", "t", "1"), ("no", "n", "false", "f", "0")


def role_of(name: str) -> tuple[str, int] | None:
    """The role that a name suggests, and how surely."""
    words = words_of(re.sub(r"\(.*?\)|\[.*?\]", " ", name[:200]))
    while len(words) > 1 and (words[-1] in UNIT_SECONDS or words[-1] in ("hh", "mm", "ss")):
        words.pop()
        if len(words) > 1 and words[-1] == "in" and words[-2] not in ("time", "check"):
            words.pop()
    joined = "".join(words)
    if joined == "queue" and unit_of(name):
        return "wait", EXACT
    for sureness, names in (
        (LOOSE, {"service": _TALK}),
        (VAGUE, _VAGUE_NAMES),
        (FAINT, _FAINT_NAMES),
    ):
        for role, pattern in names.items():
            if re.fullmatch(pattern, joined):
                return role, sureness
    for role, pattern in _EXACT_NAMES.items():
        if re.fullmatch(f"{_BEFORE}(?:{pattern}){_AFTER}{JOINED_UNIT}?", joined):
            return role, EXACT
    if len(words) <= 5 and _NOT_TIMES.isdisjoint(words):
        for role, pattern in _LOOSE_NAMES.items():
            if re.search(pattern, joined):
                return role, LOOSE
    return None


def hints_at_start(name: str) -> bool:
    """Whether a name would be that of the start of service, if it held a time after the arrival."""
    pattern = f"{_BEFORE}(?:called|answer(?:ed)?|seen|served|connected|attended){_AFTER}"
    return re.fullmatch(pattern, "".join(words_of(name))) is not None


def hints_at_day(name: str) -> bool:
    return (
        re.fullmatch(
            "(?:wochen)?tag|dia|giorno|dag|dzien|paiva|hari|gun|weekday", "".join(words_of(name))
        )
        is not None
    )


def names_longer_period(name: str) -> bool:
    pattern = "(?:week|wk|woche|kw|semaine|semana|month|monat|mois|mes|year|jahr|annee|ano)"
    return re.fullmatch(f"{pattern}(?:no|nr|number)?", "".join(words_of(name))) is not None


def names_no_event(name: str) -> bool:
    """Whether a name is that of a time, and does not say what happened then."""
    return re.fullmatch(_ANY_TIME, "".join(words_of(name))) is not None


def is_talk(name: str) -> bool:
    """Whether a name is that of a time which only those who were served can have."""
    return re.match(_TALK, "".join(words_of(name))) is not None


def is_further_work(name: str) -> bool:
    return (
        re.match("(?:total)?(?:wrap|acw|aftercall|hold|nachbearb)", "".join(words_of(name)))
        is not None
    )


def is_joining(name: str) -> bool:
    """Whether a name is that of the time of joining the line, which not everyone does."""
    return re.fullmatch(f"(?:{_JOINING}){_AFTER}", "".join(words_of(name))) is not None


def says_left(cell: str) -> bool:
    """Whoever keeps a log by hand writes "left" where the start of service would be."""
    word = simplified(cell)
    return word in ("left", "leftqueue", "leftline", "gone") or bool(_GAVE_UP.fullmatch(word))


def fate_of(name: str, label: str) -> Fate:
    """What a label means in a column of outcomes. One that is not known means nothing amiss."""
    name = "".join(words_of(name))
    label = "".join(filter(str.isalnum, label.lower().removesuffix(".0")))
    if re.search(_GIVING_UP, name):
        return Fate.ABANDONED if label in _YES else Fate.SERVED
    if _GAVE_UP.fullmatch(label) or (re.search("answered|served|finished", name) and label in _NO):
        return Fate.ABANDONED
    if _TURNED_AWAY.fullmatch(label):
        return Fate.TURNED_AWAY
    return Fate.UNFINISHED if label in ("incomplete", "interruptedservice") else Fate.SERVED
