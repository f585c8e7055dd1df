"""The tables of a shop, and how ERP exports and people spell their headers, in English and Spanish."""

from lsjsp.files.headers import Meaning
from lsjsp.files.tables import Layout, Table
from lsjsp.model import limits

_ID = "no|nr|nro|nbr|num|number|numero|n|id|code|codigo|cod|ref"
_TIME = "times?|tiempos?|t|std|standard|estandar|planned|est|estimated|avg|duration|duracion"
_DATE = "date|fecha|f|time|hora|by|on|dt|at|order|job"
_MACHINE = "machines?|maquinas?|maq|mach"
_CENTRE = (
    "workcent(?:er|re)s?|wo?r?kctr|wc|resources?|(?:work)?stations?|equipment|workcell|centros?(?:trabajo)?|ct|"
    "puestos?(?:trabajo)?|recursos?|equipos?|estacion(?:trabajo)?"
)
_OPERATION = "op|oper|opn|operation|operacion|routing|route|process|task"
_LOTS = "(?:sub)?(?:lots|lotes)|batches|splits"
_LOT = "(?:sub)?(?:lot|lote)|batch"
_SIZE = "size|qty|quantity|tamano|cantidad"
_SETUP = "setup|preparacion|prep|preparation|alistamiento|makeready|puestaapunto"
_CHANGE = "changeover|change|cambio(?:formato|utillaje|modelo)?"
_POWER = "power|potencia|consumo|consumption|kw|draw"
RATES = "(?:run|production|prod)?rate|speed|output|throughput|cadencia|velocidad|ritmo|rendimiento|produccion|tasa"

_NAMES = {
    "job": Meaning("name", "job|trabajo", "", _ID),
    "order": Meaning(
        "name",
        "(?:work|production|prod|manufacturing|mfg|shop|job)?order|wo|mo|of|ot|orden(?:fabricacion|trabajo|produccion)?",
        "(?:sales|customer|purchase)order|so|po|pedido(?:cliente|venta)?",
        _ID,
    ),
    "part": Meaning(
        "name",
        "part|item|product|sku|article|pn|ppern|pieza|parte|producto|articulo|referencia",
        "material|component|componente|model|modelo|style|ref",
        _ID,
    ),
}
_MACHINES = {"machine": Meaning("name", _MACHINE, f"{_CENTRE}|line|linea", f"{_ID}|eligible|possible|primary")}
_DETAILS = {
    "max_lots": Meaning("number", f"(?:{_LOTS})max(?:imos?)?|max(?:imum|imo)?(?:{_ID})?(?:{_LOTS})", _LOTS, _ID),
    "min_lot_size": Meaning("number", f"min(?:imum|imo)?(?:{_LOT})|(?:{_LOT})(?:size)?min(?:imum|imo)?", "", _SIZE),
    "max_lot_size": Meaning("number", f"max(?:imum|imo)?(?:{_LOT})|(?:{_LOT})(?:size)?max(?:imum|imo)?", "", _SIZE),
    "lot_multiple": Meaning(
        "number", f"(?:{_LOT})(?:size)?multiple|multiplo(?:lote)?", "multiple|pack|box|caja", _SIZE
    ),
    "pallet": Meaning(
        "number",
        f"transfer(?:{_LOT})|lotetransferencia|pall?et(?:{_SIZE})|(?:{_SIZE}|pcs|units|piezas|uds|unidades)(?:per)?pall?et",
    ),
    "release": Meaning(
        "moment",
        "released?|earliest(?:start)?|notbefore|availablefrom|lanzamiento|liberacion|disponibledesde",
        "ready|available|arrival|start|disponible|disponibilidad|llegada|inicio",
        _DATE,
        "release|earliest",
    ),
    "due": Meaning(
        "moment",
        "due|deadline|delivery|entrega|vencimiento|limite(?:entrega)?|plazo(?:entrega)?",
        "(?:need|needed|required|req)(?:date|by)|promised?|ship|compromiso|requerida",
        _DATE,
        "due|deadline|entrega",
    ),
    "weight": Meaning(
        "number", "(?:tardiness|priority|late)?weight|importance|importancia|ponderacion|peso", "penalty"
    ),
    "family": Meaning(
        "name",
        "(?:setup|changeover|product|part)?family|(?:setup|changeover)(?:group|class)|familia(?:producto|cambio)?",
        "(?:product|part)?group|grupo|colou?r",
        _ID,
    ),
}
_DEMAND = {
    "demand": Meaning(
        "number",
        "demanda?|qty|quantity|cantidad|cant|cdad|ctd",
        "units|pieces|pcs|unidades|piezas|uds",
        "order|ordered|required|req|planned|total|open|job|wo|tomake|pedida|pedido|afabricar|aproducir|pcs|units|uds",
    )
}
_IDENTITY = ("job", "part", "order")

