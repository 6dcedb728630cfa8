"""The words by which the headings of ledgers and unit lists give their columns away."""

import re

from sim.claims.reading.roles import words_of
from sim.claims.reading.table import Column

# Names that stand for no part in particular.
UNCODED = re.compile(
    r"(?i)\W*(no part|misc(ellaneous)?|others?( parts)?|general|unknown|not (coded|known)|pending"
    r"|un(coded|classified|specified|assigned)|tb[acd]|sonstige[rs]?|divers(es)?|autres?|otros?|varios)?\W*"
)
# What databases write for "no date".
NO_DATE = re.compile(
    r"(9999|0000|0001|1899-12-3|1900-01-0|1970-01-01|2[09]99-12-31).*|.*[./]9999|0?1[./]0?1[./](1900|1970)"
    r"|(31[./]12|12/31)[./]2[09]99|0+([./-]0+)*"
)

CREDIT_SUFFIX = re.compile(r"(?i)^([^-]*\d) ?(-|cr)$")

# For each role, its words from the most telling to the least. * stands for any letters.
DATES = {
    "retired_date": (
        "retire* scrap* decommission* dispos* remov* withdraw* out_of_service writ*_off deregist* "
        "end_of_life eol stillleg* stillgelegt verschrott* ausgemustert baja",
    ),
    "build_date": (
        "build built produc*ion produced prod manufactur* mfg mfd assembl* made herstell* produktion* "
        "fertigung* fabric* baudatum baumonat",
    ),
    "sale_date": (
        "in*service warranty_start* cover*_start* start_of_warranty start_of_cover commission* install* "
        "regist* activat* inbetriebnahme* garantiebeginn *zulassung* en_service",
        "retail* deliver* handover handed *lieferung* lieferdatum livraison entrega",
        "sale sales sold purchas* bought verkauf* kauf* vente achat venta compra",
        "ship* dispatch* start",
    ),
    "received_date": (
        "receiv* receipt recd rcvd report* submi* notif* filed lodged logged entered entry created *eingang* "
        "gemeldet melde* recu reception recib* recepcion",
        "book* post* paid payment settle* process* approv* invoice* transaction gebucht buchung*",
    ),
    "claim_date": (
        "repair* fix* ro job work* reparatur* reparation reparacion",
        "fail* breakdown incident occur* defect* fault loss event schaden* ausfall* panne fallo averia",
        "claim* return* service* reklamation* reclama*",
    ),
}
NUMBERED = "no nr number num id ref reference code key *nummer numero"
SERIAL = "serial* vin sn s_n chassis imei serien* fahrgestell* fin serie"
PRODUCT = "unit vehicle machine asset device equipment engine system product appliance truck car gerat*"
CLAIM = (
    "claim* rma antrag* reklamation* schaden* reclama*",
    "case ticket ro order job incident vorgang* dossier",
)
PART = (
    "part parts component* subsystem assembly module bauteil* *teil komponente piece composant pieza",
    "mode cause causal defect fault fail* symptom fehler* *ursache panne",
)
USAGE = (
    "odo* mileage kilomet* km kms miles laufleistung tacho* hourmeter meter usage reading distance",
    "hours hrs cycles *stunden",
)
MONEY = (
    "paid approved net settled reimburs* payment payout netto",
    "total gesamt* summe",
    "amount amt cost* value charge* expense* price debit *betrag *kosten cout montant coste importe",
)
ITEM = "labor labour parts material* freight sublet travel handling misc* other towing lohn* arbeit* teile*"
NOT_A_CLAIMS_COST = (
    "hours hrs time rate qty quantity count sale sales purchase list retail tax vat deductible"
)
COUNT = "qty quantity count freq* units anzahl menge"
TALLIES = ("_claims_", "_returns_", "_repairs_", "_failures_")


def heading(column: Column) -> str:
    """The heading's words, also where capitals or a # part them, each between underscores."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name).replace("#", " no ")
    return f"_{'_'.join(words_of(spaced))}_"


def says(column: Column, words: str) -> bool:
    """Whether the heading has one of these words, alone or run together with "date" or "no"."""
    choices = "|".join(words.replace("in*", "in_?").replace("*", "[a-z]*").split())
    return re.search(f"_({choices})(date|dt|no|nr|id)?_", heading(column)) is not None


def rank(column: Column, choices: tuple[str, ...]) -> int | None:
    return next((place for place, words in enumerate(choices) if says(column, words)), None)
