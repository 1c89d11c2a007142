"""The words of headers and dates, in the languages of the larger markets, in lower case without accents."""

from functools import cache

from hotstart.io.cells.names import unaccented


def _set(text: str) -> frozenset[str]:
    return frozenset(unaccented(text).split())


START = _set(
    "start starting begin beginning beginn anfang from von ab debut inicio desde inizio od fra van alku"
)
END = _set(
    "end ending ended ends endtime enddate hourending hourend intervalending intervalend intervalendtime "
    "periodending he to until till ende bis fin fim hasta fine koniec konec til slut slutt eind einde tot "
    "loppu"
)
YEAR = _set("year yr yyyy yy jahr annee an ano anno rok jaar ar vuosi gads yil год 年")
MONTH = _set("month mo mon mm monat mois mes mese miesiąc mesic maand maned manad kuukausi kk ay месяц 月")
DAY = _set("day dy dd tag jour dia giorno dzien den dag paiva pv gun день 日")
DATE = DAY | _set(
    "date datum data fecha dato pvm tarih doba dt datetime timestamp дата 日付 年月日 日期 날짜"
)
HOUR = _set(
    "hour hours hr h hh he hb hourending hourend stunde std heure heures hora horas ora ore uur godz godzina "
    "hodina timme timer tunti stunda tund valanda saat час 時 时 시"
)
TIME = _set(
    "time zeit uhrzeit tijd tid klo aika czas cas laiks horario mtu utc gmt epoch unix время 時刻 时间"
)
MINUTE = _set("minute minutes min mi mn minuto minuut minuta 分")
PERIOD = _set(
    "period periode periodo periodid settlementperiod tradingperiod sp tp interval intervalo intervall slot "
    "block quarter qh viertelstunde kwartier ptu isp okres perioda 時刻コード コマ"
)
REPEAT_FLAG = _set("repeated repeat dst dstflag duplicate fold tz timezone summer sommerzeit zeitzone offset")
#: Of a time that says when a row or a file was made, not what it is for.
RECORDING = _set(
    "created creation generated exported export downloaded download retrieved printed published publish "
    "publication issued updated update changed lastchanged modified revised erstellt stand exportiert "
    "emision emitido"
)
SUMMARY = _set(
    "total totals sum summe gesamt totale totaal suma razem average avg mean mittel mittelwert moyenne media "
    "promedio min minimum max maximum peak base count"
)

_MONTHS = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "jänner feber mrz - maj - - - - - - desember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "- - mrt - - - - augusti - - - -",
    "- - marts - - - - - - - - -",
    "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad grudzień",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia września października listopada grudnia",
    "tammikuuta helmikuuta maaliskuuta huhtikuuta toukokuuta kesäkuuta heinäkuuta elokuuta syyskuuta "
    "lokakuuta marraskuuta joulukuuta",
    "ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık",  # noqa: RUF001
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
)
_WEEKDAYS = _set(
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag freitag "
    "samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miercoles jueves "
    "viernes sabado domingo lunedi martedi mercoledi giovedi venerdi sabato domenica maandag dinsdag "
    "woensdag donderdag vrijdag zaterdag zondag mandag tirsdag tisdag onsdag torsdag fredag lørdag lördag søndag"
)


@cache
def month_number(word: str) -> int | None:
    """The month that a name, or its first three or more letters, stands for."""
    word = unaccented(word)
    for language in _MONTHS if len(word) >= 3 else ():
        found = [n for n, name in enumerate(unaccented(language).split(), 1) if name.startswith(word)]
        if len(found) == 1:
            return found[0]
    return None


def is_weekday(word: str) -> bool:
    return word in "月火水木金土日" or (
        len(word) > 1 and any(d.startswith(unaccented(word)) for d in _WEEKDAYS)
    )