ROUTINGS = Layout(
    "routings",
    _NAMES
    | _MACHINES
    | _DEMAND
    | {
        "step": Meaning(
            "number",
            f"step|seq|sequence|secuencia|sec|paso|fase|(?:{_OPERATION})(?:no|nr|num|number|seq|sequence|step|order)|"
            f"(?:no|n|num|numero|orden|secuencia)(?:{_OPERATION})",
            f"{_OPERATION}|stage|etapa|position|pos",
            _ID,
            "step|seq|sequence|secuencia",
        ),
        "unit_time": Meaning(
            "time",
            "(?:unit|piece|pc|part)time|timeper(?:unit|piece|pc|part)|tiempo(?:unitario|(?:per)?(?:pieza|unidad))|"
            "cycle|run|runtime|running|ciclo|unitario|tc|ejecucion",
            f"(?:process|processing|proc|machining|proceso|mecanizado|fabricacion)|time|tiempo|{RATES}|"
            f"(?:{_OPERATION}|machine|production)(?:time|minutes|mins?|hours|hrs|seconds|secs?)|tiempo(?:operacion|maquina)|",
            "times?|tiempos?|t|std|standard|estandar|planned|est|estimated|avg|unit",
        ),
        "setup": Meaning("time", _SETUP, _CHANGE, f"{_TIME}|{_MACHINE}", f"{_SETUP}|setups|changeover|cambio"),
        "transfer": Meaning(
            "time",
            "transfer|move|transport|transit|travel|traslado|transporte|transferencia|movimiento",
            "",
            _TIME,
            "transfer|move|transport|traslado",
        ),
        "alternatives": Meaning(
            "name",
            f"(?:alt|alternate|alternative|backup)(?:{_MACHINE}|{_CENTRE})|alternatives|"
            f"(?:{_MACHINE}|{_CENTRE})alternativ[ao]s?",
            "",
            _ID,
        ),
        "base_quantity": Meaning("number", "base(?:qty|quantity)|cantidadbase"),
        "shift_length": Meaning("time", "shift(?:length|duration)|duracionturno"),
    }
    | _DETAILS,
    [["machine"], ["unit_time"], _IDENTITY],
)
CHANGEOVERS = Layout(
    "changeovers",
    _MACHINES
    | {
        side: Meaning("name", words, "", f"{_ID}|job|part|item|product|family|pieza|producto|familia|order|orden")
        for side, words in (
            ("from", "from|previous|prev|de|desde|origen|anterior"),
            ("to", "to|next|a|hasta|hacia|destino|siguiente"),
        )
    }
    | {"setup": Meaning("time", f"{_SETUP}|{_CHANGE}", "time|tiempo|duration|duracion|", _TIME)},
    [["from"], ["to"], ["setup"]],
    title="changeover|change.?over|cambios?|setup|preparaci",
    most_rows=limits.ROWS,
)
CLOSED_WORDS = (
    "clos(?:ed|ures?)|holidays?|down ?time|maintenance|shut ?down|outages?|stop(?:page)?s?|repair|"
    "festivos?|feriados?|cerrad[oa]|cierres?|parad[ao]s?|mantenimiento|vacaciones|averias?"
)
CALENDARS = Layout(
    "calendars",
    _MACHINES
    | {
        "days": Meaning("moment", "(?:week|work|working)?days?(?:week)?|dias?(?:semana|laborables)?", "when"),
        "date": Meaning("moment", "dates?|fechas?", "holidays?|festivos?|feriados?", "date|fecha|dia"),
        "from": Meaning(
            "moment", "from|starts?|begins?|opens?|desde|de|inicio|comienzo|entrada|since", "", f"{_DATE}|shift|turno"
        ),
        "to": Meaning("moment", "to|ends?|until|closes?|finish|hasta|a|fin|final|salida", "", f"{_DATE}|shift|turno"),
        "kind": Meaning("text", "kind|type|tipo|status|state|estado"),
        "period": Meaning("time", "period|periodo|every|repeats?(?:every)?"),
        "job": Meaning("name", "job|order|part|employee|operator"),
    },
    [["days", "kind"], ["from"], ["to"]],
    ["job"],
    f"calendar|shifts?|turnos?|horarios?|roster|hours|overtime|availab|jornada|{CLOSED_WORDS}",
    [["days", "date", "from"]],
)
ORDERS = Layout(
    "orders",
    _NAMES | _DEMAND | _DETAILS | _MACHINES,
    [["demand"], _IDENTITY],
    ["machine"],
    r"order|pedido|orden|demand|backlog|\bjobs\b|trabajos",
)
PARTS = Layout("parts", _NAMES | _DETAILS | _MACHINES, [_IDENTITY, list(_DETAILS)], ["machine"])
MACHINES = Layout(
    "machines",
    _MACHINES
    | {
        "busy": Meaning("number", "busy|working|running|run|active|trabajo|marcha|enmarcha|carga", _POWER, _POWER),
        "idle": Meaning("number", "idle|standby|reposo|enreposo|espera|enespera|vacio|envacio", "", _POWER),
        "job": _NAMES["job"],
    },
    [["machine"], ["busy", "idle"]],
    ["job"],
    "^(machines|maquinas|resources|recursos|work ?cent|centros|power|energ)",
    [["machine"]],
)
SETTINGS = Layout(
    "settings",
    {
        "name": Meaning("name"),
        "start": Meaning("moment", "start|begin|inicio|comienzo", "", "plan|planning|horizon|schedule|date|time|fecha"),
        "time_unit": Meaning("text", "timeunits?|units?time|unidad(?:es)?tiempo", "units?|unidad(?:es)?"),
        "shift_length": ROUTINGS.meanings["shift_length"],
    },
    [["start", "time_unit", "shift_length", "name"]],
    title="setting|ajustes|param|config|options|opciones|general",
)
LAYOUTS = (ROUTINGS, CALENDARS, CHANGEOVERS, ORDERS, MACHINES, PARTS)
COLUMNS = tuple(dict.fromkeys(name for layout in LAYOUTS for name in layout.meanings))


def is_version_1(table: Table) -> bool:
    """Whether it has the five headers of the first format, in which all other columns and sheets were free text."""
    names = ("job", "demand", "max_lots", "machine", "unit_time")
    return all(name in table.columns and table.columns[name].rank == 0 for name in names)
