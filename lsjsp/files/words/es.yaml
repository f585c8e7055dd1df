# Spanish. en.yaml explains the terms.
per: por
link: de, del, la, las, el
in: en
id: nro, número, código, cod
name: nombre, descripción
time: tiempo[s], estándar
duration: duración
dated: fecha
moment_words: f, hora
size: tamaño, cantidad
flag_words: es
"yes": sí, s, verdadero
"no": falso
range: a, al, hasta
and: y
or: o
with: con, y

milliseconds: milisegundo[s]
seconds: seg[s], segundo[s]
minutes: minuto[s]
hours: hora[s]
whole_days: día[s]
working_time: laborable[s], hábil[es]
calendar_time: natural[es]
weeks: semana[s]
calendar_week: semana, sem
one_time: hora, minuto, segundo
piece: ud, unid, unidad, pieza, pz, pza
pieces: uds, unidades, piezas, pzs, pzas
lot: "[sub] lote"
lots: "[sub] lotes"
whole_order: pedido, orden
fixed: fijo
percent: porcentaje
unit: unidad[es], medida
money: coste, costo, precio, importe

job: trabajo
order: of, ot, orden [fabricación|trabajo|producción]
order_rare: pedido [cliente|venta]
sequence_or_order: orden
part: pieza, parte, producto, artículo, referencia
part_rare: componente, modelo
line: línea, posición
machine: máquina, maq
machines: máquinas
machine_rare: línea
centre: centro [trabajo], ct, puesto [trabajo], recurso, equipo, estación [trabajo]
centres: centros [trabajo], puestos [trabajo], recursos, equipos
alternatives: (<machine>|<centre>) alternativ(a|o)[s]
is_alternative: alternativ(a|o)
alternative: alternativ(a|o)
family: familia [producto|cambio]
family_rare: grupo

operation: operación
operation_name: proceso, tarea, actividad
step: secuencia, sec, paso, fase, (número|orden|secuencia) <operation>
step_rare: etapa
step_hint: secuencia
unit_time: tiempo unitario, tiempo [por] (pieza|unidad), ciclo, unitario, tc, ejecución
unit_time_rare: proceso, mecanizado, fabricación, tiempo, estándar, tiempo (operación|máquina)
run: proceso, ejecución, producción, mecanizado
rate: tasa, tarifa
output: cadencia, velocidad, ritmo, rendimiento, producción
setup: preparación, alistamiento, puesta a punto
setup_hint: cambio
change: cambio [formato|utillaje|modelo]
transfer: traslado, transporte, transferencia, movimiento
transfer_hint: traslado
queue: cola
wait: espera, enfriamiento, secado, curado
longest: máxim(a|o)
max_wait: espera <longest>, <longest> espera, tiempo <longest> espera
no_wait: sin espera
outside: externo, externa, externos, <subcontracted>
lead_time: plazo
subcontracted: subcontratación, subcontrata, subcontratad(a|o), maquila
supplier: proveedor, subcontratista
in_house: intern(a|o), propi(a|o)
outside_words: plazo
base_quantity: cantidad base
shift_length: duración turno
version: versión, revisión, variante, ruta alternativa
valid_from: (válid(a|o)|vigente) desde, inicio vigencia
valid_to: (válid(a|o)|vigente) hasta, fin vigencia
version_words: ruta
person: mano de obra, operario[s], operador[es], persona[s], personal, trabajador[es]
setter: preparador[es], ajustador[es]
configuration: configuración
reconfiguration: reconfiguración, reconfiguraciones
cycle: ciclo
oven: horno[s]
tool: herramienta[s], utillaje, molde[s], troquel
scrap: merma[s], desperdicio, rechazo, chatarra
efficiency: eficiencia

demand: demanda, cantidad, cant, cdad, ctd
demand_rare: unidades, piezas, uds
demand_words: pedida, pedido, a fabricar, a producir, uds
open_quantity: a fabricar, a producir
remaining: pendiente[s], restante[s], resto, saldo, falta[n]
done: fabricad(a|o)[s], producid(a|o)[s], realizad(a|o)[s], hech(a|o)s
max_lots: <lots> máximo[s], máximo [<id>] <lots>
min_lot_size: mínimo <lot>, <lot> mínimo
max_lot_size: máximo <lot>, <lot> máximo
lot_multiple: múltiplo [lote]
lot_multiple_rare: caja
pallet: lote transferencia
release: lanzamiento, liberación, disponible desde
raw_material: materia prima
arrival: llegada, disponible
release_rare: disponible, disponibilidad, llegada, inicio
due: entrega, vencimiento, límite [entrega], plazo [entrega]
due_rare: compromiso, requerida
firm: firme, en firme, fij(a|o), improrrogable, inamovible
firm_date: <dated> <firm>
due_hint: entrega
weight: importancia, ponderación, peso
priority: prioridad, urgencia
priority_urgent: urgente, crític(a|o), muy alta
priority_high: alt(a|o)
priority_normal: medi(a|o)
priority_low: baj(a|o)

