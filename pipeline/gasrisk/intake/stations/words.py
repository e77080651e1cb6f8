"""The headers and words of station files. An earlier header is preferred.

A list of stems is for ``spelling.has_stem``: one that ends in `.` is a whole word.
"""

from gasrisk.intake.vocabulary.spelling import spellings, split

_HEADERS = {
    "station": "station, station id, station no, station number, station name, ГРП, № ГРП, "
    "номер ГРП, наименование ГРП, название ГРП, назва ГРП, GRP, ШРП, ПРГ, ГРП/ШРП, станция, "
    "станція, пункт, объект, об'єкт, site, site name, site id, facility, station type, тип ГРП",
    "component": "component, failed component, equipment, device, element, элемент, "
    "отказавший элемент, оборудование, наименование оборудования, вид оборудования, компонент, "
    "устройство, узел, елемент, обладнання, устаткування, пристрій, вузол",
    "mode": "failure mode, fault mode, failure type, type of failure, fault type, вид отказа, "
    "характер отказа, тип отказа, вид неисправности, характер неисправности, вид відмови, "
    "характер відмови, тип відмови, вид несправності, характер несправності",
    "result": "test result, inspection result, outcome, pass/fail, as found, результат проверки, "
    "результат осмотра, результат перевірки, результат огляду, результат",
    "flats": "flats, apartments, dwellings, households, number of flats, квартиры, квартир, "
    "количество квартир, число квартир, кол-во квартир, квартири, кількість квартир",
    "lines": "working lines, working streams, parallel lines, number of lines, no of lines, "
    "streams, number of streams, runs, number of runs, regulator runs, рабочих линий, "
    "количество рабочих линий, число рабочих линий, количество линий редуцирования, "
    "число линий редуцирования, кол-во линий редуцирования, количество линий, число линий, "
    "кол-во линий, линий, количество ниток, число ниток, ниток, робочих ліній, "
    "кількість робочих ліній, кількість ліній редукування, кількість ліній, ліній, "
    "кількість ниток",
    "line": "stream, run, line no, stream no, run no, линия, линия редуцирования, № линии, "
    "номер линии, нитка, № нитки, лінія, лінія редукування, № лінії, номер лінії",
    "how_many": "number of stations, no of stations, station count, count, quantity, qty, "
    "количество ГРП, число ГРП, кол-во ГРП, количество объектов, количество, кол-во, "
    "кількість ГРП, кількість об'єктів, кількість, к-сть",
    "valve_test_interval_yr": "valves test interval, test interval of valves, "
    "barrier test interval, proof test interval, периодичность проверки клапанов, "
    "интервал проверки клапанов, периодичность проверки ПСК и ПЗК, "
    "периодичность проверки ПЗК и ПСК, періодичність перевірки клапанів, "
    "інтервал перевірки клапанів, періодичність перевірки ЗСК і ЗЗК, "
    "періодичність перевірки ЗЗК і ЗСК",
}
HEADERS = {name: split(text) for name, text in _HEADERS.items()}
INTERVAL_STEMS = "interval, frequenc, periodicity, периодичн, интервал, періодичн, інтервал"

OTHER = "other"
COMPONENTS = spellings(
    "regulator, regulators, pressure regulator, governor, PRV regulator, pilot, регулятор, "
    "регулятора, регуляторе, регуляторі, регуляторы, регулятори, регулятор давления, "
    "регулятор тиску, пилот, пилота, пілот, пілота, РД, РТ, РДУК, РДГ, РДБК, РДНК, РДСК, РДГК, "
    "РДГД, РДГБ, РДК, РДП",
    "relief_valve, relief, safety relief valve, SRV, PSV, ПСК, ЗСК, КПС, сбросной клапан, "
    "предохранительный сбросной клапан, сбросной, сбросного, сбросном, скидний клапан, скидний, "
    "скидного",
    "slam_shut_valve, slam-shut, slamshut, safety shut-off, safety shutoff, shut-off valve, "
    "shutoff valve, SSV, OPSO, ПЗК, ЗЗК, КПЗ, ПКН, ПКВ, запорный клапан, запорного клапана, "
    "предохранительный запорный, предохранительно-запорный, предохранительного запорного, "
    "предохранительно-запорного, отсечной, отсечного, отсекатель, отсекателя, запірний клапан, "
    "запірного клапана, запобіжний запірний, запобіжно-запірний, запобіжно-запірного, відсікач, "
    "відсічний",
    "monitor, monitor regulator, monitoring regulator, regulator monitor, monitor governor, "
    "монитор, монитора, регулятор-монитор, регулятора-монитора, контрольный регулятор, монітор, "
    "монітора, регулятор-монітор, регулятора-монітора, контрольний регулятор",
)
# Any valve that closes may be called so. Beside a word of BY_HAND it is no slam-shut valve.
ANY_SHUT_OFF = split(
    "shut-off valve, shutoff valve, запорный клапан, запорного клапана, запірний клапан, "
    "запірного клапана"
)
BY_HAND = (
    "manual, hand, isolat, inlet, outlet, bypass, by-pass, ball, gate, plug, block, ручн, "
    "входн, выходн, байпас, шаров, вхідн, вихідн, кульов"
)
OTHER_PARTS = (
    "other, filter, strainer, gauge, gage, manomet, meter, thermomet, temperature, heater, "
    "heating, boiler, cock, flange, gasket, pipework, piping, weld, door, lock., fence, roof, "
    "kiosk, cabinet, building, light, telemetr, scada, sensor, transmitter, transducer, detector, "
    "recorder, logger, alarm, odori, battery, corrector, vent stack, ventilat, gas monitor, "
    "pressure monitor, remote monitor, vault, enclosure, lid., stack, block valve, "
    "isolation valve, ball valve, gate valve, plug valve, hand valve, bypass valve, "
    "проч, друго, фильтр, манометр, напоромер, термометр, температур, счетчик, корректор, кран, "
    "задвижк, вентил, затвор., запорная арматура, байпас, фланец, фланц, прокладк, газопровод, "
    "трубопровод, сварн, свеч, отоплен, обогрев, подогрев, котел, котл, конвектор, двер, замок, "
    "огражд, кровл, крыш, здани, шкаф., освещен, молни, заземл, телеметр, телемех, датчик, "
    "сигнализ, самопис, одориз, аккумул, "
    "інш, фільтр, напоромір, лічильник, коректор, засувк, запірна арматура, газопровід, зварн, "
    "свічк, опален, обігрів, підігрів, огорож, покрівл, дах., будівл, шафа., освітлен, блискав, "
    "сигналіз, акумул"
)
OF_HEATING = "температур, отоплен, котл, опален"  # a heater has a regulator too
# After one of these comes a neighbour of the part that failed, and not that part.
BESIDE = (
    "before, after, upstream, downstream, ahead, behind, between, near, beside, next to, перед, "
    "после, за, до, между, возле, около, рядом, після, між, біля, поруч"
)
# These may lead to the part itself, as in `leak on the regulator`.
ON = "on, at, in, of, for, to, with, на, в, у, для, к, с, со, з, із, зі"
AND = "and, plus, и, і, й, та"

