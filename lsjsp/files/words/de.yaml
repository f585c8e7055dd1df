# German. en.yaml explains the terms.
per: pro, je
link: der, des
id: nummer, kennung
name: bezeichnung, benennung, beschreibung, kurztext
time: zeit[en], soll, plan, vorgabe
duration: dauer
dated: datum, termin
moment_words: uhrzeit, zeit, am
size: größe, menge
flag_words: ist, kennzeichen
"yes": ja, j, wahr
"no": nein, falsch
range: bis
and: und
or: oder
with: mit, und
ditto: dito, dto, wie oben, desgl

seconds: sek, sekunde[n]
minutes: minuten
hours: stunde[n]
hours_rare: std
hours_rare_words: zeit, dauer, stück, stk, rüsten, te, tr
whole_days: tag[e|en], kalendertag[e|en]
work_days: arbeitstag[e|en], werktag[e|en]
weeks: woche[n]
calendar_week: kw, [kalender] woche
one_time: stunde, sekunde
piece: stück, stk, st, stck, teil
pieces: teile
lot: los
lots: lose
whole_lot: charge
whole_order: auftrag
fixed: fix, fest
percent: prozent
unit: "[zeit|mengen] einheit, zeiteinh, einh"
money: preis, kosten, stundensatz, betrag, stückpreis, stückkosten

order: "[fertigungs|produktions|werks|betriebs] auftrag[s], fa, fauf"
order_rare: kundenauftrag[s], bestellung
part: artikel, teil[e], produkt, sach nummer, sach nr, erzeugnis, art nr
part_rare: bauteil, werkstück
line: zeile
machine: maschine
machines: maschinen
centre: arbeitsplatz, arbpl, apl, ressource, anlage, betriebsmittel, kostenstelle
centres: arbeitsplätze, ressourcen, anlagen
alternatives: (ausweich|alternativ) (<machine>|<centre>), alternativen
alternative: alternativ
is_alternative: alternativ, ausweich
family: "[rüst|produkt|teile] familie, rüstgruppe"
family_rare: gruppe, farbe

operation: arbeitsgang[s], vorgang[s], arbeitsvorgang[s]
operation_name: tätigkeit
step: avo, afo, ag, vrg, [arbeits] schritt, [arbeits] folge, reihenfolge, <operation> nummer
unit_time: stück zeit, (zykluszeit|taktzeit|laufzeit|einzelzeit), zeit pro (stück|einheit|teil), te
unit_time_rare: >-
  (bearbeitungs|maschinen|fertigungs|prozess|ausführungs) zeit, bearbeitung, zeit, gesamt [bearbeitungs|lauf] zeit
run: bearbeiten, bearbeitung, fertigen, fertigung
output: leistung, ausbringung, durchsatz
setup: rüst[en], einricht[en], tr
change: umrüst[en|ung], wechsel
transfer: übergang[s]
queue: warte[n]
wait: liege[n], abkühl[en], trocknung[s]
longest: maximal[e], höchst[e], längste
max_wait: <longest> (warte|liege) zeit
no_wait: ohne warte[n|zeit]
outside: extern[e], <subcontracted>
outside_words: liefer, durchlauf
lead_time: lieferzeit, durchlaufzeit, planlieferzeit
subcontracted: fremd[bearbeitung|vergabe|fertigung|leistung][s], lohn (fertiger|fertigung|bearbeitung|härterei)
supplier: lieferant, zulieferer
in_house: intern, eigen[fertigung]
base_quantity: basismenge
shift_length: schicht (länge|dauer)
version: variante, fassung, planalternative
version_words: arbeitsplan, fertigungs
valid_from: gültig (ab|von)
valid_to: gültig bis
person: personal, mitarbeiter, bediener, werker
setter: einrichter, rüster
configuration: konfiguration, rüstzustand
reconfiguration: umbau, umbauzeiten
cycle: zyklus, takt, schuss, hub
oven: ofen, härteofen
tool: werkzeug[e], vorrichtung
scrap: ausschuss
scrap_words: quote
yield: ausbeute
scrapped: ausschuss menge
efficiency: effizienz, leistungsgrad, zeitgrad, wirkungsgrad

