# What vendors and languages call things. To teach `import` a header, add a line under its role in
# `headers`, such as:
#
#   count:
#     sure:
#       - pmMyVendorHoAtt
#
# Letter case, spaces and punctuation never matter, and a unit in brackets is ignored. An entry
# stands for a whole header, and may use three signs:
#
#   <cell>      any entry of the list "cell" under `words`
#   (local)     a part that may be left out
#   ...         any text, or none
#
# Put an entry in "double quotes" if it holds a colon, a # or square brackets.

# The headers of each role. A `weak` header counts only where the table has no `sure` one.
headers:
  cell:
    sure:
      - id
      - <cell> (<id>)
      - (<cell>) <global id>
      - 小区1
      - сота
      - сектор
      - ид соты
      - id соты
      - код соты
      - идентификатор соты
    weak:
      - <local id>
      - <vendor cell> (<id>)
      - <cell> key
      - <cell> dn
      - (mo) object (<id or name>)
      - meas object (<id or name>)

  name:
    sure:
      - <bare name>
      - (<local>) <cell> <name>
      - имя соты
      - имя сектора
      - название соты
      - название сектора
    weak:
      - <vendor cell> <name>
      - (user) label

  volume:
    sure:
      - ... <traffic> ...
      - ... erl
      - (call) <load>
      - cell <load>
      - peak <load>
      - ... users
      - ... subscribers
    weak:
      - ... data
      - ... <bytes>
      - ... thrp bits ...
      - ... pdcp vol ...
      - ... rrc conn(ected) (<users>) (<statistic>)
      - ... <users> <statistic>
      - ... active ue(s)
      - ... connected ue(s)
      - ... объём ...
      - ... объем ...
      - ... эрл ...

  lat:
    sure:
      - (<place>) <latitude> (<degrees>)
    weak:
      - <latitude> <place>
      - <latitude> n
      - <latitude> s
      - ... latitude
      - ... 纬度

  lon:
    sure:
      - (<place>) <longitude> (<degrees>)
    weak:
      - <longitude> <place>
      - <longitude> e
      - <longitude> w
      - ... longitude
      - ... 经度

  x:
    sure:
      - (pos) x (<axis>)
      - coord x (<axis>)
      - easting

  y:
    sure:
      - (pos) y (<axis>)
      - coord y (<axis>)
      - northing

  # The switch that a cell is on today.
  current:
    sure:
      - current
      - home
      - (<today>) <switch> (<id or name>)

  group:
    sure:
      - group (<id>)
      - site (<id>)
      - 站点 (编号)
      - 站址
      - группа
      - сайт
      - площадка

  # Not a role: these columns are suggested for `group`, but never taken unasked.
  station:
    sure:
      - <station> (<id or name>)
      - site <name>

  pin:
    sure:
      - pin (switch)
      - pinned (to)
      - pinned switch
      - fixed switch
      - 锁定
      - закреплен(а)

  allowed:
    sure:
      - allowed (<switch> (e)(s))
      - 允许
      - разрешено
      - разрешены

  # The cell that a handover leaves.
  from:
    sure:
      - <source> (<end>)
      - <end> <source>
      - s <cell> (<id or name>)
      - <cell> a
      - <cell> 1
      - откуда
    weak:
      - <source mark> (<vendor cell>) <any cell id>

  # The cell that a handover reaches.
  to:
    sure:
      - <target> (<end>)
      - <end> <target>
      - n <cell> (<id or name>)
      - t <cell> (<id or name>)
      - <cell> relation
      - <cell> b
      - <cell> 2
      - куда
    weak:
      - <target mark> (<vendor cell>) <any cell id>
      - <target> <vendor cell>
      - (<relation kind>) relation (<id or name>)
      - eucr (<id or name>)
      - 邻区关系

  # The number of handovers.
  count:
    sure:
      - <tally>
      - cost
      - weight
      - (<before handovers>) <handovers> (out) (<tally>) (<tally>) (<tally>) (out)
      - ... ho ... att ...
      - ... ho ... succ ...
      - ... handover ... att ...
      - ... handover ... succ ...
      - 切换
      - 次数
      - ... 切换 ... 数
      - ... 切换 ... 量
      - ... хэндовер ...
      - ... хендовер ...
      - ... попыт ...
      - ... переключени ...
      - количество
    weak:
      - hovercnt
      - hoversuc
      - ... handover ... <number of> ...
      - ... handoff ... <number of> ...
      - (h)ho ... <number of> ...
      - ... attempts
      - ... requests
      - ... handovers ...
      - ... handoffs ...
      - intra ... ho(s)
      - inter ... ho(s)
      - (h)ho(s) intra ...
      - (h)ho(s) inter ...
      - att ... ho ...
      - succ ... ho ...

  switch:
    sure:
      - <switch> (<id or name>)
      - id
      - <bare name>

  capacity:
    sure:
      - ... capacity ...
      - ... 容量 ...
      - ... ёмкость ...
      - ... емкость ...
      - cap
      - limit
      - max(imum) load
      - max(imum) volume
      - max(imum) traffic

