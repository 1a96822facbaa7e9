package keep

import (
	"bytes"
	"time"
)

// An instant is a date of ISO 8601, or of the looser forms that programs write. time.Parse would have
// to try each of those in turn, and allocates when it fails.
type instant struct {
	second   time.Time
	fraction []byte
}

// appendSortable writes the instant in UTC, as text. A date that is less exact, or not valid, then
// finds its place by its own text.
func (t instant) appendSortable(dst []byte) []byte {
	dst = t.second.AppendFormat(dst, time.RFC3339)
	return append(dst[:len(dst)-len("Z")], bytes.TrimRight(t.fraction, "0")...)
}

func beginsWithMonth(text []byte) bool {
	c := cursor{rest: text}
	c.number(4, 4)
	c.failed = !c.skip("-") && !c.skip("/") || c.failed
	c.number(2, 2)
	return !c.failed
}

// parseInstant takes a time with no zone for UTC.
func parseInstant(text []byte) (t instant, ok bool) {
	c := cursor{rest: text}
	year, month, day := c.day()
	if c.failed {
		return t, false
	}
	midnight := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	var clock time.Duration
	if c.skip("T") || c.skip(" ") {
		clock, t.fraction = c.clock()
	}
	t.second = midnight.Add(clock - c.zone())
	return t, !c.failed && len(c.rest) == 0 && int(midnight.Month()) == month && t.second.Year() <= 9999
}

// A cursor reads the parts of a date, and remembers if one was missing.
type cursor struct {
	rest   []byte
	failed bool
}

// skip passes over word, in any letter case, if that comes next.
func (c *cursor) skip(word string) bool {
	if len(c.rest) == 0 || c.rest[0]|0x20 != word[0]|0x20 || !bytes.EqualFold(c.rest[:min(len(word), len(c.rest))], []byte(word)) {
		return false
	}
	c.rest = c.rest[len(word):]
	return true
}

func (c *cursor) atDigit() bool { return len(c.rest) > 0 && c.rest[0]-'0' <= 9 }

func (c *cursor) number(fewest, most int) (n int) {
	digits := 0
	for ; digits < most && c.atDigit(); digits++ {
		n, c.rest = n*10+int(c.rest[0]-'0'), c.rest[1:]
	}
	c.failed = c.failed || digits < fewest
	return n
}

func (c *cursor) day() (year, month, day int) {
	year = c.number(4, 4)
	for _, mark := range [...]string{"-", "/"} {
		if c.skip(mark) {
			month = c.number(1, 2)
			c.failed = !c.skip(mark) || c.failed
			return year, month, c.number(1, 2)
		}
	}
	return year, c.number(2, 2), c.number(2, 2)
}

// sixtieths reads hours, and any minutes and seconds.
func (c *cursor) sixtieths() time.Duration {
	hours := c.number(1, 2)
	total := time.Duration(hours) * time.Hour
	for unit := time.Minute; unit >= time.Second && (c.skip(":") || c.atDigit()); unit /= 60 {
		n := c.number(2, 2)
		total, c.failed = total+time.Duration(n)*unit, c.failed || n > 60
	}
	c.failed = c.failed || hours > 24
	return total
}

func (c *cursor) clock() (sinceMidnight time.Duration, fraction []byte) {
	const halfDay = 12 * time.Hour
	sinceMidnight = c.sixtieths()
	if c.skip(".") || c.skip(",") {
		fraction, c.rest = cutDigits(c.rest)
	}
	switch c.skip(" "); {
	case c.skip("AM"):
		sinceMidnight %= halfDay
	case c.skip("PM"):
		sinceMidnight = sinceMidnight%halfDay + halfDay
	}
	return sinceMidnight, fraction
}

// zone passes over a name that follows an offset, as in +0100 CET and +01:00[Europe/Paris].
func (c *cursor) zone() (offset time.Duration) {
	c.skip(" ")
	_ = c.skip("Z") || c.skip("UTC") || c.skip("GMT")
	switch {
	case c.skip("+"):
		offset = c.sixtieths()
	case c.skip("-"):
		offset = -c.sixtieths()
	default:
		return 0
	}
	if c.skip(" ") || c.skip("[") {
		c.rest = nil
	}
	return offset
}
