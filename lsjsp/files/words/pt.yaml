# Portuguese. en.yaml explains the terms.
link: do, da, dos, das
in: em
name: nome, descrição, designação
time: tempo[s], padrão
duration: duração
dated: data
size: tamanho, quantidade
"yes": sim, verdadeiro
"no": não
range: à, às, até
and: e
or: ou
with: com, e

piece: peça, pç, unidade, und
pieces: peças, pçs
whole_order: ordem
fixed: fixo
percent: percentagem, porcentagem, percentual
unit: unidade[s]
money: preço, custo

order: ordem [produção|fabrico|fabricação|serviço|trabalho]
order_rare: encomenda
sequence_or_order: ordem
part: peça, produto, artigo
line: linha
machine_rare: linha
centre: (centro|posto|estação) trabalho, posto, equipamento
centres: (centros|postos) trabalho, equipamentos
family: família produto
family_rare: cor

operation: operação
operation_name: tarefa, atividade
step: sequência, passo, (número|ordem|sequência) <operation>
unit_time: tempo unitário, tempo [por] (peça|unidade)
unit_time_rare: tempo, processo, processamento, usinagem, execução, tempo (operação|máquina|produção|fabricação)
rate: taxa
output: velocidade, produção
setup: preparação, afinação
change: troca, mudança
transfer: movimentação
queue: fila
wait: resfriamento, arrefecimento, secagem
no_wait: sem espera
outside: <subcontracted>
lead_time: prazo
subcontracted: terceiro[s], terceirização, terceirizad(a|o), subcontratação
supplier: fornecedor
outside_words: prazo
base_quantity: quantidade base
shift_length: duração turno
version: versão, revisão, roteiro alternativo
valid_to: válid(a|o) até
version_words: roteiro
person: mão de obra, pessoa[s], funcionário[s], operário[s]
tool: ferramenta[s], ferramental
scrap: refugo, sucata, perda[s]
scrap_words: taxa

demand: quantidade, qtd, qtde, quant
demand_rare: peças
demand_words: a produzir, encomendada, planejada, planeada
open_quantity: a produzir
remaining: pendente[s], em falta, em aberto
done: produzid(a|o)[s], feitas, apontada
release: liberação, lançamento, libertação
arrival: chegada
due: prazo [entrega], vencimento
firm: fix(a|o), improrrogável
priority: prioridade
priority_urgent: muito alta
priority_low: baix(a|o)

status: situação
until: até, ocupada até
state_open: abert(a|o), em aberto, nov(a|o), pendente, planejad(a|o), planead(a|o), ativ(a|o)
state_started: em andamento, em curso, em produção, em execução
at_supplier: no fornecedor
state_done: concluíd(a|o), encerrad(a|o), fechad(a|o), feit(a|o), entregue
state_cancelled: inativ(a|o), excluíd(a|o)
state_held: suspens(a|o), em espera
active: ativ(a|o)

previous: origem
previous_words: peça, produto
next: para, seguinte, próximo
changeover_rare: tempo
first_setup: vazio, nenhum
caption: folha, planilha, troca[s], preparação, tempo[s]

days: dias úteis
date: data[s]
from: das, começo
to: até, às, fim, término, saída
available: disponível, aberto
unavailable: fechado, indisponível
break: intervalo[s], almoço, refeição
closure: fechad(a|o), manutenção, paragem, paragens, avaria[s], quebra, férias, ausência[s], falta, licença
closed: intervalo, almoço, folga, indisponível
open: abert(a|o), trabalho, disponível, expediente
shift_name: manhã, noite
for_ever: sempre
every_day: todos os dias
working_days: dias úteis
weekend: (fim|fins) de semana
all: todas as máquinas, fábrica
weekday_names: segunda 2ª, terça 3ª, quarta 4ª, quinta 5ª, sexta 6ª, sábado, domingo
month_names: janeiro, fevereiro, março, abril, maio, junho, julho, agosto, setembro, outubro, novembro, dezembro
beside_days: feira, de

busy: em operação
in_service: ativ(a|o), disponível
down: avariad(a|o), inativ(a|o)
idle: ocios(a|o)
how_many: quantidade, qtd, qtde
group: setor

time_unit: unidade tempo
time_unit_rare: unidade

total: totais, soma
note: fonte

progress_sheet: andamento, apontamentos
orders_sheet: ordens, ordem, encomenda
changeovers_sheet: troca, preparaç
machines_sheet: postos, equipamentos
settings_sheet: definições
other_sheet: estoque

after: predecessora[s], antecessor[a]
materials: pai
materials_sheet: lista de materiais, estrutura
parent: pai
component: filho
quantity_per: quantidade por unidade
configuration: configuração
units_per_cycle: peças por ciclo
per_cycle: tamanho lote
harmless: observação, observações, desenho, moeda, projeto
working_time: úteis, útil
calendar_time: corridos