# The lists that entries refer to as <name>. The last ones are also used by name in the code.
words:
  id: [id, identity, identifier, code, no, number, 标识, 编号, 号, 码]
  name: [name, label, 名称, 名, 中文名]
  id or name: [<id>, <name>]
  bare name: [name, 名称, имя, название]
  local: [local, 本地]
  duplex: [fdd, tdd]
  radio: [eutran, utran, geran, gsm, umts, lte, nr, g, u, e]
  cell: [(<radio>) cell (<duplex>), sector, lncel, wcel, 小区, 扇区]
  vendor cell: [(<cell prefix>) cell (<cell suffix>), eucl, nrcel, seg(ment)]
  cell prefix: [(e)utran <duplex>, nr cu, nr du, g, u, e]
  cell suffix: [cu, du, <duplex>]
  global id: [cgi, ecgi, ncgi, ci, eci, nci, gci, global cell (id)]
  local id: [<local> <cell> (<id>), <cell> local <id>, lcr <id>, cid, ecid, ucid, sac, local id]
  any cell id: [<id or name>, <global id>, <local id>]
  end: [<cell> (<id or name>), (<cell>) <global id>, <id or name>, сота, соты, сектор]
  source: [from, source, src, serving, serv, origin, local, 源, 服务, 本地, 本端, 主, исходная,
    источник]
  target: [to, target, tgt, dest, destination, dst, neighbo(u)r(ing), nbr, adj, adjacent, 目标, 目的,
    邻, 邻区, 邻接, целевая, соседняя, сосед, цель, приёмник, приемник]
  source mark: [<source>, s]
  target mark: [<target>, nb, n, t]
  relation kind: [<target>, <vendor cell>, gtran, utran, nr]
  switch: [switch, controller, bsc, rnc, msc, mme, tac, lac, tal, ta, (tracking) area, location area,
    跟踪区(域), 位置区, 控制器, 交换机, коммутатор, контроллер, зона]
  today: [current, present, today, existing, old, home, serving, 当前, 现网, 所属, 归属, текущий,
    текущая]
  station: [(e)nodeb, gnodeb, enb, gnb, lnbts, nrbts, wbts, bts, 基站, бс]
  site: [<station>, site, mrbts, erbs, mecontext, 站点]
  handovers: [(h)ho(s), handover(s), handoff(s)]
  before handovers: [<tally> (of), n, daily, outgoing]
  tally: [count, cnt, number, num, total, att, attempt(s), succ, success(es), successful, req,
    request(s)]
  number of: [req, count, cnt, num]
  traffic: [volume, traffic, erlang, throughput, payload, 话务, 业务量, 流量, 吞吐量, 用户数, трафик,
    нагрузка, абонент]
  load: [load, demand, calls]
  bytes: [kb, mb, gb, tb, bytes]
  users: [user(s), ue(s)]
  statistic: [avg, mean, max]
  latitude: [lat, latitude, 纬度, широта]
  longitude: [lon, long, lng, longitude, 经度, долгота]
  place: [<cell>, site, antenna, gps, switch, 基站]
  degrees: [deg, degrees, dd, dec, decimal, wgs84]
  axis: [pos, coord, coordinate, 坐标, km, m]

  # A header with one of these in it is a weak form of the header without: "5GS TAC" for "TAC".
  technology: [5gs, 2g, 3g, 4g, 5g, eps, lte, nr, gsm, umts, wcdma, fdd, tdd]

  # Columns that say where a cell is. A word for source or target may stand before or after them.
  site column: [<site> (function) (<duplex>) (<id or name>)]
  area column: [<switch> (<id or name>)]
  network column: [<mcc>, <mnc>, <plmn>]
  mcc: [mcc, mobile country code, 移动国家码]
  mnc: [mnc, mobile network code, 移动网络码]
  mnc beside mcc: [<mnc>, net]
  plmn: [plmn (id), mcc mnc]
  operator column: [(network) operator (<id or name>), mno, 运营商, оператор]
  country column: [... mcc ..., ... country ..., ... 国家 ...]
  whole network column: [... <plmn> ...]

  # In GSM a BTS is one cell, so the values of such a column may name cells.
  site or cell column: [(<source>) bts (<id or name>), <target> bts (<id or name>)]
  name column: [... <name> ..., ... имя ..., ... название ...]
  cell name column: [... cell ... <name> ..., ... <name> ... cell ...]
  relation column: [... relation ...]
  # An id column whose values may only number the rows.
  bare id column: [id]
  row number column: [no, num, number]

  # Columns that hold numbers, but neither an amount nor the id of a cell or switch.
  setting column: [... <setting> (deg), ... <setting> (k)m, ... <setting> mhz, ... <setting> dbm]
  setting: [pci, physical cell id, phy cell id, arfcn, azimuth, height, tilt, band(width), power,
    bsic, bcch, psc, index, period, operator, integrity, 物理小区标识, 方位角, 频点, 周期, 序号]
  other id column: [... id]

  # Columns that say which part of a cell's traffic a row holds, and when it was measured.
  part column: [<part of traffic> (id), <part of traffic> type, <part of traffic> name]
  part of traffic: [carrier, trx, band, (e)arfcn, uarfcn, frequency, layer, qci, 5qi, service,
    bearer, slice, plmn, direction, link, 载波, 载频, 频点, 业务类型]
  day column: [... date ..., ... day ..., ... 日期 ..., ... дата ..., ... день ...]
  period column: [... <period> ...]
  period: [date, time, day, hour, period, week, month, 时间, 日期, дата, время, день, час]

  # Headers that look like those of an amount, but are not.
  no amount: [... rate, ... ratio, ... sr, ... pct, ... type, ... date, ... time, ... fail ...,
    ... 率 ..., ... 失败 ..., ... доля ..., ... процент ...]
  not a volume: [... channel(s), ... threshold, ... limit, ... capacity, ... rank, ... class,
    ... priority, ... growth, ... share, ... util(isation), ... utilization, ... per user ...,
    ... per ue ..., ... per sub ..., ... congest ..., ... blocked ..., ... dropped ...,
    ... lost ..., ... latency ..., ... delay ...]
  not a count: [... ping pong ..., ... 乒乓 ..., ... too early ..., ... too late ...,
    ... threshold ..., ... margin ..., ... distance ...]
  share of capacity: [(cell) load]
  successes: [... suc ..., ... 成功 ..., ... успе ...]
  # What may be left of the header of a part, such as "Inter-freq", without the word for the part.
  rest of a part: [f, freq, frequency, enb, enodeb]
  # Beside the name of a load, these make a column of the switch table its limit.
  limit: [max, limit, capacity, cap]

  # In a table of best-known costs.
  instance column: [instance]
  cost column: [cost, best known (cost)]

  # Headers that are used for other things than switches, and those in which 0 means none.
  vague area column: [(<vague today>) <vague area> (id), (<vague today>) <vague area> name,
    (<vague today>) <vague area> code]
  vague today: [current, home, 当前, 所属]
  vague area: [area, ta, зона]
  area code column: [... lac ..., ... tac ..., ... area code ..., ... 区码 ...]
  # The values of a column of terrains or types of site.
  class of site: [<terrain> (area)]
  terrain: [(<density>) <town or country>, stadt, land, city, town, village, highway, motorway, road,
    industrial, residential, commercial, indoor, outdoor, macro, micro, pico, rooftop, greenfield,
    tower, yes, no, (密集) 城区, (密集) 市区, 一般城区, 一般市区, 郊区, 农村, 乡镇, 县城, 室内, 室外, 室分,
    宏站, город, пригород, село, трасса]
  density: [dense, sub, semi, deep, peri]
  town or country: [urban, urbano, urbana, urbane, urbain(e), rural(e)]

