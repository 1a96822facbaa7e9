package wire

import (
	"testing"
	"time"
)

func TestCookieDates(t *testing.T) {
	for expires, want := range map[string]string{
		"Thu, 01 Jan 1970 00:00:00 GMT":             "1970-01-01 00:00:00",
		"Thursday, 01-Jan-70 00:00:01 GMT":          "1970-01-01 00:00:01",
		"Sun, 06-Nov-05 8:49:37 UTC":                "2005-11-06 08:49:37",
		"Sun Nov  6 08:49:37 1994":                  "1994-11-06 08:49:37",
		`"Friday, 31 DECEMBER 1999 23:59:59 +0100"`: "1999-12-31 23:59:59",
		"Mon, 30 Feb 1998 00:00:00 GMT":             "0001-01-01 00:00:00",
		"Thu, 01 Jan 1970":                          "0001-01-01 00:00:00",
		"0":                                         "0001-01-01 00:00:00",
	} {
		if got := parseCookie("a=b; Path=/; expires=" + expires + "; Secure").Expires.Format(time.DateTime); got != want {
			t.Errorf("%s: got %s, want %s", expires, got, want)
		}
	}
}
