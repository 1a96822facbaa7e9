package wire

import (
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
)

// The parts of a cookie's date, in the order in which a token is tried for them.
const (
	clockPart = iota
	dayPart
	monthPart
	yearPart
)

const monthNames = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"

var dateParts = sync.OnceValue(func() [4]*regexp.Regexp {
	return [...]*regexp.Regexp{
		clockPart: regexp.MustCompile(`^(\d\d?):(\d\d?):(\d\d?)(?:\D|$)`),
		dayPart:   regexp.MustCompile(`^(\d\d?)(?:\D|$)`),
		monthPart: regexp.MustCompile(`^(` + monthNames + `)`),
		yearPart:  regexp.MustCompile(`^(\d{2,4})(?:\D|$)`),
	}
})

// parseCookieDate reads Expires as browsers do (RFC 6265, section 5.1.1), where net/http knows two
// spellings. It returns the zero time for what is no date.
func parseCookieDate(text string) time.Time {
	var found [4][]string
	for token := range strings.FieldsFuncSeq(strings.ToLower(text), isDateDelimiter) {
		for part, pattern := range dateParts() {
			if found[part] == nil {
				if found[part] = pattern.FindStringSubmatch(token); found[part] != nil {
					break
				}
			}
		}
	}
	for _, match := range found {
		if match == nil {
			return time.Time{}
		}
	}
	number := func(part, group int) int {
		n, _ := strconv.Atoi(found[part][group])
		return n
	}
	year, month := number(yearPart, 1), time.Month(1+strings.Index(monthNames, found[monthPart][1])/len("jan|"))
	if year < 70 {
		year += 2000
	} else if year < 100 {
		year += 1900
	}
	day, hour, minute, second := number(dayPart, 1), number(clockPart, 1), number(clockPart, 2), number(clockPart, 3)
	date := time.Date(year, month, day, hour, minute, second, 0, time.UTC)
	if year < 1601 || date.Day() != day || hour > 23 || minute > 59 || second > 59 {
		return time.Time{}
	}
	return date
}

func isDateDelimiter(r rune) bool {
	return r == '\t' || r >= ' ' && r <= '/' || r >= ';' && r <= '@' || r >= '[' && r <= '`' || r >= '{' && r <= '~'
}