# Words to look for anywhere in a header. Each must be a whole word, except on a side that has "...".
mentions:
  # One of several parts of an amount, which add up.
  part: [...intra..., ...internal..., ...inter..., ...external..., ...同频..., ...异频..., ...站内...,
    ...站间..., ...内间..., ...间内..., ...внутри..., ...меж..., ...x2..., ...s1..., ...上行...,
    ...下行..., ...uplink..., ...downlink..., dl, ul, fr, hr]
  speed: [...throughput..., ...thp..., ...thrp..., ...speed..., ...速率..., ...吞吐率...,
    ...скорост..., ...bps..., ...bit/s..., ...bits/s..., ...бит/с...]
  bits carried: [...thp bits..., ...thrp bits...]
  one user: [...user..., ue..., ...用户..., ...абонент..., ...пользоват..., ...speed...,
    ...скорост...]
  whole cell: [...traffic..., ...load..., ...demand...]
  surface: [...km..., ...км..., ...m2..., ...ha)]
  # In a plan: the switch that a cell moves to, and the one that it is on.
  new: [new, to, target, plan, planned, proposed, after, future, neu, neue, neuer, nouveau, nuevo,
    novo, 新, 目标, 规划, 调整后, новый, новая, целевой, целевая]
  old: [old, from, source, previous, current, present, today, existing, before, original, alt, alte,
    alter, ancien, actuel, actual, atual, 原, 旧, 现网, 当前, 调整前, старый, старая, текущий, текущая]