status: estado, situación, estatus
until: hasta, ocupada hasta, libre desde
expected_back: retorno, regreso, vuelta
sent: enviad(a|o), envío
state_open: abiert(a|o), nuev(a|o), pendiente, lanzad(a|o), liberad(a|o), planificad(a|o), activ(a|o), vigente
state_started: en curso, en proceso, iniciad(a|o), empezad(a|o), parcial
at_supplier: enviad(a|o), en proveedor
state_done: >-
  terminad(a|o), finalizad(a|o), completad(a|o), cerrad(a|o), hech(a|o), entregad(a|o), servid(a|o), acabad(a|o),
  recibid(a|o), devuelt(a|o)
state_cancelled: cancelad(a|o), anulad(a|o), obsolet(a|o), inactiv(a|o), borrad(a|o), eliminad(a|o)
state_held: bloquead(a|o), retenid(a|o), en espera, suspendid(a|o), parad(a|o)
active: activ(a|o), vigente

previous: de, desde, origen, anterior
previous_words: pieza, producto, familia, orden, tipo
next: a, hasta, hacia, destino, siguiente
changeover_rare: tiempo
first_setup: inicio, inicial, arranque, vacío, ninguno
caption: hoja, cambio[s], preparación, preparaciones, tiempo[s], matriz, en, por, todas, familia[s], pieza[s], producto[s]

days: día[s] [semana|laborables]
date: fecha[s]
date_rare: festivo[s], feriado[s]
date_words: fecha, día
from: desde, de, inicio, comienzo, entrada
to: hasta, a, fin, final, salida
kind: tipo
available: disponible, laborable, abierto
unavailable: cerrado, no disponible
period: período
break: descanso[s], pausa[s], comida
closure: >-
  festivo[s], feriado[s], cerrad(a|o), cierre[s], parad(a|o)[s], mantenimiento, vacaciones, avería[s], ausencia[s],
  ausente, baja, permiso
closed: no laborable, no disponible, descanso, pausa, comida, libre
open: turno[s], abiert(a|o), laborable, trabajo, disponible
shift: turno
shift_name: mañana, tarde, noche
reason: motivo, causa
for_ever: siempre
every_day: todos [los días], diario
working_days: "[días] laborables, entre semana"
weekend: fin[es] de semana
all: tod(a|o)s [máquinas], planta, taller
weekday_names: lunes, martes, miércoles, jueves, viernes, sábado, domingo
weekday_letters: l, m, x, j, v, s, d
month_names: >-
  enero, febrero, marzo, abril, mayo, junio, julio, agosto, septiembre setiembre, octubre, noviembre, diciembre
beside_days: de

busy: trabajo, [en] marcha, carga
in_service: activ(a|o), disponible, operativ(a|o), en servicio
down: averiad(a|o), inactiv(a|o), fuera servicio
available_from: disponible desde
idle: "[en] (reposo|espera|vacío)"
power: potencia, consumo
how_many: cantidad
group: grupo, tipo, sección

start: inicio, comienzo
time_unit: unidad[es] tiempo
time_unit_rare: unidad[es]
value: valor

total: "[sub] totales, suma"
total_words: general
note: nota[s], fuente, obs

progress_sheet: avance, progreso, en curso
orders_sheet: pedido, orden, trabajos
calendars_sheet: jornada
shifts_sheet: turno, horario
changeovers_sheet: cambio, preparaci
machines_sheet: máquinas, recursos, centros
settings_sheet: ajustes, opciones
other_sheet: existencias, inventario, histórico

after: predecesor[a|es|as], depende de, después de
predecessor: precedencia
materials: padre, componentes
materials_sheet: lista de materiales, escandallo
parent: padre, conjunto
component: componente[s], hijo
quantity_per: cantidad por (unidad|conjunto)
level: nivel
units_per_cycle: <pieces> por ciclo, cavidades
per_cycle: tamaño lote
harmless: cliente, comentario[s], observación, observaciones, nota[s], plano, moneda, proyecto, clientes
