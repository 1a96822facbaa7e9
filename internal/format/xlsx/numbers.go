package xlsx

import (
	"bytes"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/urlsieve/urlsieve/internal/format/xml"
)

// A numberKind is what a cell's style makes of its number.
type numberKind uint8

const (
	plainNumber numberKind = iota
	date                   // with or without a time
	clock
)

func (w *workbook) readStyles(name string) error {
	if w.parts.find(name) == nil {
		return nil
	}
	custom, list := map[int]numberKind{}, ""
	return w.parts.eachElement(name, func(s *xml.Scanner) error {
		id, _ := strconv.Atoi(attribute(s, "numFmtId"))
		switch element := string(s.Name()); {
		case len(w.styles)+len(custom) > maxStyles:
			return pastLimit("more than %d styles", maxStyles)
		case element == "numFmts", element == "cellXfs", element == "cellStyleXfs", element == "dxfs":
			list = element
		case element == "numFmt" && list == "numFmts":
			custom[id] = kindOfCode(attribute(s, "formatCode"))
		case element == "xf" && list == "cellXfs":
			kind, isCustom := custom[id]
			if !isCustom {
				kind = builtInKind(id)
			}
			w.styles = append(w.styles, kind)
		}
		return nil
	})
}

// builtInKind knows the formats that have only a number. Those from 27 to 36 and from 50 are East Asian.
func builtInKind(id int) numberKind {
	switch {
	case 18 <= id && id <= 21, id == 32, id == 33, id == 45, id == 47:
		return clock
	case 14 <= id && id <= 22, 27 <= id && id <= 36, 50 <= id && id <= 58:
		return date
	}
	return plainNumber
}

// kindOfCode reads a format such as d/m/yyyy. A span of time, such as [h]:mm, stays a number of days.
func kindOfCode(code string) numberKind {
	var letters []byte
	for code = strings.ToLower(code); code != "" && code[0] != ';'; {
		first := code[0]
		switch code = code[1:]; first {
		case '"':
			_, code, _ = strings.Cut(code, `"`)
		case '[':
			var inside string
			if inside, code, _ = strings.Cut(code, "]"); strings.Trim(inside, "hms") == "" {
				return plainNumber
			}
		case '\\', '_', '*':
			code = code[min(1, len(code)):]
		default:
			letters = append(letters, first)
		}
	}
	switch hasTime := bytes.ContainsAny(letters, "hs"); {
	case bytes.ContainsAny(letters, "yd"), !hasTime && bytes.ContainsAny(letters, "m"):
		return date
	case hasTime:
		return clock
	}
	return plainNumber
}

// appendNumber appends nothing if stored is no number.
func (w *workbook) appendNumber(dst, stored []byte, style int) []byte {
	const afterYear9999 = 2_958_466 - daysTo1904
	n, err := strconv.ParseFloat(string(stored), 64)
	switch {
	case err != nil:
		return dst
	case style < len(w.styles) && w.styles[style] != plainNumber && 0 <= n && n < afterYear9999:
		return w.appendDate(dst, n, w.styles[style])
	case !bytes.ContainsAny(stored, ".eE"): // an id may have more digits than a float
		return append(dst, stored...)
	case n != 0 && (math.Abs(n) < 1e-9 || math.Abs(n) >= 1e21):
		return strconv.AppendFloat(dst, n, 'g', -1, 64)
	}
	return strconv.AppendFloat(dst, n, 'f', -1, 64)
}

const daysTo1904 = 1462

// appendDate writes ISO 8601, to the millisecond, with no zone.
func (w *workbook) appendDate(dst []byte, days float64, kind numberKind) []byte {
	const (
		timeOfDay   = "15:04:05.999"
		dayLength   = 24 * 60 * 60 * 1000
		leapDay1900 = 60 // which Excel counts, although there was none
	)
	isClock := days < 1 && (days > 0 || kind == clock)
	if w.is1904 {
		days += daysTo1904
	} else if days < leapDay1900 {
		days++
	}
	milliseconds := int64(math.Round(days * dayLength))
	t := time.UnixMilli(time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC).UnixMilli() + milliseconds).UTC()
	switch {
	case isClock:
		return t.AppendFormat(dst, timeOfDay)
	case milliseconds%dayLength == 0:
		return t.AppendFormat(dst, time.DateOnly)
	}
	return t.AppendFormat(dst, time.DateOnly+"T"+timeOfDay)
}