# What fields hold. These are taken letter for letter, apart from case; the signs mean nothing here.
values:
  # NA and None are not missing, as they can be ids. Among numbers they are `no number`.
  missing: [nil, "null", n/a, "#n/a", '\n', "#div/0!", "#value!", "#ref!", "#name?", "#num!"]
  no number: [na, nan, none, n.a., /0, 无, н/д]
  unknown: [unknown, undefined, unassigned, not set, not assigned, not defined, invalid, tba, tbc,
    tbd, (blank), 未知, 待定, неизвестно, нет данных, н/д]
  unknown among numbers: [na, nan, none, 无, нет]
  yes: [yes, y, true, x, 1, 是, да]
  no: [no, n, false, 0, 否, нет]
  total: [total, totals, totale, grand total, grand totals, subtotal, subtotals, subtotale,
    sub-total, sub total, sous-total, sum, summe, zwischensumme, gesamt, gesamtergebnis, ergebnis,
    average, 合计, 总计, 小计, 汇总, 总和, итог, итого, всего, общий итог, сумма]
  all: [all, "*", 全部, все]
  average: [avg, average, mean, 平均, 平均值, среднее]
  extreme: [max, maximum, min, minimum, peak]
  # What a vendor puts before the id of a neighbour, as in auto179225856.
  relation prefix: [auto, anr, rel, relation, nbr, ncell, adj, ext, external]
  unit of data: [kb, mb, gb, tb, kib, mib, gib, tib, byte, bytes, kbyte, kbytes, mbyte, mbytes, gbyte,
    gbytes, tbyte, tbytes, bit, bits, kbit, kbits, mbit, mbits, gbit, gbits, tbit, tbits, 比特, 千比特,
    兆比特, 字节, 千字节, 兆字节]
  north or east: [n, e, north, east, 北纬, 东经, с.ш., в.д., сш, вд]
  south or west: [s, w, south, west, 南纬, 西经, ю.ш., з.д., юш, зд]
  month: [jan, january, feb, february, mar, march, apr, april, may, jun, june, jul, july, aug, august,
    sep, sept, september, oct, october, nov, november, dec, december]
  # Months whose endings change with the case of the word.
  start of a month: [янв, фев, мар, апр, май, мая, июн, июл, авг, сен, окт, ноя, дек]
  weekday: [mon, monday, tue, tues, tuesday, wed, wednesday, thu, thurs, thursday, fri, friday, sat,
    saturday, sun, sunday, 周一, 周二, 周三, 周四, 周五, 周六, 周日, 周天, 星期一, 星期二, 星期三, 星期四,
    星期五, 星期六, 星期日, 星期天, пн, вт, ср, чт, пт, сб, вс]
  before a period's number: [day, d, week, wk, w, cw, hour, hr, h, день, неделя, час]
  after a period's number: [h, 时, 点, 日]
