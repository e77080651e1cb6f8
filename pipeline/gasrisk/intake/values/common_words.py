"""Words that may stand in any table, in English, Russian and Ukrainian."""

from gasrisk.intake.vocabulary.spelling import spellings

# Words that add nothing to a header: `Диаметр газопровода` is `Диаметр`.
FILLERS = (
    "of, the, in, pipe, pipes, pipeline, main, mains, gas, asset, segment, section, leak, "
    "failure, incident, break, event, в, у, газа, газу, газопровода, газопроводов, "
    "газопроводы, газопроводи, "
    "газопроводу, газопроводів, трубы, труб, труби, трубопровода, трубопроводу, участка, "
    "ділянки, сети, сетей, мережі, мереж, утечки, утечек, витоку, витоків, отказа, отказов, "
    "відмови, відмов, аварии, аварий, аварії, аварій, повреждения, повреждений, пошкодження, "
    "пошкоджень, события, події"
)
BLANKS = (
    "n/a, na, nan, nat, null, none, unknown, unk, not known, no data, н/д, нет данных, нет, "
    "неизвестно, неизвестен, неизвестна, не указан, не указано, не установлена, немає даних, "
    "немає, невідомо, невідомий, невідома, не вказано, не встановлено"
)
NEVER = "never, inf, infinity, not tested, никогда, не проверяется, ніколи, не перевіряється"
TOTALS = (
    "grand total, sub-total, subtotal, totals, total, sum, общий итог, итого, итог, всего, "
    "сумма, всього, усього, разом, загалом, підсумок, сума, all sizes, all diameters, "
    "все диаметры, усі діаметри, всі діаметри"
)

OF_WHICH = (
    r"[ву]\s*т\.?\s*ч(\PL|$)|в том числе|из них|из которых|"
    r"[ву] тому числі|із? них|з них|з яких|of which|including|incl\.|thereof"
)
DITTO = (
    r"""[-–— ]*(["“”„«»〃]{1,2}|''|,,|//|\\\\)[-–— ]*|(то ?же( самое)?|те ?ж|те саме|ditto|"""
    r"same( as above)?|as above)\.?"
)
YES = "yes, y, true, t, x, 1, -1, +, да, истина, так, істина"
NO = "no, n, false, f, 0, нет, ложь, ні, хибність"

# The rest are stems, for `spelling.has_stem`.
FAILURE_STEMS = (
    "leak, failure, break, incident, defect, escape, утеч, отказ, авари, поврежд, инцидент, "
    "дефект, витік, виток, відмов, аварі, пошкодж, інцидент, "
    "rupture, burst, fault, свищ, разрыв, розрив"
)
COUNT_STEMS = "count., number of, no of, qty, quantity, колич, кол во, к во., кільк, к сть, число"
# What else a log counts.
OTHER_COUNTED_STEMS = (
    "customer, consumer, household, unit, propert, people, person, injur, fatal, death, casualt, "
    "evacuat, crew, worker, staff, vehicle, clamp, part., parts, hour, days, call, visit, "
    "affected, impacted, абонент, потребит, квартир, домов., жител, чел., человек, люд, пострада, "
    "погиб, травм, эвакуир, отключ, бригад, рабоч, работник, машин, техник, хомут, муфт, часов, "
    "дней, выезд, споживач, будинк, мешкан, осіб, постражд, загибл, відключ, працівн, днів, виїзд"
)
HOLE_STEMS = (
    "hole, orifice, opening, crack, defect, damage, pit., breach, отверст, свищ, трещин, дефект, "
    "пробоин, прокол, отвір, отвор, тріщин, пробоїн"
)
PIPE_STEMS = "pipe, main, asset, газопров, труб, участ, ділян"
# Headers of columns that tell where and who, and of those that hold free text.
PLACE_AND_PEOPLE_STEMS = (
    "address, street, road, house, town, city, location, crew, team, foreman, contractor, "
    "technician, inspector, dispatcher, by., адрес, улиц, дом., город, населен, бригад, мастер, "
    "исполнит, диспетчер, ответств, фио, ф и о, подряд, вулиц, будинок, місто, майстер, виконав, "
    "відповідальн, піб, підряд"
)
REMARK_STEMS = (
    "remark, comment, note, descr, desc., narrative, detail, примеч, коммент, описан, заметк, "
    "приміт, комент, опис"
)
UNDERGROUND_STEMS = "underground, buried, подзем, підзем"
# Parts into which a length or a count is split over columns.
PART_STEMS = (
    f"{UNDERGROUND_STEMS}, above, overhead, surface, low, medium, intermediate, high, lp., mp., "
    "ip., hp., urban, rural, steel, pe., polyeth, plastic, iron, надзем, назем, подвод, "
    "низк, средн, высок, н д., с д., в д., нд., сд., вд., город, сельск, сталь, стальн, пэ., "
    "полиэт, підвод, низьк, середн, висок, н т., с т., в т., міськ, сільськ, сталев, пе., "
    "поліет"
)

MONTHS = spellings(
    "january, январь, января, січень, січня",
    "february, февраль, февраля, лютий, лютого",
    "march, март, марта, березень, березня",
    "april, апрель, апреля, квітень, квітня",
    "may, май, мая, травень, травня",
    "june, июнь, июня, червень, червня",
    "july, июль, июля, липень, липня",
    "august, август, августа, серпень, серпня",
    "september, сентябрь, сентября, вересень, вересня",
    "october, октябрь, октября, жовтень, жовтня",
    "november, ноябрь, ноября, листопад, листопада",
    "december, декабрь, декабря, грудень, грудня",
)