demand: menge, stückzahl, anzahl, bedarf[s]
demand_rare: stück, stk
demand_words: auftrags, soll, bestell, gesamt, plan, menge
remaining: rest, offen[e], verbleibend[e]
done: gefertigt[e], gut, ist menge, rückgemeldet[e], produziert[e], geliefert[e]
max_lots: max[imale] [anzahl] lose
max_lots_rare: anzahl lose
min_lot_size: mindest los
max_lot_size: maximale los
pallet: transportlos, weitergabemenge
release: freigabe, frühester (start|beginn), verfügbar ab
release_rare: beginn
raw_material: rohmaterial, rohteil[e]
arrival: eingang[s], verfügbar[keit], ankunft, liefertermin
due: liefer (termin|datum|woche|kw), fällig[keit][s], end termin, termin, fertigstellung[s]
due_rare: wunsch termin, bedarfs termin, ende
firm: fix[er], fest[er], verbindlich[er], hart[er]
weight: gewichtung
priority: priorität, dringlichkeit
priority_urgent: dringend, eilig, eil[auftrag], sehr hoch, kritisch
priority_high: hoch
priority_normal: mittel
priority_low: niedrig, gering

status: zustand
until: bis, belegt bis, frei ab
expected_back: zurück, rückkehr, rückgabe
sent: versand[t], versendet, verschickt
state_open: offen, neu, frei, freigegeben, geplant, eröffnet, angelegt, aktiv, gültig
state_started: in arbeit, in bearbeitung, begonnen, angefangen, läuft
at_supplier: versandt, versendet, verschickt, beim lieferanten
state_done: fertig, erledigt, abgeschlossen, beendet, geliefert, fertig gemeldet, tabg, zurück
state_cancelled: storniert, storno, gelöscht, veraltet, inaktiv, ungültig, abgebrochen
state_held: gesperrt, angehalten, zurückgestellt
active: aktiv, gültig

previous: von, vorher, vorgänger
previous_words: artikel, familie, auftrag, typ
next: nach, zu, auf, nachfolger
changeover_rare: zeit
first_setup: anfang, leer
caption: tabelle, blatt, rüstzeit[en], rüstmatrix, rüsten, für, alle

days: (wochen|arbeits) tag[e], tage
days_rare: tag
date: datum
date_rare: feiertag[e]
from: von, ab, beginn, anfang
to: bis, ende
kind: art, typ
available: verfügbar, geöffnet
unavailable: geschlossen, gesperrt
break: pausen
closure: >-
  feiertag[e], geschlossen, wartung, stillstand, stillstände, störung, ausfall, [betriebs] (urlaub|ferien), reparatur,
  instandhaltung, abwesend, abwesenheit[en], krank, schulung
closed: pause, frei, nicht verfügbar
open: "[früh|spät|nacht|tag] schicht[en], offen, geöffnet, arbeit, arbeitszeit, verfügbar"
overtime: überstunden, mehrarbeit, (sonder|zusatz) schicht
shift: schicht
shift_name: früh, spät, nacht
reason: grund, ursache
for_ever: immer
every_day: täglich, alle tage, jeden tag
working_days: wochentag(e|s), arbeitstage
weekend: wochenende
all: alle [maschinen]
weekday_names: montag, dienstag, mittwoch, donnerstag, freitag, samstag sonnabend, sonntag
month_names: januar jänner, februar, märz mrz, april, mai, juni, juli, august, september, oktober, november, dezember
beside_days: von

busy: betrieb, last
idle: leerlauf
power: leistung, verbrauch
in_service: aktiv, verfügbar, in betrieb, einsatzbereit
down: defekt, inaktiv, gesperrt, außer betrieb, stillgelegt
available_from: verfügbar ab, (defekt|gesperrt) bis
how_many: anzahl
group: gruppe, typ, art

start: beginn
start_words: planungs
time_unit: zeiteinheit
time_unit_rare: einheit
value: wert

total: summe, gesamt, zwischensumme, gesamtsumme, gesamtzeit
note: hinweis, anmerkung, quelle

progress_sheet: fortschritt, rückmeldung, rückmeldungen
orders_sheet: auftrag, aufträge, bestellung
calendars_sheet: arbeitszeit, überstunden
shifts_sheet: kalender, schicht
changeovers_sheet: rüstzeit, rüstmatrix, rüsten
machines_sheet: maschinen, arbeitsplätze, ressourcen, anlagen
settings_sheet: einstellungen
other_sheet: bestand, lager, archiv

buffer: puffer (größe|plätze|kapazität)
after: vorgänger, vorgängerauftrag
predecessor: nachfolger
materials: baugruppe, komponente[n]
materials_sheet: stückliste[n]
parent: baugruppe, oberteil
component: komponente[n], unterteil
quantity_per: einsatzmenge, menge (pro|je) (stück|baugruppe)
level: stufe, ebene
units_per_cycle: (stück|teile) pro (zyklus|takt|schuss|hub), kavitäten, nester
per_cycle: losgröße
harmless: kunde[n], bemerkung[en], kommentar, notiz[en], hinweis[e], zeichnung[s], währung, projekt, werkstoff
