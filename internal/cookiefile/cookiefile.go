// Package cookiefile reads cookies.txt, the format in which curl, wget and browsers' add-ons save cookies.
package cookiefile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strconv"
	"strings"
	"time"

	"golang.org/x/net/http/httpguts"

	"github.com/urlsieve/urlsieve/internal/choose/facet"
	"github.com/urlsieve/urlsieve/internal/hint"
)

// The limits of a file, in bytes.
const (
	maxSize = 16 << 20
	maxLine = 64 << 10
)

// Read returns the cookies of a file, expired ones too. A Domain is spelled as in a key, without the
// brackets of an IPv6 address, and begins with a dot if it includes its subdomains. No error quotes the file.
func Read(path string) ([]*http.Cookie, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return parse(path, file)
}

func parse(name string, text io.Reader) (cookies []*http.Cookie, err error) {
	lines, size := bufio.NewScanner(text), 0
	lines.Buffer(nil, maxLine)
	number := 1
	for ; lines.Scan(); number++ {
		if size += len(lines.Bytes()) + 1; size > maxSize {
			return nil, fmt.Errorf("%s is larger than %d MiB", name, maxSize>>20)
		}
		line := strings.TrimPrefix(strings.TrimLeft(lines.Text(), "\ufeff \t"), "#HttpOnly_")
		if line == "" || line[0] == '#' {
			continue
		}
		cookie, err := parseLine(line)
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", name, number, err)
		}
		cookies = append(cookies, cookie)
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return nil, fmt.Errorf("%s:%d: %w", name, number, errNoCookie)
	}
	return cookies, lines.Err()
}

var errNoCookie = hint.With(errors.New("the line is not a cookie of seven fields between tabs"),
	"save the cookies in the Netscape format, as curl --cookie-jar does; JSON and a browser's own database are not read")

func parseLine(line string) (*http.Cookie, error) {
	fields := strings.SplitN(line, "\t", 7)
	if len(fields) == 6 { // an editor has trimmed the tab before an empty value
		fields = append(fields, "")
	}
	if len(fields) < 7 {
		return nil, errNoCookie
	}
	cookie := &http.Cookie{Domain: parseDomain(fields[0]), Path: fields[2], Name: fields[5], Value: fields[6]}
	subdomains, firstErr := strconv.ParseBool(strings.ToUpper(fields[1]))
	secure, secondErr := strconv.ParseBool(strings.ToUpper(fields[3]))
	expires, timeErr := strconv.ParseFloat(fields[4], 64)
	switch {
	case cookie.Domain == "":
		return nil, errors.New("the first field is not a host")
	case firstErr != nil || secondErr != nil:
		return nil, errors.New("the second and the fourth field must be TRUE or FALSE")
	case timeErr != nil && fields[4] != "":
		return nil, errors.New("the fifth field is not a time in seconds")
	case !httpguts.ValidHeaderFieldValue(cookie.Name + cookie.Value):
		return nil, errors.New("the cookie holds a control character")
	}
	if cookie.Secure = secure; subdomains {
		cookie.Domain = "." + cookie.Domain
	}
	if !strings.HasPrefix(cookie.Path, "/") {
		cookie.Path = "/"
	}
	if expires > 0 { // a cookie of one session has 0, -1 or nothing
		const never = 1 << 40
		cookie.Expires = time.Unix(int64(min(expires, never)), 0)
	}
	return cookie, nil
}

// parseDomain returns "" for what is no host. wget adds a port, which no browser holds a cookie to.
func parseDomain(text string) string {
	text = strings.TrimPrefix(text, ".")
	if host, port, _ := strings.Cut(text, ":"); port != "" && strings.Trim(port, "0123456789") == "" {
		text = host
	}
	return strings.Trim(string(facet.ParseHost([]byte(text))), "[]")
}