# Ways to fail. Each is a pattern for the start of a word, in lower case without punctuation.
DANGEROUS = (
    r"danger|unsafe|not safe|d[ud]\b|fail\w* to|did not|didn t|would not|no trip|creep|lock ?up|"
    r"over ?press|опасн|небезопасн|не (безопасн|ложн)|не ?(закр|откр|сраб|перекр|держ)|"
    r"повышени|рост давл|небезпечн|не (безпечн|хибн)|не ?(відкр|спрац|трима)|підвищен"
)
SAFE = (
    r"(fail )?safe\b|s[ud]\b|spurious|nuisance|false (trip|clos|open|act|oper)|"
    r"unwanted (trip|clos)|безопасн(ый|ая|ое)\b|(ложн|самопроизвольн)\w* (сраб|отсеч)|"
    r"безпечн(а|ий|е)\b|(хибн|помилков|самовільн|мимовільн)\w* спрац"
)
# Closed is safe for a regulator and a slam-shut valve, and open for a relief valve.
CLOSED = (
    r"(fail\w*|stuck) (closed|shut)|в закрыт|(самопроизвольн|ложн)\w* закр|у закрит|в закрит|"
    r"(самовільн|хибн)\w* закр"
)
OPEN = (
    r"(fail\w*|stuck) (wide )?open|в открыт|(самопроизвольн|ложн)\w* откр|у відкрит|в відкрит|"
    r"(самовільн|хибн)\w* відкр"
)
FAILED_A_TEST = (
    r"fail|fault|defect|not ok|unsatisf|отказ|не ?исправ|не ?сраб|не ?работ|не ?годен|дефект|"
    r"неудовл|відмов|не ?справ|не ?спрац|не ?працез|незадовіл"
)

STATION_KINDS = (
    "station, governor, prs., pri., grp., shrp., ГРП., ШРП., ГРПШ., ГРПБ., ПРГ., ГРУ., ПГБ., "
    "ГГРП., ШГРП., КБРТ."
)
HEADING_STEMS = (
    "district., area., region., division., depot., zone., manager, engineer, chief, head of, "
    "prepared, approved, signed, signature, район, участок, филиал, служб, управлени, город., "
    "поселени, начальник, инженер, мастер., директор, исполнител, составил, утвержд, подпис, "
    "дільниц, філія, відділенн, управлінн, місто., громад, інженер, майстер, виконав, склав, "
    "затвердж, підпис"
)
WORKING_STEMS = "working, parallel, active, duty, рабоч, параллел, робоч, паралел"
BYPASS_STEMS = "bypass, by-pass, байпас, обводн, обвідн"
FITTED = (
    r"y|yes|true|[1-4]|\+|x|х|v|✓|✔|fitted|installed|present|built.in|integral|да|есть|имеется|"
    r"установлен\w?|встроен\w*|так|є|наявн\w+|встановлен\w+|вбудован\w+|\D*[^\W\d]\D*\d.*"
)
NOT_FITTED = (
    r"n|no|false|0|[-–—−]+|none|absent|n/a|(not|no) (fitted|installed|present).*|removed.*|нет|"
    r"отсутств.*|не (установлен|предусмотрен|имеется).*|демонт.*|снят.*|ні|нема\w?|відсутн.*|"
    r"не (встановлен|передбачен).*|знят.*"
)
