# French. en.yaml explains the terms.
per: par
link: de, du, des, d, la, le, l
id: numéro
name: nom, désignation, libellé
time: temps, tps, prévu, alloué
duration: durée
moment_words: heure
size: taille, quantité
flag_words: est
"yes": oui, o, vrai
"no": non, faux
range: à, au
and: et
or: ou
with: avec, et

seconds: seconde[s]
hours: heure[s]
whole_days: jour[s]
working_time: ouvré[s], ouvrable[s]
calendar_time: calendaire[s]
weeks: semaine[s]
calendar_week: semaine, s
one_time: heure, seconde
piece: unité
pieces: unités
whole_lot: fournée
whole_order: commande
fixed: fixe, forfait
percent: pourcentage
unit: unité[s]
money: prix, coût, montant, tarif

order: ordre [fabrication|travail|production]
order_rare: commande [client]
sequence_or_order: ordre
part: pièce, produit
part_rare: référence, composant
line: ligne
machine_rare: ligne
centre: poste [travail|charge], centre [travail|charge], ressource, équipement
centres: postes [travail|charge], ressources
family: famille [produit|réglage]
family_rare: groupe, couleur

operation_name: tâche
step: étape, (numéro|ordre) <operation>
step_rare: phase
unit_time: temps unitaire, temps [par] (pièce|unité), unitaire, tu
unit_time_rare: temps, usinage, temps (opératoire|opération|machine|fabrication|exécution|gamme)
run: usinage, exécution, fabrication
rate: taux
output: cadence, vitesse, débit
setup: réglage, montage série
change: changement [série|format|outil]
transfer: transfert, déplacement
queue: file attente
wait: attente, refroidissement, séchage
longest: maxi, maximal[e]
max_wait: attente <longest>
no_wait: sans attente
outside: externe, <subcontracted>
lead_time: délai
subcontracted: sous traitance, sous traité[e], sous traitant
supplier: fournisseur, sous traitant
in_house: interne
outside_words: délai
base_quantity: quantité base
shift_length: durée (poste|équipe)
version: indice, gamme alternative
valid_from: (valide|valable) (du|depuis), début validité
valid_to: (valide|valable) (au|jusqu au), fin validité
version_words: gamme
person: main d oeuvre, main d œuvre, opérateur[s], ouvrier, personne
setter: régleur[s]
oven: four[s], étuve
tool: outil[s], outillage, moule[s]
scrap: rebut[s], perte[s]
scrap_words: taux
yield: rendement
efficiency: efficacité, efficience, trs

demand: quantité, qté, demande
demand_rare: unités
demand_words: commandée, demandée, totale, lancée, à fabriquer, à produire
open_quantity: à fabriquer, à produire
remaining: reste [à faire|à produire|à fabriquer], restant[e], solde, reliquat
done: réalisé[e], fabriqué[e], produite, faite
min_lot_size: <lot> mini
max_lot_size: <lot> maxi
pallet: lot transfert
release: lancement, [début] au plus tôt, disponible le
raw_material: matière[s]
arrival: arrivée, disponibilité, dispo, réception
release_rare: début
due: échéance, livraison, délai, date limite
due_rare: besoin
firm: ferme, impérati(f|ve), butoir
weight: pondération
priority: priorité, urgence
priority_urgent: critique, très haute
priority_high: haut[e], élevé[e]
priority_normal: normale, moyen[ne]
priority_low: bas[se], faible

status: statut, état
until: jusqu à, libre à
expected_back: retour [prévu]
sent: envoyé[e] [le], envoi, expédié[e] [le]
state_open: ouvert[e], nouveau, lancé[e], planifié[e], prévu[e], ferme, actif, à faire, valide
state_started: en cours, commencé[e], démarré[e]
at_supplier: envoyé[e], chez le (fournisseur|sous traitant)
state_done: terminé[e], fini[e], soldé[e], clôturé[e], clos[e], livré[e], fait, achevé[e], revenu[e], reçu[e]
state_cancelled: annulé[e], supprimé[e], périmé[e], inactif
state_held: bloqué[e], suspendu[e], en attente
active: actif, valide

previous: depuis, précédent[e], origine
previous_words: article, produit, famille
next: vers, suivant[e], destination
changeover_rare: temps
first_setup: début, départ, vide, aucun
caption: feuil, feuille, réglage[s], changement[s], temps, matrice, pour, sur, toutes, famille[s]

days: jour[s] [semaine|ouvrés]
date_rare: "[jour|jours] férié[s]"
from: début, du, ouverture
to: au, fermeture
available: ouvert, ouvré
unavailable: fermé, indisponible
period: période
break: repas
closure: >-
  férié[s], fermé[e], fermeture[s], arrêt[s], panne[s], entretien, congé[s], vacances, absence[s], absent[e], maladie,
  formation
closed: pause, repos, indisponible, repas
open: ouvert[e], équipe[s], poste, travail, ouvré
overtime: heures sup[plémentaires], supplémentaire[s]
shift: équipe, poste
shift_name: matin, soir, nuit, journée, après midi
reason: motif, raison
for_ever: toujours
every_day: tous les jours, quotidien
working_days: jours ouvrés, en semaine
all: tous, toutes [les machines], atelier, usine
weekday_names: lundi, mardi, mercredi, jeudi, vendredi, samedi, dimanche
weekday_letters: l, -, -, j, v, s, d
month_names: janvier, février, mars, avril, mai, juin, juillet, août, septembre, octobre, novembre, décembre
beside_days: du, le

busy: "[en] marche"
in_service: acti(f|ve), disponible, en service
down: en panne, hors service, inacti(f|ve), à l arrêt
idle: veille, à vide
power: puissance, consommation
how_many: nombre, nb, quantité, qté
group: groupe, îlot

start: début
time_unit: unité temps
time_unit_rare: unité
value: valeur

total: sous total, totaux, somme
note: remarque[s]

progress_sheet: avancement, en cours
orders_sheet: commande, ordres, of
shifts_sheet: calendrier, horaire, équipes
changeovers_sheet: changement, réglage
machines_sheet: postes, ressources

after: prédécesseur[s], antériorité[s], après
predecessor: successeur[s]
materials: composant[s], composé
materials_sheet: nomenclature[s]
parent: composé
component: composant[s]
quantity_per: coefficient, quantité par (unité|composé)
level: niveau
units_per_cycle: pièces par cycle, empreintes
per_cycle: taille lot
harmless: commentaire[s], remarque[s], devise, projet, matière, clients
