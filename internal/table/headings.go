package table

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// Headings are hints, in the languages in which agencies publish. What a column holds has the last word.

// vocabulary is a set of words in lower case.
type vocabulary map[string]bool

func newVocabulary(list string) vocabulary {
	v := vocabulary{}
	for word := range strings.FieldsSeq(list) {
		v[word] = true
	}
	return v
}

func (v vocabulary) has(word string) bool { return v[word] }

// inHeading reports whether any word of the heading is in v.
func (v vocabulary) inHeading(heading string) bool {
	return slices.ContainsFunc(headingWords(heading), v.has)
}

// headingWords returns the words of a heading in lower case: those of "dec_lat_va" or "decimalLatitude",
// without a unit in brackets.
func headingWords(heading string) []string {
	if i := strings.IndexAny(heading, "(["); i > 0 {
		heading = heading[:i]
	}
	var spaced strings.Builder
	previous := ' '
	for _, r := range heading {
		if !unicode.IsLetter(r) || (unicode.IsUpper(r) && unicode.IsLower(previous)) {
			spaced.WriteByte(' ')
		}
		if unicode.IsLetter(r) {
			spaced.WriteRune(unicode.ToLower(r))
		}
		previous = r
	}
	return strings.Fields(spaced.String())
}

// coreWords returns the words of a heading that are not fillers, and none if it has a digit outside
// brackets: "Station 12" and "day01" are names, not kinds of column.
func coreWords(heading string, fillers vocabulary) []string {
	if i := strings.IndexAny(heading, "(["); hasDigit(heading) && (i < 0 || hasDigit(heading[:i])) {
		return nil
	}
	return slices.DeleteFunc(headingWords(heading), fillers.has)
}

func hasDigit(text string) bool { return strings.ContainsAny(text, "0123456789") }

// timePart is what a column says of the time.
type timePart int

const (
	noTime timePart = iota
	year
	month
	dayOfMonth
	dayOfYear
	hour
	minute
	second
	week
	weekday
	anyTime // a date, a time, or a count of steps
)

// timeParts has the headings of each part, and the range of its whole numbers.
var timeParts = []struct {
	part      timePart
	low, high float64
	headings  vocabulary
}{
	{year, 0, 2999, newVocabulary("year yr yy yyyy jahr année annee an año ano anio anno jaar år rok год 年 年份")},
	{month, 1, 12, newVocabulary("month mon mo mm monat mois mes mês mese maand månad måned miesiąc месяц 月 月份")},
	{dayOfMonth, 1, 31, newVocabulary("day dd dy dom daymonth tag jour día dia giorno dag dzień день 日")},
	{dayOfYear, 0, 366, newVocabulary("day doy yday jday julian dayyear dayofyear julianday tag jour día dia giorno dag")},
	{hour, 0, 2400, newVocabulary("hour hourday hh hhmm stunde heure hora ora uur timme godzina час 时 時")},
	{minute, 0, 59, newVocabulary("minute minuto minuti minuut минута 分")},
	{second, 0, 60, newVocabulary("second sekunde seconde segundo secondo 秒")},
	{week, 0, 53, newVocabulary("week wk weekyear woche kw semaine semana settimana vecka tydzień неделя 周 週")},
	{weekday, 0, 7, newVocabulary("weekday dow wday dayweek dayofweek wochentag joursemaine díasemana diasemana weekdag 星期 曜日")},
	{anyTime, math.Inf(-1), math.Inf(1), newVocabulary("date datum fecha data dato дата 日期 日付 time zeit uhrzeit temps tiempo tempo tijd " +
		"tid czas время 时间 時間 時刻 日時 datetime timestamp zeitstempel zeitpunkt messdatum horodatage fechahora epoch " +
		"step timestep period periode période periodo quarter quartal trimestre season saison")},
}

var timeFillers = newVocabulary("of the de du la del local utc gmt lst number num nr sample obs observation start end " +
	"begin ending calendar water iso unix index")

// timePartsOf returns the parts of the time that a heading may stand for.
func timePartsOf(heading string) (parts []timePart) {
	joined := strings.Join(coreWords(heading, timeFillers), "")
	for _, p := range timeParts {
		if p.headings[joined] {
			parts = append(parts, p.part)
		}
	}
	return parts
}

func isTimeHeading(heading string) bool { return timePartsOf(heading) != nil }

