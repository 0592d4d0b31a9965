"""The words that a remark is searched for. They are not grades: a map itself may use only those in labels.py.

The lists are model-written and cannot be complete. A missing word leads to a refusal wherever a 0 or a 1 stands
beside it, or most cells would be holes. Accents and letter case do not count.
"""

# What a legend may call a number.
GOOD = """
good healthy qualified ok okay fine strong vigorous viable usable pass passed keep normal
gut gesund gesunde kräftig goed gezond bon bonne sain saine bueno buena sano sana saludable buono buona bom boa
saudável dobra dobry zdrowa zdrowy sağlıklı iyi sehat frisk здоровый здоровая здоровые хороший хорошая годный
好 良 良好 正常 優良 优良 健全 良苗 정상 건강 양호
"""
PLANT = """
plant plants seedling seedlings alive live living present occupied filled full germinated emerged sprouted
pflanze pflanzen sämling keimling lebend lebt belegt besetzt voll gekeimt vorhanden zaailing levend vol aanwezig
plante plantule vivant vivante plein pleine planta plantas plántula vivo viva lleno ocupado pianta piantina pieno
muda cheio roślina sadzonka dolu fide canlı растение сеянец живой живая
苗 有苗 幼苗 活苗 存活 成活 出苗 发芽 発芽 苗あり 묘
"""
WEAK = """
weak inferior unqualified stunted schwach zwak faible débil debole fraco fraca słaba zayıf слабый слабая 弱 약함
"""
EMPTY = """
empty empties missing absent vacant void blank gap gaps nothing unoccupied ungerminated
leer leere fehlt fehlend lücke lücken fehlstelle fehlstellen leeg lege ontbreekt vide vides manquant manquante
manquants vacío vacía vacíos vacías falta faltante ausente vuoto vuota vuoti vuote mancante vazio vazia pusty pusta
puste brak boş eksik kosong tyhjä prázdný prázdná üres trống пусто пустой пустая пустые
缺 缺失 缺株 空格 空孔 空位 没苗 没有苗 未出苗 未发芽 欠株 空き 苗なし 결주 빈칸 없음 فارغ ว่าง खाली
"""
HOLE = """
hole holes dead died bad ng nok defect defects defective fail failed reject rejected unhealthy diseased sick replace
replant refill cull culls tot tote abgestorben schlecht ausfall loch löcher dood slecht uitval mort morte morts mauvais
trou trous muerto muerta malo mala hueco huecos fallo morto morta falha martwa ölü kötü mati мёртвый мёртвая погибший
плохой брак 死 死苗 死亡 坏 坏苗 病苗 补苗 需补苗 不良 不良苗 枯死 불량 고사
"""
NOT = """
no not non never without un kein keine nicht ohne geen niet zonder pas sans aucun aucune sin sem não senza nessuna
nie bez yok değil tidak нет не без 不 无 無 没 未 非
"""
# What stands between a number and its meaning, or around the meaning.
LINKS = """
is are as if for means mean meaning denotes indicates marks represents stands equals when a an the cell cells has have
with and or where while but count total number n num of p prob value code
ist sind bedeutet heißt steht für und oder zelle betekent voor en of est signifie pour et ou cellule es significa
para y o celda è per e cella oznacza это означает и или
表示 代表 为 為 是 和 或 即 数量 数 は 은 는
"""
ZERO = "zero zeros zeroes nil nought nul null nullen nulle cero ceros zéros nolla sıfır ноль нуль нули 零 〇"
ONE = "one ones eins einsen единица единицы один"
TRUE = "true wahr vrai verdadero истина"
FALSE = "false falsch faux falso ложь"

# The beginnings of words that leave 0 and 1 in doubt. Chinese, Japanese and Korean ones count anywhere in a word.
DOUBTFUL = """
empt isempty hasempty missing ismissing vacan isdead ishole holem holel gapm defe noplant noseedl notgood
fehlst fehlend fehlpfl leerst leerz leere lücke ausfäll ausfall nachpflanz nachsetz ontbre inboet manqu falta falla
mancan falha tyhj prázdn пуст отсутств погиб
"""
REVERSING = """
invers invert revers negat swap opposite polarity complement flipped contrary umgekehrt vertauscht omgekeerd
инвер наоборот 取反 反转 反轉 反転 相反 反向 颠倒 반전
"""
# Whole words for what a mask may mark with 1. They leave a map in doubt unless it has a legend.
MARKED = """
need needs needing needed todo replacement replacements replanting refilling remove removal discard skip anomaly
anomalies abnormal miss misses missed failure failures losses mortality blanks dud duds unfilled bare nonzero
background ersetzen vervangen remplacer reemplazar 漏播 漏苗 待移栽 需移栽 待补 剔除 异常 異常
"""
ABOUT_CODES = """
legend legende leyenda legenda classes classnames names labels categories coding convention mapping klassen clases
легенда 图例 圖例 凡例 类别 범례
"""

# What a number may count without being a grade: "Tray 1", "Tisch 1", "穴盘1".
NAMED = """
tray flat bench table line lane bay block house greenhouse gh zone area section bed rack shelf trolley cart pallet
batch lot order job run shift day week wk page sheet part camera cam station robot rig machine belt conveyor sensor
unit site farm nursery room chamber level layer tier row rows column columns col var unnamed id no nr number index seq
sequence serial barcode version ver rev revision v schema model frame image img photo picture scan sample trial test
experiment rep replicate treatment operator user variety crop age date time timestamp step stage round attempt
supply target map software errors warnings tomato tomatoes pepper lettuce cucumber cabbage broccoli
platte palette kiste anzuchtplatte tisch haus gewächshaus linie charge partie satz woche kw tag seite blatt tabelle
kamera reihe zeile spalte nummer datum kas tafel partij rij blad plaque plateau serre ligne semaine jour feuille
feuil caméra numéro bandeja charola mesa invernadero estufa lote línea linha semana día hoja planilha cámara fila
fecha vassoio serra bancale lotto foglio taca tepsi sera лоток кассета теплица партия стол лист
穴盘 穴盤 苗盘 托盘 盘 温室 大棚 苗床 批次 编号 相机 工位 产线 版本 工作表 第 トレイ トレー ハウス ロット 트레이 온실
"""
UNITS = """
mm cm m px s ms sec h min kg g ml st day days week weeks tray trays am pm
号 號 年 月 日 时 時 点 分 秒 周 天 区 棚 层 排 行 列 盘 批 番 번 년 월 일
"""
MONTHS = """
jan january feb february mar march apr april may jun june jul july aug august sep sept september oct october nov
november dec december januar februar märz mai juni juli okt oktober dez dezember januari februari maart mei augustus
janvier février mars avril juin juillet août septembre octobre novembre décembre enero febrero marzo abril mayo junio
julio agosto septiembre octubre noviembre diciembre
"""
# With the words above, all that a title may hold when most cells would be holes.
PLAIN = """
grade grades graded grading grid matrix array tensor np dtype int uint float bool shape device cpu data result
results report export exported generated created checked inspected inspection by on at in from to plug seedling
seedlings source role type name title note notes remark remarks comment comments meta metadata info key
value values status state quality ans utc jpg jpeg png csv json confidence score sum vision size
width height threshold temperature humidity duration exposure calibrated final message
monday tuesday wednesday thursday friday saturday sunday
分级 等级 结果 日期 时间 番茄 辣椒 黄瓜 备注 合计
"""
