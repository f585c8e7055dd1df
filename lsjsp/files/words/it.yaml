# Italian. en.yaml explains the terms.
link: di, del, della, dell, il
id: codice
name: descrizione
time: tempo, tempi, previsto
duration: durata
dated: data
moment_words: ora
size: dimensione, quantità
"yes": vero
range: al, alle
and: e
with: con, e

seconds: secondo, secondi
minutes: minuti
hours: ora, ore
whole_days: gg, giorno, giorni
working_time: lavorativ(i|o)
calendar_time: solari
weeks: settimana, settimane
calendar_week: settimana, sett
one_time: ora, secondo
piece: pezzo, unità
pieces: pezzi
lot: lotto
lots: lotti
whole_order: ordine
fixed: fisso
percent: percentuale
unit: unità, misura, udm
money: prezzo, importo

order: ordine [produzione|lavoro|lavorazione], odp, odl, commessa
order_rare: ordine (cliente|vendita)
sequence_or_order: ordine
part: articolo, prodotto, pezzo
part_rare: particolare, materiale
line: riga
machine: macchina
machines: macchine
centre: centro lavoro, cdl, risorsa, postazione, impianto
centres: centri lavoro, risorse
family: famiglia [prodotto]
family_rare: gruppo, colore

operation: operazione
operation_name: attività, lavorazione, fase
step: sequenza, (numero|ordine|sequenza) <operation>
unit_time: tempo [per] (pezzo|unità)
unit_time_rare: lavorazione, esecuzione, tempo (macchina|operazione|produzione)
run: lavorazione
rate: tariffa
output: cadenza, velocità, produttività, produzione
setup: attrezzaggio, preparazione, piazzamento, allestimento
transfer: trasferimento, trasporto, movimentazione
queue: coda
wait: attesa, raffreddamento, asciugatura
longest: massim(a|o)
max_wait: attesa <longest>
no_wait: senza attesa
outside: esterno, esterna, <subcontracted>
subcontracted: conto lavoro, terzista, conto terzi, lavorazione esterna
supplier: fornitore, terzista
in_house: intern(a|o)
base_quantity: quantità base
shift_length: durata turno
version: versione, revisione, ciclo alternativo
valid_from: valid(a|o) (da|dal), inizio validità
valid_to: valid(a|o) (a|al|fino al), fine validità
person: manodopera, operatore, operatori, operaio, addetto, addetti
setter: attrezzista, attrezzisti
configuration: configurazione
oven: forno, forni
tool: utensile, attrezzatura, stampo, stampi
scrap: scarto, scarti, sfrido
yield: resa
efficiency: efficienza

demand: quantità, qtà, q tà, domanda
demand_rare: pezzi
demand_words: ordinata, richiesta, totale, da produrre
open_quantity: da produrre
remaining: residu(a|o), rimanente, rimanenti, da fare
done: prodott(a|i), versata, fatti, eseguita
max_lots: <lots> massimi
max_lot_size: <lot> massimo
pallet: lotto trasferimento
release: rilascio, lancio, disponibile dal
raw_material: materiale
arrival: arrivo
release_rare: inizio
due: consegna, scadenza
firm: tassativ(a|o), inderogabile, fiss(a|o)
weight: importanza
priority: priorità, urgenza
priority_urgent: molto alta
priority_low: bass(a|o)

status: stato
until: fino a, occupata fino a
expected_back: rientro
sent: inviat(a|o), invio, spedit(a|o)
state_open: apert(a|o), nuov(a|o), rilasciat(a|o), pianificat(a|o), lanciat(a|o), attiv(a|o), da fare
state_started: in corso, in lavorazione, iniziat(a|o)
at_supplier: inviat(a|o), dal (fornitore|terzista)
state_done: completat(a|o), chius(a|o), finit(a|o), terminat(a|o), evas(a|o), consegnat(a|o), fatt(a|o), rientrat(a|o)
state_cancelled: annullat(a|o), cancellat(a|o), inattiv(a|o)
state_held: sospes(a|o), bloccat(a|o), in attesa
active: attiv(a|o)

previous: da, precedente
previous_words: articolo, prodotto, famiglia
next: successivo, destinazione
first_setup: inizio, vuoto, nessuno
caption: foglio, cambi, attrezzaggi[o], tempi, tutte, famiglia

days: giorn(o|i) [settimana|lavorativi]
date_rare: festività, festivi
from: da, dal, dalle, inizio
to: al, alle, fine
available: disponibile, aperto, lavorativo
unavailable: chiuso
break: mensa, pranzo
closure: >-
  chius(a|o), chiusur(a|e), festività, festivi, manutenzione, ferm(o|i), fermata, guasto, ferie, assenz(a|e), assente,
  malattia, permesso
closed: riposo, mensa, pranzo, non disponibile
open: turni, apert(a|o), lavoro, lavorativo, disponibile
overtime: straordinari[o]
shift_name: mattin(a|o), pomeriggio, notte
every_day: tutti i giorni, ogni giorno
working_days: giorni lavorativi
weekend: fine settimana
all: tutt(e|i), tutte le macchine
weekday_names: lunedì, martedì, mercoledì, giovedì, venerdì, sabato, domenica
weekday_letters: l, -, -, g, v, s, d
month_names: gennaio, febbraio, marzo, aprile, maggio, giugno, luglio, agosto, settembre, ottobre, novembre, dicembre
beside_days: da, dal

busy: in lavoro
in_service: attiv(a|o), disponibile
down: guasta, ferma, fuori servizio
idle: a vuoto
power: potenza
how_many: quantità, qtà
group: gruppo, reparto

start: inizio
time_unit: unità tempo
time_unit_rare: unità
value: valore

total: "[sub] totale, totali, somma"

progress_sheet: avanzamento, in corso
orders_sheet: ordini, ordine, commesse
shifts_sheet: turni, orari
changeovers_sheet: cambi, attrezzagg
machines_sheet: macchine, risorse, centri
settings_sheet: impostazioni
other_sheet: magazzino, giacenze

after: predecessor(e|i), dopo
materials: componenti
materials_sheet: distinta [base]
parent: assieme
component: component(e|i), figlio
quantity_per: quantità (di impiego|per pezzo)
level: livello
units_per_cycle: impronte, pezzi per ciclo
per_cycle: dimensione lotto
harmless: commento, commenti, disegno, valuta, progetto, clienti