var (
	siteNouns = newVocabulary("site sites station stations stn sensor monitor gauge gage location locality place well node " +
		"logger device buoy detector mote probe city standort ort messstelle messstation messort pegel poste capteur lieu " +
		"estación estacion estação estacao sitio stazione sito località locatie meetpunt meetstation stacja stasjon " +
		"станция 站点 站 测站 地点 観測所")
	identifierWords = newVocabulary("id ids code cd name names nr num number key identifier label fips uid uuid serial " +
		"nummer kennung bezeichnung nom numéro numero código codigo cod codice nombre nome naam nazwa kod код 名 名称 编号")
	siteFillers = newVocabulary("of the de du la da del della no local monitoring measuring weather aqs wmo usgs")
)

// How surely a heading says that its column names the sites.
const (
	unheaded = iota
	headedAsName
	headedAsSite
)

func siteHeading(heading string) int {
	strength := unheaded
	for _, word := range coreWords(heading, siteFillers) {
		switch {
		case isSiteNoun(word):
			strength = headedAsSite
		case identifierWords[word]:
			strength = max(strength, headedAsName)
		default:
			return unheaded
		}
	}
	return strength
}

// isSiteNoun also knows compounds such as "stationid" and "Stationsname".
func isSiteNoun(word string) bool {
	for i := range word {
		if siteNouns[word[:i]] && (identifierWords[word[i:]] || word[i:] == "no") {
			return true
		}
	}
	return siteNouns[word]
}

// isIdentifierHeading knows "Site ID" and "Method Code", but not "ID 12" or "number of visits".
func isIdentifierHeading(heading string) bool {
	words := coreWords(heading, nil)
	if len(words) == 0 {
		return false
	}
	counts := slices.Contains([]string{"number", "num", "nombre", "numero"}, words[0]) && len(words) > 1
	return siteHeading(heading) != unheaded || identifierWords[words[len(words)-1]] || (identifierWords[words[0]] && !counts)
}

var (
	flagWords = newVocabulary("flag flags status qc qa qf qn quality qualifier valid validity validated approved provisional " +
		"qualität qualitaet gültig kennzeichen statut qualité validité estado calidad validez válido qualidade stato qualità " +
		"kwaliteit jakość флаг 标志 状态")
	unitWords     = newVocabulary("unit units uom einheit unité unite unidad unidades unidade unità eenheid jednostka 单位 単位")
	variableWords = newVocabulary("parameter param variable element pollutant species quantity measure metric indicator " +
		"characteristic analyte component depth komponente schadstoff messgröße tiefe paramètre polluant parámetro parametro " +
		"contaminante magnitud poluente inquinante grootheid")
	replicateWords = newVocabulary("replicate rep repeat duplicate poc instrument method source sample sampler run")
	valueWords     = newVocabulary("value values val reading readings measurement result concentration conc mean average " +
		"wert messwert valeur mesure valor valore waarde wartość значение 值 値")
	factWords = newVocabulary("elevation elev altitude alt height cost price höhe hoehe altitud altitudine quota hoogte")

	summaryWords = newVocabulary("total totals subtotal sum all mean average avg median min max minimum maximum std sd stdev " +
		"count overall summe gesamt insgesamt gesamtergebnis ergebnis mittel mittelwert durchschnitt somme moyenne totaux suma " +
		"promedio média media totale somma soma totaal gemiddelde summa razem итого всего среднее 合计 合計 总计 総計 平均")
	summaryFillers = newVocabulary("grand sub row network regional national area overall daily monthly annual yearly weighted " +
		"of the sites stations général general générale geral complessivo")
)

// isSummaryHeading knows "Grand Total", but not "Total nitrogen".
func isSummaryHeading(heading string) bool {
	words := coreWords(heading, summaryFillers)
	return len(words) > 0 && !slices.ContainsFunc(words, func(word string) bool { return !summaryWords[word] })
}

// isFactHeading reports whether a heading is that of a number which describes a site.
func isFactHeading(heading string) bool {
	return factWords.inHeading(heading) || slices.ContainsFunc([]axisHeading{eastHeading, northHeading, xHeading, yHeading},
		func(axis axisHeading) bool { return axis.spareWords(heading) >= 0 })
}

var (
	// labelHeading matches the heading of a leading column that is no site, whatever it holds.
	labelHeading = regexp.MustCompile(`(?i)^(|#|date|datum|fecha|time|date[ _./-]?time|time[ _.]?stamp|year|month|week|` +
		`day|doy|hour|minute|index|id|obs|observation|sample|row|unnamed: 0)$`)
	// dateLike matches text that starts with a date or a time of day.
	dateLike = regexp.MustCompile(`^\d{1,4}([-/:]\d|\.\d{1,2}\.\d|[-/ .]+\pL{3,}[-/ .]+\d|-?[QW]\d)`)
	// numberLike matches text that starts as a number does: "12 ppb", "<0.5", "$4".
	numberLike = regexp.MustCompile(`^[-+−<>~($€£ ]*[.,]?\d`)
)
