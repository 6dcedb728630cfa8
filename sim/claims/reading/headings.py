"""What the single words of a heading suggest. A suggestion counts only where the column's values agree."""

import re
from functools import lru_cache

from sim.claims.reading.roles import MEASURES, words_of


def _any_of(patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns.split()).replace("*", r"\w*"))


_WORDS = {
    topic: _any_of(patterns)
    for topic, patterns in {
        "time": "times? *time ages? life lives duration ttf mis distance mileage odo* usage operations "
        "revolutions *cycles landings actuations shots *zeit alter duree temps tiempo tempo",
        "other_time": "per rate cost* labou?r down* shop delay lag warranty cover* limit lead wait* repair",
        "gap": "between gaps? gaptimes? tbf interarrival interfailure previous",
        "start": "lower low lo left t?start* begin* from xl lb inspect* von untere?",
        "end": "upper high hi right t?end t?stop exit until xr ub bis obere? censor*",
        "bound": "lower low lo left upper high hi right inspect* interval xl xr lb ub",
        "entry": "trunc* entry enter* tl",
        "count": "counts? cnt freq* quantit* qty qte n nb num number nr no units pcs pieces anzahl menge "
        "stuck* haufigkeit nombre cantidad aantal weights? wts?",
        "vague_count": "nb num number nr no pcs pieces stuck nombre",
        "counted": "of in the still total units? items? pieces samples specimens systems devices cases obs* "
        "state f or s events? fail* return* claim* repairs? replace* recurrences susp* cens* right surviv* "
        "vehicles cars machines complaints? de der",
        "failures": "fail* events? deaths? dead died returns? returned claims? repairs? replacements? "
        "recurrences observed ausfall* pannes?",
        "censoring": "cens* cnsr susp* surviv* unfailed running working alive withdrawn zensiert* uberleb*",
        "state": "status state indicator flag outcome result code type kind category condition mode cause "
        "reason delta zustand",
        "negation": "no not non never without un free",
        "name": "id no nr num number name tag ref",
        "thing": "units? serial* sn vin chassis system* sys machine engine vehicle car truck bus asset "
        "equipment device aircraft subject patient",
        "group": "batch lot vendor supplier plant site factory line group subset model region country dealer "
        "customer brand design version shift temp* degrees* volt* stress load sex gender colou?r base",
        "document": "claim case order invoice ticket job rma ro row record part failure event repair",
        "sale": "sales? sold purchas* regist* deliver* install* start* retail* commission* activat* "
        "inservice verkauf* kauf* vente venta",
        "shipment": "ship* dispatch*",
        "claim": "claim* fail* repair* return* fault* incident breakdown event ausfall* schaden* panne",
        "later": "report* receiv* paid payment clos* process* approv* submit* expir* warranty",
        "exit": "end* stop* until exit last retire* remov* scrap* decommission* censor*",
        "money": "cost* price* revenue* amount value turnover usd eur gbp",
        "multiple": "hundreds? thousands? millions? 1000",
        "period": "date day week month quarter year period",
        "returns": "return* claim*",
        "inspection": "inspected tested examined checked",
        "weight": "weights? wts?",
        "risk": "risk",
        "population": "sold sales ship* inspected tested population sample fleet exposed exposure",
        "withdrawal": "cens* susp* withdrawn",
        "edge": "bounds? limits? endpoint last t of obs* watched",
        "present": "current today now",
        "purchase": "bought purchas* acqui* sale sold",
        "cumulative": "cum cumul* kumul* acumul* accumulated",
    }.items()
}


@lru_cache(maxsize=4096)
def heading_words(name: str) -> tuple[str, ...]:
    """The words of "EngineID", "time_2" or "Date In-Service"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)", " ", name[:200].replace("#", " number "))
    return tuple(re.sub(r"\bin(to)? service\b", "inservice", " ".join(words_of(spaced))).split())


def mentions(name: str, *topics: str) -> bool:
    """Whether a word of the heading belongs to one of the topics."""
    return any(_WORDS[topic].fullmatch(word) for topic in topics for word in heading_words(name))


def only_mentions(name: str, *topics: str) -> bool:
    """Whether every word of the heading belongs to one of the topics."""
    words = heading_words(name)
    return bool(words) and all(any(_WORDS[topic].fullmatch(word) for topic in topics) for word in words)


def suggests_time(name: str) -> bool:
    measured = any(word in MEASURES and len(word) > 1 for word in heading_words(name))
    timed = measured or mentions(name, "time") or heading_words(name) in (("x",), ("tbf",))
    # "Age at repair" is an age, where "Repair time" is not.
    return timed and not mentions(
        re.sub(r"(?i)(\b|_)(at|since[ _](last|previous))[ _]repair", " ", name), "other_time", "group"
    )


def suggests_gaps(name: str) -> bool:
    """ "Time between failures" and "Days since last repair" do."""
    return (
        mentions(name, "gap")
        or re.search(r"since last (fail|repair|event|claim|break)", " ".join(heading_words(name))) is not None
    )


def suggests_count(name: str) -> bool:
    """ "Quantity returned" and "No. of units" do; "Unit number" and "Number of owners" do not."""
    words = heading_words(name)
    if words[-1:] == ("size",):
        return words[:-1] in (("group",), ("subgroup",))
    names_one = bool(words) and mentions(words[-1], "name") and (len(words) > 1 or words[0] in ("no", "nr"))
    return mentions(name, "count") and only_mentions(name, "count", "counted") and not names_one


def suggests_entry(name: str) -> bool:
    """ "Age at entry" and "Observed from" do."""
    watched = r"(obs\w*|watch\w*|monitor\w*|follow\w*|track\w*|at risk)"
    begins = rf"{watched}( up)? (from|since|start|begin)|(start|begin\w*) of {watched}|first {watched}"
    return mentions(name, "entry") or re.search(rf"\b({begins})", " ".join(heading_words(name))) is not None


def suggests_unit(name: str) -> bool:
    """ "Computer number" and "Chassis" do; "Vendor number" and "Claim ID" do not."""
    words = heading_words(name)
    numbered = len(words) > 1 and mentions(words[-1], "name")
    named = numbered or only_mentions(name, "thing", "name") or words == ("i",)
    return named and not mentions(name, "group", "document")


def suggests_left_censoring(name: str) -> bool:
    return "left" in heading_words(name) and mentions(name, "withdrawal")


def suggests_event(name: str) -> bool:
    return mentions(name, "failures", "censoring", "state") or heading_words(name) in (("c",), ("e",), ("d",))
