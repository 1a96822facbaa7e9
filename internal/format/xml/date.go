package xml

import (
	"strings"
	"time"
	"unicode"
)

// zones are the names in RFC 822, and those common in feeds that have one meaning.
var zones = [...]struct{ name, offset string }{
	{"GMT", "+0000"}, {"UTC", "+0000"}, {"UT", "+0000"}, {"Z", "+0000"},
	{"EST", "-0500"}, {"EDT", "-0400"}, {"CST", "-0600"}, {"CDT", "-0500"},
	{"MST", "-0700"}, {"MDT", "-0600"}, {"PST", "-0800"}, {"PDT", "-0700"},
	{"CET", "+0100"}, {"CEST", "+0200"}, {"JST", "+0900"},
}

var (
	dayLayouts   = [...]string{"2 Jan 2006", "2006-1-2", "2006/1/2", "2 January 2006", "Jan 2 2006", "January 2 2006", "2 Jan 06"}
	clockLayouts = [...]string{"15:04:05", "15:04", "3:04:05 PM", "3:04 PM"}
	zoneLayouts  = [...]string{"-0700", "-07:00", "-07"}
)

// appendDate appends a time in RFC 3339 and UTC, so that times sort as text. A day without a time
// stays a day, and what cannot be read stays as it is.
func appendDate(dst, written []byte) []byte {
	const longest = 64
	if isDay := len(written) == len(time.DateOnly) && written[4] == '-'; isDay || len(written) == 0 || len(written) > longest {
		return append(dst, written...)
	}
	var t time.Time
	if t.UnmarshalText(written) == nil {
		return t.UTC().AppendFormat(dst, time.RFC3339Nano)
	}
	day, clock, zone := splitDate(strings.ToUpper(string(written)))
	t, ok := parseAny(dayLayouts[:], day)
	if ok && clock == "" {
		return t.AppendFormat(dst, time.DateOnly)
	}
	sinceMidnight, clockOK := parseAny(clockLayouts[:], clock)
	offset, zoneOK := offsetOf(zone)
	if !ok || !clockOK || !zoneOK {
		return append(dst, written...)
	}
	return t.Add(sinceMidnight.Sub(time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC))-offset).AppendFormat(dst, time.RFC3339Nano)
}

// splitDate takes a date in upper case, and leaves out its weekday.
func splitDate(text string) (day, clock, zone string) {
	if weekday, rest, found := strings.Cut(text, ","); found && !strings.ContainsFunc(weekday, unicode.IsDigit) {
		text = rest
	}
	text = strings.ReplaceAll(text, ",", "")
	colon := strings.IndexByte(text, ':')
	if colon < 0 {
		return strings.TrimSpace(text), "", ""
	}
	day = strings.TrimRight(text[:colon], "0123456789")
	zone = strings.TrimLeft(text[colon:], "0123456789:.")
	if strings.HasPrefix(zone, " AM") || strings.HasPrefix(zone, " PM") {
		zone = zone[len(" AM"):]
	}
	return strings.Trim(day, " T"), text[len(day) : len(text)-len(zone)], strings.TrimSpace(zone)
}

// offsetOf takes a missing zone for UTC.
func offsetOf(zone string) (time.Duration, bool) {
	if zone == "" {
		return 0, true
	}
	for _, known := range zones {
		if zone == known.name {
			zone = known.offset
		}
	}
	t, ok := parseAny(zoneLayouts[:], strings.TrimPrefix(zone, "GMT"))
	_, seconds := t.Zone()
	return time.Duration(seconds) * time.Second, ok
}

func parseAny(layouts []string, text string) (time.Time, bool) {
	for _, layout := range layouts {
		if t, err := time.Parse(layout, text); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}
