package warc

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urlsieve/urlsieve/internal/link"
)

// A Listing is the start of a record's line in a CDXJ index: all that does not depend on its place.
type Listing string

// Listing is for a response or a revisit. Its form is that of warcio.js.
func (r *Record) Listing() Listing {
	var about struct {
		URL    string `json:"url"`
		Mime   string `json:"mime,omitempty"`
		Status int    `json:"status,string,omitempty"`
		Digest string `json:"digest"`
	}
	about.URL, about.Status = r.get(fieldURI), statusOf(r.head)
	_, about.Digest, _ = strings.Cut(r.get(fieldPayloadDigest), ":")
	if r.IsRevisit() {
		about.Mime = "warc/revisit"
	} else {
		mediaType, _, _ := strings.Cut(strings.Join(valuesOf(r.head, "Content-Type"), ", "), ";")
		about.Mime = strings.TrimSpace(mediaType)
	}
	date, _ := time.Parse(time.RFC3339, r.get(fieldDate))

	var line strings.Builder
	line.WriteString(surt(about.URL) + " " + date.Format(Timestamp) + " ")
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(about) // strings and numbers always encode
	return Listing(strings.TrimSuffix(line.String(), "}\n"))
}

// Line completes the listing. The file's name needs no escaping.
func (l Listing) Line(filename string, offset, length int64) string {
	return string(l) + `,"length":"` + strconv.FormatInt(length, 10) + `","offset":"` + strconv.FormatInt(offset, 10) +
		`","filename":"` + filename + "\"}\n"
}

// surt returns the key that replay tools look a URI up by: in lower case, with no scheme or www, the
// host's labels reversed, the query sorted, and the rest as a browser would send it.
func surt(uri string) string {
	_, rest, _ := strings.Cut(strings.ToLower(uri), "://")
	if after, ok := strings.CutPrefix(rest, "www"); ok {
		if after, ok = strings.CutPrefix(strings.TrimLeft(after, "0123456789"), "."); ok {
			rest = after
		}
	}
	host, rest, _ := strings.Cut(rest, "/")
	var port string
	if i := strings.LastIndexByte(host, ':'); i > strings.LastIndexByte(host, ']') {
		host, port = host[:i], host[i:]
	}
	labels := strings.Split(host, ".")
	slices.Reverse(labels)

	path, query, _ := strings.Cut(rest, "?")
	segments := strings.Split(path, "/")
	for i, segment := range segments {
		if dots := strings.ReplaceAll(segment, "%2e", "."); dots == "." || dots == ".." {
			segments[i] = dots
		}
	}
	key := strings.Join(labels, ",") + port + ")" + link.RemoveDots("/"+strings.Join(segments, "/"))
	if query == "" {
		return key
	}
	arguments := strings.Split(strings.ReplaceAll(query, "'", "%27"), "&")
	slices.Sort(arguments)
	return key + "?" + strings.Join(arguments, "&")
}
