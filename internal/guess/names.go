package guess

import (
	"slices"
	"strings"
	"unicode"

	"github.com/urlsieve/urlsieve/internal/rows"
)

// A role is what the name of a place says of its links. Its value is its weight in a score.
type role int

const (
	visitor  role = 1   // the one who came to the page, or the way there
	shown    role = 2   // what decorates the row, or tells where it was found or saved
	cited    role = 4   // another page, to which the row refers
	unnamed  role = 16  // nothing
	promised role = 32  // some kind of URL
	hosting  role = 128 // the row's own site
	own      role = 512 // the row's own address
)

var (
	// These are words of a name.
	urlWords     = strings.Fields("url urls uri link links address href loc website page")
	visitorWords = strings.Fields("client remote visitor user username referer referrer initiator")
	shownWords   = strings.Fields("logo icon favicon avatar thumbnail thumbnails thumb screenshot file filename local title")
	citedWords   = strings.Fields(`licence license terms policy schema context type provider feed rss sitemap robots reference references ref refs
		doc docs documentation manual help info details about report next prev previous author owner`)
	besideWords = strings.Fields("image images img photo photos picture cover poster banner source from parent found via")
	queryWords  = strings.Fields("query querystring qs args params")

	// These are whole names.
	ownNames  = []string{"url", "address", "link", "href", "loc", "uri", "xmlUrl", "request.url"}
	hostNames = []string{"domain", "domain name", "host", "hostname", "site", "cs-host", "cs(Host)", "x-host-header"}
	pathNames = []string{"path", "pathname", "url_path", "url path", "page_path", "page path"}
	ourNames  = []string{"url_key", "url_file", "url_host", "url_domain", "fetch_final_url", "fetch_key", "fetch_path", "fetch_filename", "fetch_canonical"}
)

func roleOf(name string) role {
	const longest = 60 // of a heading; anything longer is a piece of a line of data
	switch words := wordsIn(name); {
	case isCalled(name, ownNames...):
		return own
	case isCalled(name, hostNames...):
		return hosting
	case hasAny(words, visitorWords):
		return visitor
	case hasAny(words, shownWords):
		return shown
	case hasAny(words, citedWords):
		return cited
	case len(name) <= longest && !strings.Contains(name, "/") && (hasAny(words, urlWords) || slices.Contains(words, "homepage")):
		return promised
	}
	return unnamed
}

// isBeside reports whether a name is that of a picture or an origin. Such a link may be what the rows are
// about, but not if they have an address of their own.
func isBeside(name string) bool { return hasAny(wordsIn(name), besideWords) }

// wordsIn parts a name at marks and digits, and as in imageUrl or IMGURL.
func wordsIn(name string) []string {
	var spaced []rune
	last := ' '
	for _, r := range name {
		if unicode.IsUpper(r) && unicode.IsLower(last) {
			spaced = append(spaced, ' ')
		}
		spaced, last = append(spaced, unicode.ToLower(r)), r
	}
	words := strings.FieldsFunc(string(spaced), func(r rune) bool { return !unicode.IsLetter(r) })
	for _, word := range words {
		if before, found := strings.CutSuffix(word, "url"); found && len(before) >= len("img") {
			words = append(words, before, "url")
		}
	}
	return words
}

func hasAny(words, wanted []string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(wanted, word) })
}

func isCalled(name string, names ...string) bool {
	return slices.ContainsFunc(names, func(other string) bool { return rows.SameName(strings.TrimPrefix(name, "#"), other) })
}

func suggestsURLs(name string) bool { return hasAny(wordsIn(strings.ToLower(name)), urlWords) }
